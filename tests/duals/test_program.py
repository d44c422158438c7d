"""The LP on HiGHS, and the master over it."""

import networkx as nx
import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.firstorder import RoughMaster
from msrdc_tab.duals.program import Program
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem, Solution
from tests.solver.settings import apply


def test_a_long_run_of_the_simplex_method_counts_its_work_as_it_goes(monkeypatch):
    apply(monkeypatch, {"duals.program._LONG": (1, 1)})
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
    master = RoughMaster(
        problem, Solution(np.array([1]), np.ones(1), 1), problem.clients, problem.clients[:0]
    )
    for _ in range(10):
        master._step()
    assert 1 <= master.values.max() <= 2


def test_a_call_that_highs_refuses_is_an_error():
    problem = Problem.of(indexed(mt.Instance([(0, 1, 1)], 1)), Limits())
    with pytest.raises(AssertionError, match="refused changeColsBounds"):
        Program(problem, 1, 1, 0, 2).limit(np.array([7]), 1)


def test_duals_give_each_client_its_own_value_whichever_are_asked_for():
    clients, nobody = np.array([9, 2, 5]), np.zeros(0, np.int64)
    duals = Duals.of_clients(clients, np.array([90.0, 20, 50]), nobody, np.zeros(0), nobody, 1)
    assert duals.of(np.array([5, 3, 2, 12])).tolist() == [50, 0, 20, 0]
    assert duals.of(np.array([3])).tolist() == [0]


@pytest.mark.parametrize(("failures", "is_warm"), [(1, True), (2, False)])
def test_a_failed_run_is_repeated_from_its_basis_and_then_from_nothing(
    failures, is_warm, monkeypatch
):
    problem = Problem.of(indexed(mt.Instance(nx.cycle_graph(31), 31, weight=None)), Limits())
    covers = problem.metric.covers(problem.clients, np.ones(31), problem.clients)
    program, pivots, run = Program(problem, 31, 10, 0, 31), [], Program._run
    program.add_columns(np.ones(31), np.ones(31, np.int32), covers)

    def failing(program):
        is_solved = run(program)
        pivots.append(program.pivots)
        return is_solved and len(pivots) > failures

    monkeypatch.setattr(Program, "_run", failing)
    program.solve()
    assert program.value == pytest.approx(31 / 3)
    assert len(pivots) == failures + 1
    assert (pivots[-1] == pivots[0]) == is_warm
