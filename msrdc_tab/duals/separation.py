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
_NOISE = 1e-4, 0.5
"""The columns are ordered by share, with this much noise. A second order gives other cuts."""
_WITH_K = 8
"""A cut with k needs about a client for each ball, so it may be this many times as large."""

Sum = tuple[int, int, float]
"""Some rows added up: the columns in which they are odd, the rows, and their slack. Both sets are
the bits of a number, so that adding two sums is quick."""


def violated(
    problem: Problem, covers: Incidence, uses: Ints, shares: Floats, k: int, seed: int
) -> Cuts:
    """The cuts that shares of some columns violate most for their size."""
    clients, rows = covers.shape[1], covers.T.tocsr()
    random, found = np.random.default_rng(seed), dict[int, float]()
    most = problem.settings.cut_size + len(shares) // 4
    slack = np.append(np.asarray(rows @ shares) - 1, k - (uses * shares).sum()).clip(0).round(9)
    tight, starts = np.flatnonzero(slack[:-1] < 0.5), rows.indptr.tolist()
    slacks = slack.tolist()
    for noise in _NOISE:
        order = np.argsort(shares * (1 + noise * random.random(len(shares))))
        columns = np.argsort(order)[rows.indices].tolist()
        basis = _Basis(problem, shares[order].tolist(), slack, k, found)
        tight = tight[np.lexsort((random.random(len(tight)), slack[tight].round(3)))]
        singles = (
            (_bits(columns[starts[row] : starts[row + 1]]), 1 << row, slacks[row])
            for row in tight.tolist()
        )
        sums = list(basis.take(singles))
        if slacks[-1] < 0.5:
            limit = _bits(np.flatnonzero(uses[order]).tolist()), 1 << clients, slacks[-1]
            sums += [limit, *(basis.add(limit, sums[i]) for i in random.permutation(len(sums))[:8])]
        basis.reduce(sums)
        if len(found) >= most:
            break
    best = sorted(found, key=found.__getitem__, reverse=True)[:most]
    sets = [_members(own & ~(1 << clients)) for own in best]
    members = np.array([client for own in sets for client in own], np.int64)
    with_k = np.array([own >> clients for own in best], np.bool_)
    return Cuts(incidence(np.array([len(own) for own in sets], np.int64), members, clients), with_k)


def _bits(members: list[int]) -> int:
    return sum(1 << member for member in members)


def _members(bits: int) -> list[int]:
    """Ascending."""
    members = []
    while bits:
        members.append(top := bits.bit_length() - 1)
        bits ^= 1 << top
    return members[::-1]


class _Basis:
    """For each column, a sum whose highest odd column it is. The last row is the limit of k."""

    def __init__(
        self, problem: Problem, shares: list[float], slack: Floats, k: int, found: dict[int, float]
    ) -> None:
        self._limits, self._largest = problem.limits, problem.settings.cut_size
        self._shares, self._slack, self._k, self._found = shares, slack.tolist(), k, found
        self._loose = _bits(np.flatnonzero(slack).tolist())
        self._pivots: dict[int, Sum] = {}

    def add(self, one: Sum, other: Sum) -> Sum:
        slack = one[2] + other[2]
        if one[2] and other[2]:  # A row that is in both cancels.
            for row in _members(one[1] & other[1] & self._loose):
                slack -= 2 * self._slack[row]
        return one[0] ^ other[0], one[1] ^ other[1], slack

    def take(self, rows: Iterator[Sum]) -> Iterator[Sum]:
        """Eliminates. Yields the sums that are even in every column, and then the pivots."""
        pivots = self._pivots
        for step, own in enumerate(rows):
            if not step % 256:
                self._limits.check()
            while own[2] < _NEARLY_ONE and (size := own[1].bit_count()) <= self._largest:
                if not own[0]:
                    yield own
                    break
                pivot = pivots.setdefault(top := own[0].bit_length() - 1, own)
                if pivot is own:
                    break
                if size % 2:
                    self._note(own, 0)
                if (own[2], size) < (pivot[2], pivot[1].bit_count()):
                    pivots[top] = own
                own = self.add(own, pivot)
        yield from pivots.values()

    def reduce(self, sums: list[Sum]) -> None:
        """Cancels every column of each sum that can be, highest first. The others' shares stay."""
        for step, start in enumerate(sums):
            if not step % 256:
                self._limits.check()
            own, stuck, with_k = start, 0.0, start[1] >> len(self._slack) - 1
            largest = self._largest * (_WITH_K if with_k else 1)
            while own[2] + stuck < _NEARLY_ONE and (size := own[1].bit_count()) <= largest:
                if (size + (self._k + 1) * with_k) % 2:
                    self._note(own, stuck)
                if not own[0]:
                    break
                pivot = self._pivots.get(top := own[0].bit_length() - 1, start)
                if pivot is start:
                    stuck += self._shares[top]
                    own = own[0] ^ 1 << top, own[1], own[2]
                else:
                    own = self.add(own, pivot)

    def _note(self, own: Sum, total: float) -> None:
        columns, rows, slack = own
        total += slack
        while columns:
            top = columns.bit_length() - 1
            total += self._shares[top]
            if total >= _NEARLY_ONE:
                return
            columns ^= 1 << top
        self._found[rows] = (1 - total) / rows.bit_count() ** 0.5
