"""Which of many sets contain which."""

import numpy as np

from msrdc_tab.model.arrays import Bools, Ints, Words, bit_sets, earliest
from msrdc_tab.model.watch import Watch

_ALL_PAIRS_UP_TO = 1 << 16
"""Up to this many words, comparing every pair of sets is the quickest."""


def distinct(sets: Bools) -> Ints:
    """The positions of the sets that equal no earlier one. Each set is a row of flags."""
    words = bit_sets(sets)
    return earliest(words.view(f"V{8 * words.shape[1]}")[:, 0])


def first_superset(sets: Bools, watch: Watch) -> Ints:
    """For each set, the first that contains it, which may be itself.

    Each set tries its first rival. If that lacks a member, all rivals that lack the member go.
    Members are shuffled, so that each round tends to halve the rivals, even of intervals.
    """
    first = np.zeros(len(sets), np.int64)
    if not sets.size:
        return first
    if len(sets) ** 2 * (sets.shape[1] // 64 + 1) <= _ALL_PAIRS_UP_TO:
        words = bit_sets(sets).T.copy()
        return np.asarray((words[:, :, None] & ~words[:, None, :]).any(axis=0).argmin(axis=1))
    watch.check(3 * sets.size)
    shuffled = np.random.default_rng(0).permutation(sets.shape[1])
    sets = np.ascontiguousarray(sets).take(shuffled, axis=1)
    members, holders = bit_sets(sets), bit_sets(np.ascontiguousarray(sets.T))
    for block in watch.blocks(len(sets), len(sets) // 8):
        unsettled = np.arange(len(sets))[block]
        earlier = holders[:, : unsettled[-1] // 64 + 1]
        rivals = np.full((len(unsettled), earlier.shape[1]), ~np.uint64(0))
        while len(unsettled):
            first[unsettled] = rival = _lowest(rivals)
            missing = members[unsettled] & ~members[rival]
            still = missing.any(axis=1)
            unsettled, rivals = unsettled[still], rivals[still] & earlier[_lowest(missing[still])]
    return first


def _lowest(sets: Words) -> Ints:
    """The lowest member of each bit set. None may be empty."""
    place = (sets != 0).argmax(axis=1)
    word = sets[np.arange(len(sets)), place]
    return np.asarray(64 * place + np.bitwise_count(~word & (word - np.uint64(1))))
