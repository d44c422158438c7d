"""Many small sets at once. Each is a row of 64-bit words, so `&`, `|` and `^` work on all."""

import numpy as np

from msrdc_tab.base.arrays import Ints, Words, firsts


def sets_of(which: Ints, member: Ints, count: int, universe: int) -> Words:
    """`count` sets of numbers below `universe`, with each `member[i]` in set `which[i]`, once."""
    words = -(-universe // 64)
    sets, bit = np.zeros(count * words, np.uint64), np.uint64(1) << (member & 63).astype(np.uint64)
    word = which * words + (member >> 6)
    np.add.at(sets, word.ravel(), np.broadcast_to(bit, word.shape).ravel())
    return sets.reshape(count, words)


def lowest_members(sets: Words) -> tuple[Ints, Ints]:
    """Which sets are not empty, and the lowest member of each of these."""
    which, word = np.divmod(np.flatnonzero(sets != 0), sets.shape[1])
    which, word = which[is_first := firsts(which)], word[is_first]
    bits = sets[which, word]
    # Subtracting 1 turns on just those bits that lie below the lowest one.
    return which, 64 * word + np.bitwise_count((bits - np.uint64(1)) & ~bits)
