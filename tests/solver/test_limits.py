"""Wherever a limit strikes, the result is a real solution above a true lower bound."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.duals.firstorder import RoughMaster
from msrdc_tab.duals.program import Program
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.driver import Driver
from msrdc_tab.search.passes import widened
from tests.oracles import MODES, Case, by_milp, check, check_solution, gap_case, weighted
from tests.solver.settings import apply


def check_stopped(case, result, optimum):
    assert result.status == "limit"
    assert result.lower_bound <= optimum * (1 + 1e-12)
    if result.cost is not None:
        assert result.cost >= optimum * (1 - 1e-12)
        check_solution(case, result)


def stop_at(monkeypatch, count, error):
    calls = itertools.count()

    def check(limits, about_to_allocate=0, work=0):
        if next(calls) >= count:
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
    stop_at(monkeypatch, 30, KeyboardInterrupt)
    result = mt.solve(case.instance(), catch_interrupt=True)
    check_stopped(case, result, by_milp(case))
    assert result.reason == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        mt.solve(case.instance())


def test_a_curve_that_is_stopped_at_any_point_is_true(monkeypatch):
    instance = gap_case(1).instance()
    full = mt.curve(instance)
    for count in itertools.count():
        stop_at(monkeypatch, 2**count - 1, Stopped("stopped"))
        part = mt.curve(instance)
        assert ((part["lower_bound"] <= full["cost"]) & (full["cost"] <= part["cost"])).all()
        assert part["cost"].is_sorted(descending=True)
        if (part["status"] == "optimal").all():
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


def test_no_k_of_a_curve_holds_up_the_others(monkeypatch):
    case, turns = gap_case(1), []
    whole = mt.curve(case.instance())
    settle = Driver.settle
    monkeypatch.setattr(Driver, "settle", lambda *a: turns.append(a[1].problem.k) or settle(*a))
    apply(monkeypatch, {"ration": 1e-5})
    assert mt.curve(case.instance()).equals(whole)
    assert len(set(turns[: case.k - 1])) == case.k - 1
    assert turns.count(turns[0]) > 2


def test_a_long_run_of_the_simplex_method_counts_its_work_as_it_goes(monkeypatch):
    apply(monkeypatch, {"estimate_from": 1})
    problem = Problem.of(indexed(mt.Instance(nx.grid_2d_graph(12, 12), 144, weight=None)), Limits())
    covers = problem.metric.covers(problem.clients, np.ones(144), problem.clients)
    program, seen = Program(problem, 144, 30, 0, 144), []
    program.add_columns(np.ones(144), np.ones(144, np.int32), covers)
    with problem.limits.watched(lambda: seen.append(program.pivots)):
        program.solve()
    assert any(0 < pivots < program.pivots for pivots in seen)


def test_rough_values_stay_near_the_cost_of_a_ball_where_no_column_covers_a_client():
    instance = mt.Instance(nx.path_graph(9), 9, cost=mt.Power(alpha=0), max_radius=1, weight=None)
    problem = Problem.of(indexed(instance), Limits())
    master = RoughMaster(problem, Solution(np.array([1]), np.ones(1), 1), problem.clients)
    for _ in range(10):
        master.solve()
    assert 1 <= master.values.max() <= 2


@pytest.mark.parametrize(("crowded", "cap"), [(1, 400), (0.5, 700), (0.01, 3200), (0, 3200)])
def test_the_cap_grows_the_more_the_fewer_rows_it_touches(crowded, cap):
    assert widened(100, crowded, 4) == cap
