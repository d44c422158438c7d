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
    return np.repeat(starts - ends + counts, counts) + np.arange(ends[-1] if len(ends) else 0)


def firsts(ordered: NDArray[Any]) -> Bools:
    """Marks the first element of each run of equal values."""
    marks = np.ones(len(ordered), np.bool_)
    marks[1:] = ordered[1:] != ordered[:-1]
    return marks


def ranks(ordered: NDArray[Any]) -> Ints:
    """The position of each element within its run of equal values."""
    position = np.arange(len(ordered))
    return position - np.maximum.accumulate(position * firsts(ordered))


def earliest(values: NDArray[Any]) -> Ints:
    """The positions at which a value appears for the first time, ascending."""
    order = np.argsort(values, kind="stable")
    return np.sort(order[firsts(values[order])])
