"""Containment of sets, against its definition."""

import numpy as np
import pytest

from msrdc_tab.bounds.subsets import first_superset
from msrdc_tab.model.watch import Watch


@pytest.mark.parametrize("share", [0.03, 0.5, 0.97])
@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (40, 5), (100, 130), (300, 9), (2500, 70)])
def test_the_first_superset_of_each_set(shape, share):
    flags = np.random.default_rng(0).random(shape) < share
    sets = [set(np.flatnonzero(row).tolist()) for row in flags]
    expected = [next(i for i, other in enumerate(sets) if own <= other) for own in sets]
    assert first_superset(flags, Watch()).tolist() == expected
