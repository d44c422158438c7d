"""Sums over many bit sets at once, by looking up a few bits at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Ints, Words
from msrdc_tab.base.limits import Limits


def one_hot(bits: Ints, universe: int) -> Words:
    """A set of one member for each of `bits`. `universe` is a multiple of 64."""
    sets = np.zeros((len(bits), universe // 64), np.uint64)
    sets[np.arange(len(bits)), bits >> 6] = np.uint64(1) << (bits & 63).astype(np.uint64)
    return sets


def fold(
    operation: np.ufunc, sets: Words, group: Ints, items: NDArray[Any], limits: Limits
) -> NDArray[Any]:
    """For each set, the items of its members combined. Set i takes them from `items[group[i]]`."""
    octets = np.flatnonzero(np.bitwise_or.reduce(sets, axis=0).view(np.uint8))
    # A table for eight bits pays only if many sets share it.
    step = 8 if len(sets) > 128 * len(items) else 2
    bits = 8 * octets[:, None] + np.arange(8)
    items = items[:, bits.reshape(-1, step)]
    groups, chunks, _, *shape = items.shape
    limits.check(items.nbytes << step)
    table = np.zeros((groups, chunks, 1 << step, *shape), items.dtype)
    for bit in range(step):
        operation(
            table[:, :, : 1 << bit], items[:, :, bit, None], out=table[:, :, 1 << bit : 2 << bit]
        )
    table, total = table.reshape(-1, *shape), np.empty((len(sets), *shape), items.dtype)
    for block in limits.blocks(len(sets), 8 * chunks * max([1, *shape])):
        codes: NDArray[Any] = sets[block].view(np.uint8).T[octets]
        if step < 8:
            codes = (
                codes[:, None] >> np.arange(0, 8, step, dtype=np.uint8)[:, None] & (1 << step) - 1
            )
        place = (np.arange(chunks) << step)[:, None] + (group[block] * chunks << step)
        place += codes.reshape(place.shape)
        operation.reduce(table.take(place, axis=0), axis=0, out=total[block])
    return total
