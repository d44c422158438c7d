"""Which pairs of rows a join forms. The others are dropped before they cost anything."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, ranks, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.dominance import undominated
from msrdc_tab.dp.frames import PAIRS, column, frame
from msrdc_tab.dp.pruning import RIVALS_PER_ROW, Pruner
from msrdc_tab.dp.slots import slot_matrix
from msrdc_tab.dp.subproblem import Subproblem

PAIRS_PER_ROW = 64
"""For each row that the cap allows, a join forms at least this many pairs of least reduced cost."""


def pairs(
    left: pl.DataFrame, right: pl.DataFrame, subproblem: Subproblem, pruner: Pruner, limits: Limits
) -> Iterator[pl.DataFrame]:
    """The numbers `left` and `right` of the rows that a wave of joins should merge, in slices."""
    own, other, first, count = _affordable(left, right, subproblem.k, pruner)
    node, columns, sides = column(left, "node"), subproblem.columns, []
    if pruner.rules.dominance and count.sum() > RIVALS_PER_ROW * columns * (len(own) + len(other)):
        sides = [_Side(rows, columns, pruner, limits) for rows in (left, right)]
    waiting: list[Ints] = []
    for part in (parts := slices(count, PAIRS)):
        limits.check()
        one, two = np.repeat(own[part], count[part]), other[spans(first[part], count[part])]
        if sides:
            one, two = sides[0].useful(sides[1], one, two)
            pruner.drop("dominance", node[own[part]], count[part])
            pruner.drop("dominance", node[one], -1)
        pruner.paired(node[one], 1)
        waiting.append(np.array([column(left, "left")[one], column(right, "left")[two]]))
        if part is parts[-1] or sum(some.size for some in waiting) > PAIRS:
            numbers, waiting = np.hstack(waiting), []
            yield frame(left=numbers[0], right=numbers[1])


def _affordable(
    left: pl.DataFrame, right: pl.DataFrame, k: int, pruner: Pruner
) -> tuple[Ints, Ints, Ints, Ints]:
    """Sorts both sides by what adds up and is limited: the reduced cost, or else k'. Each left row
    can then afford a run of right rows. Returns both orders, and each run's start and length."""
    rules, key = pruner.rules, "reduced" if pruner.rules.bound else "k"
    orders = [np.lexsort((column(rows, key), column(rows, "node"))) for rows in (left, right)]
    node, own = column(left, "node")[orders[0]], column(left, key)[orders[0]]
    theirs, other = column(right, "node")[orders[1]], column(right, key)[orders[1]]
    first, stop = np.searchsorted(theirs, [node, node + 1])
    room = pruner.ledger.room[node] if rules.bound else k
    # Complex numbers sort by their real part first.
    count = np.searchsorted(theirs + 1j * other, node + 1j * (room - own), "right") - first
    pruner.drop("budget", node, stop - first - count)
    if rules.cap is not None:
        # The i-th and the j-th row make a pair that i times j others are as good as.
        most = PAIRS_PER_ROW * rules.cap // (ranks(node) + 1)
        over = np.flatnonzero(count > most)
        least = own[over] + other[first[over] + most[over]]
        pruner.ledger.lose(node[over], least, least)
        pruner.drop("cap", node[over], (count - most)[over])
        count = np.minimum(count, most)
    return orders[0], orders[1], first, count


class _Side:
    """The rows of one side of some joins.

    Where two slots merge, the lower one is lost. A row that holds its place in its table only by
    that slot is then of no use: a rival that is as good in the others does the same, no dearer.
    """

    def __init__(self, rows: pl.DataFrame, columns: int, pruner: Pruner, limits: Limits) -> None:
        self._slots = slot_matrix(rows, columns)
        self._useless_from = self._slots.copy()
        """For each slot of each row, the partner's slot from which the row is of no use."""
        # One fixed order among equal costs, so that no two rows give way to each other.
        node, rank = (
            column(rows, "node"),
            np.argsort(np.argsort(column(rows, "cost"), kind="stable")),
        )
        for place, own in enumerate(self._slots):
            merits = pruner.merits(rows)
            merits[place] = -own
            kept = undominated(node, merits, rank, limits) if own.any() else slice(None)
            self._useless_from[place, kept] = np.iinfo(own.dtype).max

    def useful(self, other: "_Side", one: Ints, two: Ints) -> tuple[Ints, Ints]:
        """Of pairs of a row of this side and one of the other, those in which both are of use."""
        for place in range(len(self._slots)):
            fits = other._slots[place].take(two) < self._useless_from[place].take(one)
            fits &= self._slots[place].take(one) < other._useless_from[place].take(two)
            kept = np.flatnonzero(fits)
            one, two = one.take(kept), two.take(kept)
        return one, two
