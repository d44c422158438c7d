"""Containment of sets, against its definition."""

import numpy as np
import pytest

from msrdc_tab.base.arrays import bit_sets
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.subsets import first_subset, first_superset, transposed


@pytest.mark.parametrize("share", [0.03, 0.5, 0.97])
@pytest.mark.parametrize(
    "shape", [(0, 3), (3, 0), (40, 5), (100, 130), (300, 9), (500, 400), (2500, 70)]
)
def test_the_first_superset_and_subset_of_each_set(shape, share):
    flags = np.random.default_rng(0).random(shape) < share
    sets = [set(np.flatnonzero(row).tolist()) for row in flags]
    expected = [next(i for i, other in enumerate(sets) if own <= other) for own in sets]
    assert first_superset(bit_sets(flags), Limits()).tolist() == expected
    expected = [next(i for i, other in enumerate(sets) if other <= own) for own in sets]
    assert first_subset(bit_sets(flags), Limits()).tolist() == expected


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1), (64, 64), (65, 200), (300, 9)])
def test_transposing_bits(shape):
    flags = np.random.default_rng(0).random(shape) < 0.5
    holders = transposed(bit_sets(flags))
    assert np.array_equal(holders[: shape[1]], bit_sets(flags.T))
    assert not holders[shape[1] :].any()
