"""Quick solutions, against the definition and against a plain greedy choice."""

import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Stopped
from msrdc_tab.base.options import Options
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.search.report import make_result
from msrdc_tab.search.solving import started
from tests.oracles import check_solution, local_case, with_penalties
from tests.scout.test_exploration import town
from tests.shared import SHARED, needs_shared
from tests.solver.test_random import SEEDS, mixed_case, one_way_case


@pytest.fixture
def no_search(monkeypatch):
    def stop(state):
        raise Stopped("stopped")

    monkeypatch.setattr("msrdc_tab.search.driver.search", stop)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_balls_are_mended_and_a_solution_gets_no_dearer(seed):
    case = [mixed_case, local_case, one_way_case][seed % 3](seed)
    case = with_penalties(case, seed) if seed % 2 else case
    case.k = len(case.graph)
    state, random = started(case.instance(), Options()), np.random.default_rng(seed)
    problem = state.problem
    centres = problem.sites.usable[random.random(len(problem.sites.usable)) < 0.2]
    found = repaired(problem, centres, np.floor(random.random() * problem.sites.reach[centres] / 4))
    reached = set().union(*(ball for f in case.facilities for *_, ball in case.balls_of(f)))
    assert (found is not None) == (case.fine(reached) < np.inf)
    if found:
        state.offer(found)
        check_solution(case, make_result(state, "limit", None))
        again = repaired(problem, found.centres, found.radii)
        assert again.cost <= found.cost * (1 + 1e-12)
        assert problem.sites.all_lists is not None  # From now on, trimming reads these.
        assert repaired(problem, found.centres, found.radii).radii.tolist() == again.radii.tolist()


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("k", [3, 4, 7])
def test_a_run_that_stops_before_the_search_does_not_lose_to_greedy(k):
    people = dict(enumerate(np.random.default_rng(k).exponential(100, 81).tolist()))
    case = town(mt.Power(scale=0), k, max_radius=22, penalty=people, existing=[0, 40])
    covered = case.ball(0, 22) | case.ball(40, 22)
    for _ in range(k - 2):
        covered = min((covered | case.ball(f, 22) for f in case.facilities), key=case.fine)
    result = mt.solve(case.instance())
    check_solution(case, result)
    assert result.cost <= case.fine(covered) * (1 + 1e-12)


@needs_shared
@pytest.mark.filterwarnings("ignore:.*far from any street")
@pytest.mark.usefixtures("no_search")
def test_a_sample_of_a_citys_sites_is_nearly_as_good_as_greedy():
    city = SHARED / "suite" / "cities"
    instance = mt.load_instance(
        city / "manhattan.arcs.csv.gz",
        11,
        nodes=city / "manhattan.nodes.csv.gz",
        weight="seconds",
        travel="from-facility",
        clients=city / "newyork.blocks.csv",
        penalty_column="population",
        existing=city / "manhattan.stations.csv",
        scale=0,
        max_radius=240,
    )
    assert mt.solve(instance).cost <= (1 - 0.795) * 1_585_873
