"""Searches and scans in many lists at once, which stand end to end in one array as *runs*."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Ints


def count_up_to(values: NDArray[Any], first: Ints, stop: Ints, most: NDArray[Any]) -> Ints:
    """For each i, how many of the ascending `values[first[i] : stop[i]]` are at most `most[i]`.

    These are binary searches side by side.
    """
    end = first
    for power in reversed(range(int(np.max(stop - first, initial=0)).bit_length())):
        further = np.minimum(end + 2**power, stop)
        end = np.where(values[further - 1] <= most, further, end)
    return end - first


def running_minimum(values: Ints, run: Ints) -> Ints:
    """`minimum.accumulate` that starts afresh wherever the ascending `run` goes up."""
    # Each run is shifted below all that come before it.
    shift = run * (int(values.max(initial=0)) - int(values.min(initial=0)) + 1)
    return np.minimum.accumulate(values - shift) + shift


def distinct(*columns: Ints) -> tuple[tuple[Ints, ...], Ints]:
    """The distinct rows of some columns, and which of them each row is."""
    sizes = [int(values.max(initial=0)) + 1 for values in columns]
    keys, which = np.unique(np.ravel_multi_index(columns, sizes), return_inverse=True)
    return np.unravel_index(keys, sizes), which
