"""Which of many sets contain which."""

import numpy as np

from msrdc_tab.model.arrays import Bools, Ints, bit_sets, earliest, firsts
from msrdc_tab.model.watch import Watch

_BLOCK = 256


def distinct(sets: Bools) -> Ints:
    """The positions of the sets that equal no earlier one. Each set is a row of flags."""
    words = bit_sets(sets)
    return earliest(words.view(f"V{8 * words.shape[1]}")[:, 0])


def first_superset(sets: Bools, watch: Watch) -> Ints:
    """For each set, the first that contains it, which may be itself."""
    first = np.arange(len(sets))
    if not sets.size:
        return 0 * first
    # Two flags rule out most pairs: a set's rarest member, and the commonest that a set lacks.
    # A last element that all have, and one that none has, stand in where there is no such.
    by_rarity = np.ascontiguousarray(sets).take(np.argsort(sets.sum(axis=0), kind="stable"), axis=1)
    sets = np.column_stack([first < 0, by_rarity, first >= 0])
    rarest, lacked = sets.argmax(axis=1), sets.shape[1] - 1 - sets[:, ::-1].argmin(axis=1)
    words, holders = bit_sets(sets).T[::-1].copy(), sets.T.copy()
    kept = first[:0]
    for start in range(0, len(sets), _BLOCK):
        watch.check(32 * _BLOCK * len(kept))
        block = np.arange(start, min(start + _BLOCK, len(sets)))
        rivals = np.concatenate([kept, block])
        may = holders[rarest[block]].take(rivals, axis=1) > sets[block].take(lacked[rivals], axis=1)
        inner, outer = np.nonzero(may)
        inner, outer = block[inner], rivals[outer]
        for part in np.split(words, [1, 4, 16]):
            watch.check(24 * len(inner) * len(part))
            holds = np.flatnonzero(~(part[:, inner] & ~part[:, outer]).any(axis=0))
            inner, outer = inner[holds], outer[holds]
        first[block] = outer[firsts(inner)]
        kept = rivals[first[rivals] == rivals]
    return first
