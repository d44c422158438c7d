"""Every point of a curve is true, whenever it is stopped."""

import itertools
import random
import tracemalloc

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Stopped
from msrdc_tab.search import generation
from msrdc_tab.search.driver import Driver
from tests.oracles import (
    MODES,
    brute_force,
    by_milp,
    gap_case,
    local_case,
    one_way,
    random_case,
    weighted,
    with_penalties,
)
from tests.solver.settings import SETTINGS, apply
from tests.solver.test_limits import stop_at
from tests.solver.test_random import SEEDS, one_way_case

FOR_LARGE = [
    "first order after the simplex",
    "first order",
    "large graph",
    "first order with a shortlist",
    "too many balls to list",
    "thin",
]


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_the_curve_against_brute_force(seed):
    case = random_case(seed, 3, 8, 3, family=seed % 8)
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    case = one_way(case, seed) if seed % 5 < 2 else case
    case.k = len(case.graph) + 1
    instance, expected = case.instance(), []
    for case.k in range(1, instance.k + 1):
        expected.append(brute_force(case))
    for prune in MODES:
        frame = mt.curve(instance, prune)
        assert frame["k"].to_list() == list(range(1, instance.k + 1))
        assert frame["cost"].to_list() == pytest.approx(expected, abs=1e-9)
        statuses = ["infeasible" if cost is None else "optimal" for cost in expected]
        assert frame["status"].to_list() == statuses


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_the_curve_against_a_milp_on_the_paths_of_large_instances(seed, monkeypatch):
    """The ration is so small that each k is taken up again and again."""
    case = [gap_case, gap_case, local_case, one_way_case][seed // 3 % 4](seed)
    case = with_penalties(case, seed) if seed % 5 == 4 else case
    case.k = min(case.k + 2, 6)
    forced = SETTINGS[FOR_LARGE[seed // 3 % len(FOR_LARGE)]]
    apply(monkeypatch, {**forced, "ration": 0.003})
    costs = mt.curve(case.instance())["cost"]
    for case.k in range(1, len(costs) + 1):
        assert costs[case.k - 1] == pytest.approx(by_milp(case), abs=1e-7)


@pytest.mark.parametrize("has_penalties", [False, True])
def test_a_curve_that_is_stopped_at_any_point_is_true_and_whole(has_penalties, monkeypatch):
    case = gap_case(1)
    if has_penalties:
        case.max_radius, case.existing = 60, case.facilities[:2]
        case.penalty = dict.fromkeys(case.clients, 2000)
    instance = case.instance()
    full = mt.curve(instance)
    for count in itertools.count():
        stop_at(monkeypatch, 2**count - 1, Stopped("stopped"))
        part = mt.curve(instance)
        assert ((part["lower_bound"] <= full["cost"]) & (full["cost"] <= part["cost"])).all()
        assert part["cost"].is_null().equals(full["cost"].is_null())
        assert (part["status"] == "infeasible").equals(full["status"] == "infeasible")
        assert part["cost"].drop_nulls().is_sorted(descending=True)
        if "limit" not in part["status"]:
            break
    assert count > 5


def test_a_curve_has_a_good_solution_for_every_k_before_it_proves_any(monkeypatch):
    def stop(state):
        raise Stopped("stopped")

    monkeypatch.setattr("msrdc_tab.search.driver.search", stop)
    lengths = random.Random(0)
    graph = weighted(nx.path_graph(600), lambda: lengths.randint(1, 100))
    frame = mt.curve(mt.Instance(graph, 12, cost=mt.Power(2)))
    assert (frame["status"] == "limit").all()
    # k equal parts with no gaps between them would cost this much.
    even = graph.size("weight") ** 2 / (4 * frame["k"])
    assert (frame["cost"] < 1.05 * even).all()


def test_no_k_of_a_curve_holds_up_the_others(monkeypatch):
    case, turns = gap_case(1), []
    whole = mt.curve(case.instance())
    settle = Driver.settle
    monkeypatch.setattr(Driver, "settle", lambda *a: turns.append(a[1].problem.k) or settle(*a))
    apply(monkeypatch, {"ration": 1e-5})
    assert mt.curve(case.instance()).equals(whole)
    assert len(set(turns[: case.k - 1])) == case.k - 1
    assert turns.count(turns[0]) > 2


def test_the_ks_of_a_curve_share_their_arrays():
    instance = mt.Instance(nx.path_graph(5000), 2000, weight=None, max_radius=9, penalty=1)
    tracemalloc.start()
    frame = mt.curve(instance, time_limit=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frame["cost"].to_list() == [5000] * 2000
    assert peak < 2000 * 5000  # One byte for each k and vertex.


def test_a_k_far_beyond_the_clients_costs_only_its_row():
    frame = mt.curve(mt.Instance(nx.path_graph(3), 1_000_000, weight=None))
    assert frame.height == 1_000_000
    assert frame[[0, 1, 2, -1]].select("k", "cost").rows() == [(1, 1), (2, 1), (3, 0), (10**6, 0)]


def test_a_curve_with_penalties_has_the_parts_of_each_cost():
    cost, people = mt.Power(fixed=1), {0: 3, 1: 3, 2: 4}
    instance = mt.Instance([(0, 1, 9), (1, 2, 9), (2, 3, 9)], 3, cost=cost, penalty=people)
    frame = mt.curve(instance, parts=True).select("cost", "ball_cost", "penalties", "share")
    assert frame.drop("share").rows() == [(11, 1, 10), (8, 2, 6), (6, 3, 3)]
    assert frame["share"].to_list() == pytest.approx([0, 0.4, 0.7])
    assert mt.curve(instance).columns == ["k", "status", "cost", "lower_bound"]


def test_a_k_that_is_taken_up_again_keeps_true_bounds(monkeypatch):
    lengths = random.Random(0)
    graph = weighted(nx.grid_2d_graph(10, 10), lambda: lengths.randint(20, 60))
    instance = mt.Instance(graph, 3, cost=mt.Power(2))
    optima, resumed, start = mt.curve(instance)["cost"], [], generation._rough_start

    def noted(state, exact):
        resumed.append(state.problem.k)
        return start(state, exact)

    monkeypatch.setattr(generation, "_rough_start", noted)
    apply(monkeypatch, {"patience": (0, 0), "first_rough_rows": 2, "ration": 0.02})
    rough = mt.curve(instance, gap=0.02)
    assert len(resumed) > len(set(resumed))
    assert ((rough["lower_bound"] <= optima) & (optima <= rough["cost"])).all()
