"""Local search and windows, in this process, on instances that a MILP can solve."""

import math
import os

import networkx as nx
import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.base.limits import Limits
from msrdc_tab.generate.networks import spanning_tree
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.heuristics.repair import first_plan
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem
from msrdc_tab.scout import rounds
from msrdc_tab.scout.windows import Windows
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.report import make_result
from msrdc_tab.search.run import Run
from msrdc_tab.search.state import State
from tests.oracles import Case, by_milp, check_solution, with_penalties
from tests.solver.settings import apply
from tests.solver.test_random import fractional_case, local_case, mixed_case, one_way_case

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "14")))


def explored(case, work):
    """Checks each solution by the definition. Returns the costs, from the start's on."""
    problem = Problem.of(indexed(case.instance()), Limits())
    state = State(problem, Run())
    try:
        Driver(problem, state.run).start(state)
    except Infeasible:
        return []
    if state.incumbent is None or state.is_settled:
        return []
    costs = [make_result(state, "limit", None).cost]
    for done, found in rounds.Exploration(Terrain.of(problem, state.incumbent), state.incumbent):
        if found:
            state.incumbent = problem.solution(found.centres, found.radii)
            check_solution(case, result := make_result(state, "limit", None))
            costs.append(result.cost)
        if done > work:
            break
    return costs


@pytest.fixture
def local_search(monkeypatch):
    pytest.importorskip("numba")
    apply(
        monkeypatch,
        {
            "compiled_from": 0,
            "scout.rounds._FIRST": 0.01,
            "heuristics.local.annealing._FIRST": 0,
            "heuristics.local.annealing._DISTRICTS": 20,
        },
    )


@pytest.mark.usefixtures("local_search")
@pytest.mark.parametrize("seed", SEEDS)
def test_every_solution_is_valid(seed, monkeypatch):
    from msrdc_tab.heuristics.local import coarse

    case = [mixed_case, local_case, fractional_case, one_way_case][seed % 4](seed // 4)
    case = with_penalties(case, seed) if seed % 3 == 0 else case
    if seed % 5 < 2:  # Few working clients, few hubs, and little room for their lists.
        monkeypatch.setattr("msrdc_tab.heuristics.local.working._NET", (0, 0.1))
        monkeypatch.setattr("msrdc_tab.heuristics.local.annealing._HUBS", 2)
        monkeypatch.setattr("msrdc_tab.heuristics.local.annealing.ROOM", 20)
        monkeypatch.setattr("msrdc_tab.heuristics.local.reach.ROOM", 20)
    if seed % 7 < 4:
        monkeypatch.setattr(coarse, "_FIRST", 4)
        monkeypatch.setattr(coarse, "_PER_BALL", 0)
    optimum = by_milp(case)
    assert min(explored(case, 0.1), default=math.inf) >= (optimum or 0) * (1 - 1e-12)


def town(cost, k=None, **more):
    graph, random = (
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)),
        np.random.default_rng(1),
    )
    nx.set_edge_attributes(
        graph, {edge: int(random.integers(5, 15)) for edge in graph.edges}, "weight"
    )
    return Case(graph, k or len(graph), list(graph), list(graph), cost, **more)


TOWNS = {
    "fewest balls": lambda: town(mt.Power(alpha=0), max_radius=22),
    "masts": lambda: town(mt.Power(alpha=2, fixed=300), max_radius=30),
    "most clients": lambda: town(
        mt.Power(scale=0), 4, max_radius=22, penalty=dict.fromkeys(range(81), 1)
    ),
}


@pytest.mark.usefixtures("local_search")
@pytest.mark.parametrize("kind", TOWNS)
def test_local_search_alone_comes_close_to_the_optimum(kind, monkeypatch):
    def idle(windows, plan):
        windows._limits.work += 0.01

    monkeypatch.setattr(Windows, "improved", idle)
    case = TOWNS[kind]()
    costs, optimum = explored(case, 0.5), by_milp(case)
    assert costs[-1] <= 1.02 * optimum < costs[0]


@pytest.mark.usefixtures("local_search")
@pytest.mark.parametrize("penalty", [None, 40_000])
def test_a_sample_of_the_clients_gives_a_good_plan_for_all(penalty, monkeypatch):
    from msrdc_tab.heuristics.local import coarse

    monkeypatch.setattr(coarse, "_FIRST", 300)
    monkeypatch.setattr(coarse, "_PER_BALL", 0)
    instance = mt.Instance(spanning_tree(1000), 5, cost=mt.Power(2), penalty=penalty)
    problem = Problem.of(indexed(instance), Limits())
    terrain = Terrain.of(problem, start := first_plan(problem))
    plan = np.full(1000, -1.0)
    plan[start.centres] = start.radii
    search = coarse.Coarse(terrain, terrain.problem(), plan)
    costs = [terrain.cost(found) for found in search.run(plan, 0.1) if found is not None]
    optimum = mt.solve(instance).cost
    assert search._fine is None
    assert optimum <= min(costs) <= 1.2 * optimum < start.cost


@pytest.mark.parametrize("kind", TOWNS)
def test_windows_alone_improve_the_start(kind):
    costs = explored(TOWNS[kind](), 0.4)
    assert costs[-1] < 0.95 * costs[0]


def test_warming_compiles_all_that_a_scout_needs(local_search):
    from msrdc_tab.heuristics.local import annealing, weighting, working
    from msrdc_tab.scout import warming

    warming.warm()
    kernels = annealing._sweeps, weighting._swaps, weighting._undominated, working._reaching
    kernels = [kernel.__wrapped__ for kernel in kernels]
    assert all(kernel.signatures for kernel in kernels)
    for kind in TOWNS.values():
        explored(kind(), 0.05)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
