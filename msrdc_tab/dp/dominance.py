"""Finding the rows that another row of the same table beats.

A row is beaten by one with every slot at least as good, no more balls and no higher cost:
whatever completes the first to a solution completes the second to one that is no dearer.

A self-join would compare every pair. Here each merit of a row looks up the set of rivals that
are as good in it, as bits, and the row is beaten if these sets meet.
"""

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, Words, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.slots import worth

_RIVALS = 512
"""How many rows strike at once. Those that they beat need not strike in their turn."""


def undominated(node: Ints, slots: Ints, k: Ints, cost: Floats, limits: Limits) -> Ints:
    """The positions of the rows that no other beats, by node and then cost."""
    merits = np.vstack([worth(slots), -k])
    # In this order a row can only be beaten by an earlier one, so cost needs no comparing.
    order = np.lexsort((-merits.sum(axis=0), cost, node))
    node = node[order]
    if firsts(node).all():
        return order
    # An earlier row whose node is as high is of the same table.
    merits = np.vstack([merits[:, order], node])
    merits = merits[(merits != merits[:, :1]).any(axis=1)]
    alive, start = np.ones(len(node), np.bool_), 0
    while start < len(node):
        end = np.searchsorted(node, node[min(start + _RIVALS, len(node) - 1)], "right")
        rows = start + np.flatnonzero(alive[start:end])
        alive[rows[_beaten(merits[:, rows], limits)]] = False
        start = int(rows[_RIVALS] if len(rows) > _RIVALS else end)
    return order[alive]


def _beaten(merits: Ints, limits: Limits) -> Bools:
    """For each row, whether an earlier one among the first `_RIVALS` has every merit as high."""
    count, rivals = merits.shape[1], merits[:, :_RIVALS]
    ranking = np.argsort(-rivals, axis=1)
    leaders = _prefixes(np.vstack([np.arange(rivals.shape[1]), ranking]))
    marks = -np.take_along_axis(rivals, ranking, axis=1)
    beaten = np.empty(count, np.bool_)
    for block in limits.blocks(count, 4 * leaders.shape[2]):
        sets = leaders[0].take(np.arange(*block.indices(count)), axis=0, mode="clip")
        for own, theirs, best in zip(merits[:, block], marks, leaders[1:], strict=True):
            sets &= best.take(np.searchsorted(theirs, -own, "right"), axis=0)
        beaten[block] = sets.any(axis=1)
    return beaten


def _prefixes(rankings: Ints) -> Words:
    """For each ranking and each j, the bit set of its first j members."""
    count, length = rankings.shape
    sets = np.zeros((count, length + 1, length // 64 + 1), np.uint64)
    bits = np.uint64(1) << (rankings % 64).astype(np.uint64)
    sets[np.arange(count)[:, None], np.arange(1, length + 1), rankings // 64] = bits
    return np.bitwise_or.accumulate(sets, axis=1)
