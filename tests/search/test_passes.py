"""The numbers that steer a pass."""

import pytest

from msrdc_tab.search.passes import widened


@pytest.mark.parametrize(("crowded", "cap"), [(1, 400), (0.5, 700), (0.01, 3200), (0, 3200)])
def test_the_cap_grows_the_more_the_fewer_rows_it_touches(crowded, cap):
    assert widened(100, crowded, 4) == cap
