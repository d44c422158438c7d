"""Which of many sets contain which. Each set is a row of 64-bit words."""

import numpy as np

from msrdc_tab.base.arrays import Ints, Words, earliest
from msrdc_tab.base.limits import Limits

_ALL_PAIRS_UP_TO = 1 << 16
"""Up to this many words, comparing every pair of sets is the quickest."""
_RAREST_FROM = 400
"""From this many sets, narrowing the rivals by rarest members is worth its transposing."""


def sizes(sets: Words) -> Ints:
    return np.asarray(np.bitwise_count(sets).sum(axis=1, dtype=np.int64))


def distinct(sets: Words) -> Ints:
    """The positions of the sets that equal no earlier one."""
    return earliest(np.ascontiguousarray(sets).view(f"V{8 * sets.shape[1]}")[:, 0])


def transposed(sets: Words) -> Words:
    """For each possible member, the set of the sets that hold it.

    Each square of 64 by 64 bits swaps two of its quarters, then two of each of theirs, and so on.
    """
    count, words = -(-len(sets) // 64), sets.shape[1]
    squares = np.zeros((64 * count, words), np.uint64)
    squares[: len(sets)] = sets
    for half in (32, 16, 8, 4, 2, 1):
        upper, lower = squares.reshape(32 * count // half, 2, half * words).swapaxes(0, 1)
        change = (upper >> half ^ lower) & (2**64 - 1) // (2**half + 1)
        lower ^= change
        upper ^= change << half
    return np.ascontiguousarray(squares.reshape(count, 64, words).T).reshape(64 * words, count)


def first_subset(sets: Words, limits: Limits) -> Ints:
    """For each set, the first that it contains, which may be itself.

    A set's rivals are only those whose rarest member it holds.
    """
    if len(sets) < _RAREST_FROM or not sets.size:
        return first_superset(~sets, limits)
    limits.check(3 * sets.nbytes + len(sets) ** 2 // 2)
    holders = transposed(sets)
    holders = holders[np.argsort(sizes(holders), kind="stable")]
    limits.check()
    is_empty, rarest = ~sets.any(axis=1), _lowest(transposed(holders)[: len(sets)])
    above = holders.take(rarest, axis=0, mode="clip")
    above[is_empty] = ~np.uint64(0)
    return first_superset(~sets, limits, transposed(above))


def first_superset(sets: Words, limits: Limits, among: Words | None = None) -> Ints:
    """For each set, the first that contains it, which may be itself. `among` has a row for each
    set, with at least all that contain it.

    Each set tries its first rival. If that lacks a member, all rivals that lack the member go.
    Members are shuffled, so that each round tends to halve the rivals, even of intervals.
    """
    first = np.zeros(len(sets), np.int64)
    if not sets.size:
        return first
    if len(sets) * sets.size <= _ALL_PAIRS_UP_TO:
        words = sets.T.copy()
        return np.asarray((words[:, :, None] & ~words[:, None, :]).any(axis=0).argmin(axis=1))
    limits.check(5 * sets.nbytes)
    holders = np.random.default_rng(0).permutation(transposed(sets))
    limits.check()
    members = transposed(holders)
    for block in limits.blocks(len(sets), len(sets) // 8):
        unsettled = np.arange(len(sets))[block]
        earlier = holders[:, : unsettled[-1] // 64 + 1]
        rivals = np.full((len(unsettled), earlier.shape[1]), ~np.uint64(0))
        if among is not None:
            rivals &= among[unsettled, : earlier.shape[1]]
        while len(unsettled):
            first[unsettled] = rival = _lowest(rivals)
            missing = members[unsettled] & ~members[rival]
            still = missing.any(axis=1)
            unsettled, rivals = unsettled[still], rivals[still] & earlier[_lowest(missing[still])]
    return first


def _lowest(sets: Words) -> Ints:
    """The lowest member of each bit set. For an empty one it means nothing."""
    place = (sets != 0).argmax(axis=1)
    word = sets[np.arange(len(sets)), place]
    return np.asarray(64 * place + np.bitwise_count(~word & (word - np.uint64(1))))
