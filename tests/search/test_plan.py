"""How the search's next attempt follows from the last."""

import pytest

import msrdc_tab as mt
from msrdc_tab.base.options import Options
from msrdc_tab.heuristics.repair import first_plan
from msrdc_tab.search.plan import _more_entries
from msrdc_tab.search.solving import started


def state_with_gap(vertices, gap):
    path = mt.Instance([(v, v + 1, 1) for v in range(vertices - 1)], 1)
    state = started(path, Options(), None)
    state.offer(first_plan(state.problem))
    state.prove((1 - gap) * state.upper)
    return state


@pytest.mark.parametrize(
    ("vertices", "gap", "factor"), [(1000, 0.01, 4), (1000, 0.1, 1.1), (20_000, 0.01, 1.1)]
)
def test_a_large_pool_grows_fast_only_for_a_near_proof_on_a_small_network(vertices, gap, factor):
    state = state_with_gap(vertices, gap)
    assert _more_entries(state, 1e7) == pytest.approx(factor * 1e7)
    assert _more_entries(state, 1e5) == pytest.approx(4e5)
