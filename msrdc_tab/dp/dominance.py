"""Comparing the rows of a table with each other.

A row is beaten by one with every slot at least as good, no more balls and no higher cost:
whatever completes the first to a solution completes the second to one that is no dearer.

Here a row is a column of whole numbers, its *faults*, and less is better in each. A *rival* of a
row is an earlier row of the same table with no fault higher. A self-join would compare every pair.
Instead the candidates are halved again and again, as in a k-d tree, and a row skips each part in
which all are worse in some fault.
"""

import math
import operator
from functools import reduce

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, firsts, offsets
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.bitsets import lowest_members, sets_of
from msrdc_tab.dp.runs import running_minimum

NO_RIVAL = np.iinfo(np.int32).max
_RIVALS = 1024
"""A part of so few candidates is not halved."""
_AT_ONCE = 4096
"""The sets of so many rows fit the processor's cache."""
_LINES_FROM = 1 << 15
"""From this many rows it pays to look for the nearest rivals first."""


def undominated(node: Ints, faults: Ints, cost: Floats, limits: Limits) -> Ints:
    """The positions of the rows that no other beats, by node and then cost."""
    order = np.lexsort((faults.sum(axis=0), cost, node))  # Now those that beat a row are rivals.
    if len(order) >= _LINES_FROM:
        order = _best_in_line(np.vstack([faults, node], dtype=np.int32), order, limits)
    scores = np.zeros(len(order), np.int32)
    best = best_rivals(node[order], faults.take(order, axis=1), scores, limits)
    return order.compress(best == NO_RIVAL)


def _best_in_line(points: Ints, order: Ints, limits: Limits) -> Ints:
    """`order` without most beaten rows: those with a rival that differs in a single fault.

    `points` has the faults and then the node. Rows that agree in all but one fault form a *line*.
    """
    points -= points.min(axis=1, keepdims=True)
    sizes = points.max(axis=1).astype(np.int64) + 1
    if math.prod(sizes.tolist()) * len(order) >= 2**63:
        return order  # A row does not fit in one number. With so many faults, lines are short.
    for fault in range(len(points) - 1):
        limits.check((40 + 8 * len(points)) * (count := len(order)))
        axes = np.roll(np.arange(len(points)), -1 - fault)  # The fault comes last.
        key = np.ravel_multi_index(tuple(points[axis].take(order) for axis in axes), sizes[axes])
        key, position = np.divmod(np.sort(key * count + np.arange(count)), count)
        # Each line now runs from its best row to its worst. One stays if it is the earliest so far.
        is_earliest = position == running_minimum(position, key // sizes[fault])
        order = order[np.sort(position[is_earliest])]
    return order


def best_rivals(node: Ints, faults: Ints, scores: Ints, limits: Limits) -> Ints:
    """For each row, the least score of a rival, or `NO_RIVAL`. The rows are in order of node.

    `pending` holds parts of the k-d tree: some candidates, and the rows that they may be rivals of.
    """
    best, everyone = np.full(len(node), NO_RIVAL, np.int32), np.arange(len(node))
    if firsts(node).all():
        return best
    # The table counts as a fault: an earlier row whose table is no earlier is of the same table.
    faults = np.vstack([-np.cumsum(firsts(node), dtype=int), faults], dtype=np.int32)
    faults -= faults.min(axis=1, keepdims=True)
    faults = faults.astype(np.min_scalar_type(faults.max()))
    ranges, pending = np.append(faults.max(axis=1), len(node)), [(everyone, everyone)]
    while pending:
        candidates, rows = pending.pop()
        limits.check((40 + 8 * len(faults)) * len(rows))
        # A candidate whose own rival scores as low has nothing to add.
        if not len(candidates := candidates.compress(best[candidates] > scores[candidates])):
            continue
        theirs = faults.take(candidates, axis=1)
        least = theirs.min(axis=1, keepdims=True)
        # Only these rows can gain: later ones of the same tables, with no fault below `least`.
        end = node.searchsorted(node[candidates[-1]], "right")
        rows = rows[slice(*rows.searchsorted([candidates[0], end]))]
        rows = rows.compress(best.take(rows) > scores[candidates].min())
        own = faults.take(rows, axis=1)
        rows = rows.compress(may_lose := (own >= least).all(axis=0))
        if len(candidates) > _RIVALS:
            is_worse = upper_half([*theirs, candidates], ranges)
            pending += [(candidates.compress(half), rows) for half in (is_worse, ~is_worse)]
            continue
        # That a rival must come earlier is one more fault: a position among the candidates.
        order = np.argsort(scores[candidates], kind="stable")
        beaten, first = _first_as_good(
            [*(own.compress(may_lose, axis=1) - least), candidates.searchsorted(rows)],
            np.vstack([theirs[:, order] - least, order + 1]),
        )
        best[rows[beaten]] = np.minimum(best[rows[beaten]], scores[candidates[order[first]]])
    return best


def upper_half(coordinates: list[Ints], ranges: Ints) -> Bools:
    """Splits distinct points at the mean of the first coordinate or, if that is constant, of the
    one that varies most for its range."""
    sample = np.array([own[:: len(own) // 256 + 1] for own in coordinates])
    spread = sample.std(axis=1) / np.maximum(ranges, 1)
    axis = 0 if spread[0] else spread.argmax()
    return coordinates[axis] > int(sample[axis].mean() // 1)


def _first_as_good(own: list[Ints], theirs: Ints) -> tuple[Ints, Ints]:
    """The rows for which some candidate has no fault higher, and the first such for each.

    Each fault of a row looks up the set of candidates that are as good in it. Then the sets meet.
    """
    starts, count = offsets(theirs.max(axis=1) + 1), theirs.shape[1]
    by_value = sets_of(starts[:-1, None] + theirs, np.arange(count), starts[-1], count)
    lookups = [
        (fault, np.bitwise_or.accumulate(by_value[start:stop]))
        for fault, start, stop in zip(own, starts, starts[1:], strict=False)
        if stop > start + 1  # In any other fault, all candidates are at 0.
    ]
    found = []
    for start in range(0, len(own[0]) + 1, _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        sets = (as_good.take(fault[part], axis=0, mode="clip") for fault, as_good in lookups)
        which, first = lowest_members(reduce(operator.iand, sets))
        found.append((start + which, first))
    rows, candidates = np.hstack(found)
    return rows, candidates
