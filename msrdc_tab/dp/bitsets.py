"""Many small sets at once. Each is a row of 64-bit words, so `&`, `|` and `^` work on all."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Ints, Words, firsts
from msrdc_tab.base.limits import Limits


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


def fold(
    operation: np.ufunc, sets: Words, group: Ints, items: NDArray[Any], limits: Limits
) -> NDArray[Any]:
    """For each set i, `operation` over `items[group[i], m]` for its members m; with `add`, a sum.

    This is the method of the Four Russians. The bits are cut into chunks, and a table holds the
    answer for every subset of each chunk. So a set takes one lookup for each chunk.
    """
    width = 8 if len(sets) > 128 * len(items) else 2  # Large tables pay if many sets share them.
    used_bytes = np.flatnonzero(np.bitwise_or.reduce(sets, axis=0).view(np.uint8))
    items = items[:, (8 * used_bytes[:, None] + np.arange(8)).reshape(-1, width)]
    groups, chunks, _, *shape = items.shape
    limits.check((items.nbytes << width) // width)
    table = np.zeros((groups, chunks, 2**width, *shape), items.dtype)
    for bit in range(width):
        without, with_bit = table[:, :, : 2**bit], table[:, :, 2**bit : 2 * 2**bit]
        operation(without, items[:, :, bit, None], out=with_bit)
    table, total = table.reshape(-1, *shape), np.empty((len(sets), *shape), items.dtype)
    shifts = np.arange(0, 8, width, dtype=np.uint8)[:, None]
    for block in limits.blocks(len(sets), 8 * chunks * max([1, *shape])):
        subset = sets[block].view(np.uint8).T[used_bytes, None] >> shifts & 2**width - 1
        place = (np.arange(chunks) << width)[:, None] + (group[block] * chunks << width)
        place += subset.reshape(place.shape)
        operation.reduce(table.take(place, axis=0), axis=0, out=total[block])
    return total
