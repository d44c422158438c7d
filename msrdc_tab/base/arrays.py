"""Names for the array types of the package, and helpers for ragged data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges `starts[i] : starts[i] + counts[i]`, end to end."""
    ends = np.cumsum(counts)
    shifts: Ints = np.repeat(starts - ends + counts, counts)
    return shifts + np.arange(len(shifts))


def firsts(ordered: NDArray[Any]) -> Bools:
    """Marks the first element of each run of equal values."""
    marks = np.ones(len(ordered), np.bool_)
    marks[1:] = ordered[1:] != ordered[:-1]
    return marks


def highest(values: NDArray[Any], groups: Ints) -> Ints:
    """The position of the first highest value in each group, by ascending group."""
    order = np.lexsort((-values, groups))
    return order[firsts(groups[order])]


def ranks(ordered: NDArray[Any]) -> Ints:
    """The position of each element within its run of equal values."""
    position = np.arange(len(ordered))
    return position - np.maximum.accumulate(position * firsts(ordered))


def bit_sets(flags: Bools) -> Words:
    """Each row of flags, packed into 64-bit words."""
    packed = np.packbits(flags, axis=1, bitorder="little")
    words = np.zeros((len(flags), -(-flags.shape[1] // 64) * 8), np.uint8)
    words[:, : packed.shape[1]] = packed
    return words.view(np.uint64)


def earliest(values: NDArray[Any]) -> Ints:
    """The positions at which a value appears for the first time, ascending."""
    order = np.argsort(values, kind="stable")
    return np.sort(order[firsts(values[order])])
