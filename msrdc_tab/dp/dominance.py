"""Finding the rows that another row of the same table beats.

A row is beaten by one with every slot at least as good, no more balls and no higher cost:
whatever completes the first to a solution completes the second to one that is no dearer.

A self-join would compare every pair. Here each merit of a row looks up the set of rivals that
are as good in it, as bits, and the row is beaten if these sets meet.
"""

import math

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, Words, firsts
from msrdc_tab.base.limits import Limits

_RIVALS = 512
"""How many rows strike at once. Those that they beat need not strike in their turn."""


def undominated(node: Ints, merits: Ints, cost: Floats | Ints, limits: Limits) -> Ints:
    """The positions of the rows that no other beats, by node and then cost.

    `merits` has a column for each row, and more is better in each.
    """
    # In this order a row can only be beaten by an earlier one, so cost needs no comparing.
    order = np.lexsort((-merits.sum(axis=0), cost, node))
    tables = firsts(node[order])
    if tables.all():
        return order
    # An earlier row whose node is as high is of the same table.
    merits = np.vstack([merits[:, order], np.cumsum(tables)], dtype=np.int32)
    faults = merits.max(axis=1, keepdims=True) - merits
    faults, node = faults[faults.any(axis=1)], node[order]
    rows, kept = np.arange(len(order)), []
    if np.bincount(np.cumsum(tables)).max() > 16 * _RIVALS:
        rows = _without_near_losers(faults, limits)
    while len(rows):
        # The first rows strike at the rest of their tables, and are then done.
        end = np.searchsorted(node, node[rows[:_RIVALS][-1]], "right")
        struck = rows[: np.searchsorted(rows, end)]
        alive = ~_beaten(faults, struck, limits)
        kept.append(struck[:_RIVALS][alive[:_RIVALS]])
        rows = np.concatenate([struck[_RIVALS:][alive[_RIVALS:]], rows[len(struck) :]])
    return order[np.concatenate(kept)]


def _without_near_losers(faults: Ints, limits: Limits) -> Ints:
    """The rows but those that an earlier one beats in one fault and equals in all others.

    In a large table that is most of the beaten rows, and a sort for each fault finds them.
    """
    rows, bits = np.arange(faults.shape[1]), faults.shape[1].bit_length()
    radixes = (faults.max(axis=1) + 1).tolist()
    if math.prod(radixes) << bits >= 1 << 62:
        return rows
    key = np.ravel_multi_index(tuple(faults), radixes)
    for place, radix in enumerate(radixes):
        limits.check(48 * len(rows))
        after = math.prod(radixes[place + 1 :])
        high, low = np.divmod(key.take(rows), after)
        ordered = np.sort(((high // radix * after + low) * radix + high % radix) << bits | rows)
        rows = ordered & (1 << bits) - 1
        # Each group of equal others starts a new running minimum, below all before it.
        shifted = rows - ((ordered >> bits) // radix << bits)
        rows = rows[shifted == np.minimum.accumulate(shifted)]
    return np.sort(rows)


def _beaten(faults: Ints, rows: Ints, limits: Limits) -> Bools:
    """For each row, whether an earlier one among the first `_RIVALS` has every fault as low."""
    rivals = faults.take(rows[:_RIVALS], axis=1)
    earlier, *leaders = _prefixes(
        np.vstack([np.arange(rivals.shape[1]), np.argsort(rivals, axis=1)])
    )
    # For each value of each fault, the rivals that are as good.
    as_good = [
        best[np.bincount(theirs).cumsum()] for best, theirs in zip(leaders, rivals, strict=True)
    ]
    beaten = np.empty(len(rows), np.bool_)
    for block in limits.blocks(len(rows), 32 * earlier.shape[1]):
        own = rows[block]
        sets = earlier.take(np.arange(block.start, block.start + len(own)), axis=0, mode="clip")
        for fault, best in zip(faults, as_good, strict=True):
            sets &= best.take(fault.take(own), axis=0, mode="clip")
        beaten[block] = False
        beaten[block.start + np.flatnonzero(sets) // sets.shape[1]] = True
    return beaten


def _prefixes(rankings: Ints) -> Words:
    """For each ranking and each j, the bit set of its first j members."""
    count, length = rankings.shape
    sets = np.zeros((count, length + 1, -(-length // 64)), np.uint64)
    bits = np.uint64(1) << (rankings % 64).astype(np.uint64)
    sets[np.arange(count)[:, None], np.arange(1, length + 1), rankings // 64] = bits
    return np.bitwise_or.accumulate(sets, axis=1)
