"""Finding zero-half cuts that the LP's shares violate.

A set of odd size is violated if its rows' slack, and the shares of the columns that hold an odd
number of its clients, add up to less than 1. So rows are added modulo 2, as in Gaussian
elimination, to cancel the columns of largest share.
"""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.base.arrays import Floats, Incidence, Ints, incidence
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.problem.problem import Problem

_NEARLY_ONE = 0.98
"""A cut that is violated by less is not worth its row."""

Sum = tuple[set[int], set[int], float]
"""Some rows added up: the columns in which they are odd, the rows, and their slack."""


def violated(
    problem: Problem, covers: Incidence, uses: Ints, shares: Floats, k: int, seed: int
) -> Cuts:
    """The cuts that shares of some columns violate most for their size."""
    clients, rng, found = (
        covers.shape[1],
        np.random.default_rng(seed),
        dict[frozenset[int], float](),
    )
    most, rows = problem.settings.cut_size + len(shares) // 4, covers.T.tocsr()
    slack = np.maximum(
        np.append(np.asarray(rows @ shares) - 1, k - (uses * shares).sum()), 0
    ).round(9)
    tight, starts = np.flatnonzero(slack[:-1] < 0.5), rows.indptr.tolist()
    for noise in (1e-4, 0.5):
        # Columns are numbered by growing share. Another order gives other cuts.
        order = np.argsort(shares * (1 + noise * rng.random(len(shares))))
        columns = np.argsort(order)[rows.indices].tolist()
        basis = _Basis(problem, shares[order].tolist(), slack.tolist(), k, found)
        tight = tight[np.lexsort((rng.random(len(tight)), slack[tight].round(3)))]
        sums = list(
            basis.take(
                (set(columns[starts[r] : starts[r + 1]]), {r}, slack[r]) for r in tight.tolist()
            )
        )
        if slack[-1] < 0.5:
            limit = set(np.flatnonzero(uses[order]).tolist()), {clients}, slack[-1]
            sums += [limit, *(basis.add(limit, sums[i]) for i in rng.permutation(len(sums))[:8])]
        basis.reduce(sums)
        if len(found) >= most:
            break
    best = sorted(found, key=found.__getitem__, reverse=True)[:most]
    sets = [sorted(members - {clients}) for members in best]
    members = np.array([client for own in sets for client in own], np.int64)
    with_k = np.array([clients in own for own in best], np.bool_)
    return Cuts(incidence(np.array([len(own) for own in sets], np.int64), members, clients), with_k)


class _Basis:
    """For each column, a sum whose highest odd column it is. The last row is the limit of k."""

    def __init__(
        self,
        problem: Problem,
        shares: list[float],
        slack: list[float],
        k: int,
        found: dict[frozenset[int], float],
    ) -> None:
        self._limits, self._largest = problem.limits, problem.settings.cut_size
        self._shares, self._slack, self._k, self._found = shares, slack, k, found
        self._pivots: dict[int, Sum] = {}

    def add(self, one: Sum, other: Sum) -> Sum:
        rows = one[1] ^ other[1]
        slack = (
            sum(map(self._slack.__getitem__, rows)) if one[2] and other[2] else one[2] + other[2]
        )
        return one[0] ^ other[0], rows, slack

    def take(self, rows: Iterator[Sum]) -> Iterator[Sum]:
        """Eliminates. Yields the sums that are even in every column, and then the pivots."""
        pivots = self._pivots
        for step, own in enumerate(rows):
            if not step % 256:
                self._limits.check()
            while own[2] < _NEARLY_ONE and len(own[1]) <= self._largest:
                if not own[0]:
                    yield own
                    break
                pivot = pivots.setdefault(top := max(own[0]), own)
                if pivot is own:
                    break
                if len(own[1]) % 2:
                    self._note(own, 0)
                if (own[2], len(own[1])) < (pivot[2], len(pivot[1])):
                    pivots[top] = own
                own = self.add(own, pivot)
        yield from pivots.values()

    def reduce(self, sums: list[Sum]) -> None:
        """Cancels every column of each sum that can be, highest first. The others' shares stay."""
        for step, start in enumerate(sums):
            if not step % 256:
                self._limits.check()
            with_k, stuck, own = len(self._slack) - 1 in start[1], 0.0, (set(start[0]), *start[1:])
            # A cut with k needs about a client for each ball.
            while own[2] + stuck < _NEARLY_ONE and len(own[1]) <= self._largest * (1 + 7 * with_k):
                if (len(own[1]) + (self._k + 1) * with_k) % 2:
                    self._note(own, stuck)
                if not own[0]:
                    break
                pivot = self._pivots.get(top := max(own[0]), start)
                if pivot is start:
                    stuck += self._shares[top]
                    own[0].remove(top)
                else:
                    own = self.add(own, pivot)

    def _note(self, own: Sum, total: float) -> None:
        total += own[2]
        for column in own[0]:
            if (total := total + self._shares[column]) >= _NEARLY_ONE:
                return
        self._found[frozenset(own[1])] = (1 - total) / len(own[1]) ** 0.5
