"""Wherever a limit strikes, the result is a real solution above a true lower bound."""

import itertools
import math

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits, Stopped
from tests.oracles import MODES, Case, by_milp, check, check_solution, gap_case, weighted


def check_stopped(case, result, optimum):
    assert result.status == "limit"
    assert result.lower_bound <= optimum * (1 + 1e-12)
    if result.cost is not None:
        assert result.cost >= optimum * (1 - 1e-12)
        check_solution(case, result)


def stop_at(monkeypatch, count, error):
    calls = itertools.count()

    def check(limits, about_to_allocate=0, work=0):
        if limits.memory < math.inf and next(calls) >= count:  # The run's own limits.
            raise error

    monkeypatch.setattr(Limits, "check", check)


@pytest.mark.parametrize("max_radius", [None, 110])
@pytest.mark.parametrize("seed", [1, 10, 14])
def test_a_stop_at_any_point(seed, max_radius, monkeypatch):
    case = gap_case(seed)
    case.max_radius = max_radius
    optimum = by_milp(case)
    for count in itertools.count():
        stop_at(monkeypatch, int(1.4**count) - 1, Stopped("stopped"))
        result = mt.solve(case.instance())
        if result.status != "limit":
            break
        check_stopped(case, result, optimum or float("inf"))
    assert count > 3
    check(case, result, optimum)


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize(
    ("limit", "words"), [({"time_limit": 0}, "time limit"), ({"memory_limit": 1}, "memory limit")]
)
def test_the_smallest_limits_still_give_a_solution(limit, words, prune):
    case = gap_case(1)
    result = mt.solve(case.instance(), prune, **limit)
    check_stopped(case, result, by_milp(case))
    assert result.cost is not None
    assert words in result.reason


def test_tables_that_outgrow_the_memory_limit_end_the_run():
    graph = weighted(nx.grid_2d_graph(6, 6), itertools.count(50).__next__)
    case = Case(graph, 8, list(graph), list(graph), mt.Power(2))
    result = mt.solve(case.instance(), "none", memory_limit=200e6)
    check_stopped(case, result, mt.solve(case.instance()).cost)
    assert "memory limit" in result.reason
    assert result.stats.rows > 1000


def test_ctrl_c_raises_unless_it_is_to_be_caught(monkeypatch):
    case = gap_case(1)
    stop_at(monkeypatch, 15, KeyboardInterrupt)
    result = mt.solve(case.instance(), catch_interrupt=True)
    check_stopped(case, result, by_milp(case))
    assert result.reason == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        mt.solve(case.instance())


def test_progress_names_each_k_of_a_curve_and_the_nodes_of_a_pass():
    seen = []
    mt.curve(gap_case(1).instance(), progress=seen.append)
    assert {event.k for event in seen} >= {1, 2, gap_case(1).k}
    mt.solve(mt.Instance(nx.path_graph(9), 2, weight=None), "none", progress=seen.append)
    done, total = zip(*(event.nodes for event in seen[-12:] if event.nodes), strict=True)
    assert sorted(done) == list(done)
    assert done[-1] == total[-1]


@pytest.mark.parametrize("gap", [-0.1, 1, True, "1%", float("nan")])
def test_a_bad_gap_is_named(gap):
    with pytest.raises(mt.InputError, match="gap is"):
        mt.solve(gap_case(1).instance(), gap=gap)
