"""Names for the array types of the package, and helpers for ragged data."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]
Incidence: TypeAlias = "csr_array[np.int8]"
"""Sets as the rows of a sparse matrix of ones."""

EXACT = 2.0**53
"""Floats hold every whole number up to this."""
LARGEST = float(np.finfo(np.float64).max)
_PIECE = 1 << 18


def as_float(number: Any) -> float:
    """Like `float`, but a Python integer that is too large becomes the largest float."""
    try:
        return float(number)
    except OverflowError:
        return LARGEST if number > 0 else -LARGEST


def incidence(sizes: Ints, members: Ints, universe: int) -> Incidence:
    """Sets of these sizes, whose members stand end to end."""
    from scipy.sparse import csr_array

    parts = (
        np.ones(len(members), np.int8),
        members.astype(np.int32),
        offsets(sizes).astype(np.int32),
    )
    return csr_array(parts, shape=(len(sizes), universe))


def counting_order(keys: Ints, size: int) -> Ints:
    """A stable `argsort` of numbers below `size`, in linear time: transposing a sparse matrix."""
    if len(keys) < 2000:  # Sorting so few is quicker than making a matrix.
        return np.argsort(keys, kind="stable")
    return np.asarray(incidence(np.ones(len(keys), np.int8), keys, size).tocsc().indices)


def offsets(sizes: Ints) -> Ints:
    """Where each of some runs starts if they stand end to end, and where the last one stops."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=starts[1:])
    return starts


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


def highest_among(values: Floats, groups: Ints, some: Ints) -> Ints:
    """`highest` of some positions, quickly if they are many. No group is numbered below 0."""
    most = np.full(groups.max(initial=0) + 1, -np.inf)
    np.maximum.at(most, groups[some], values[some])
    some = some[values[some] == most[groups[some]]]
    return np.asarray(some[highest(values[some], groups[some])])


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


def pieces(count: int) -> list[slice]:
    """Cuts a long array into at least one piece, so that working on it takes little memory."""
    return [slice(start, start + _PIECE) for start in range(0, max(count, 1), _PIECE)]


def slices(sizes: Ints, most: int) -> list[slice]:
    """Cuts items into runs whose sizes add up to about `most`. There is at least one run."""
    ends = np.cumsum(sizes)
    if not len(ends) or ends[-1] <= most:
        return [slice(0, len(ends))]
    cuts = [0, *(np.flatnonzero(np.diff(ends // most)) + 1).tolist(), len(ends)]
    return list(map(slice, cuts, cuts[1:]))
