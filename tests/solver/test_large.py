"""Deep, wide and tie-ridden networks whose optimum is known by counting; and the public suite."""

import csv
import math
import os

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.base.limits import Stopped
from msrdc_tab.duals.simplex import SimplexMaster
from msrdc_tab.generate.networks import spanning_tree
from msrdc_tab.search.state import State
from tests.oracles import Case, by_milp, check, weighted
from tests.shared import SHARED, needs_shared
from tests.solver.settings import apply


def unit(graph):
    return weighted(graph, lambda: 1)


def tiled(size, k, alpha):
    """The optimum on a unit path or cycle: radii r cover 2r + 1 each, and share the rest evenly."""
    radius, larger = divmod((size - k + 1) // 2, k)
    return larger * (radius + 1) ** alpha + (k - larger) * radius**alpha


def test_a_path_of_5000_vertices():
    result = mt.solve(mt.Instance(unit(nx.path_graph(5000)), 5))
    assert (result.status, result.cost) == ("optimal", tiled(5000, 5, 1))


def test_tables_along_a_path_deeper_than_pythons_stack():
    instance = mt.Instance(unit(nx.path_graph(1500)), 2, [0, 1000, 1499], [500, 750, 1490])
    result = mt.solve(instance, "dominance")
    assert (result.status, result.cost) == ("optimal", 509)
    assert result.stats.rows > 3000


@pytest.mark.parametrize("prune", ["bounds", "dominance"])
def test_a_star_of_2000_leaves(prune):
    graph = nx.Graph([(0, leaf, {"weight": 1 + max(leaf - 1997, 0)}) for leaf in range(1, 2001)])
    result = mt.solve(mt.Instance(graph, 3, cost=mt.Power(2)), prune)
    assert (result.status, result.cost) == ("optimal", 4)


@pytest.mark.parametrize("alpha", [1, 2])
@pytest.mark.parametrize("k", [3, 10, 43, 150, 301])
@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
def test_unit_paths_and_cycles(shape, k, alpha):
    result = mt.solve(mt.Instance(unit(shape(301)), k, cost=mt.Power(alpha)))
    assert (result.status, result.cost) == ("optimal", tiled(301, k, alpha))


def test_counting_settles_a_cycle_that_the_lp_cannot():
    result = mt.solve(mt.Instance(unit(nx.cycle_graph(500)), 3, cost=mt.Power(2)))
    assert (result.status, result.cost, result.stats.passes) == ("optimal", tiled(500, 3, 2), 0)


def test_a_long_path_with_a_ball_for_every_other_vertex():
    result = mt.solve(mt.Instance(unit(nx.path_graph(2000)), 1000))
    assert (result.status, result.cost) == ("optimal", tiled(2000, 1000, 1))


@pytest.mark.parametrize("cost", [mt.Power(), mt.Power(2), mt.Power(2, 3)])
@pytest.mark.parametrize("k", [4, 13, 48])
def test_a_narrow_unit_grid(k, cost):
    graph = unit(nx.grid_2d_graph(3, 16))
    case = Case(graph, k, list(graph), list(graph), cost)
    check(case, mt.solve(case.instance()), by_milp(case))


def test_the_first_pricing_of_many_balls_already_gives_a_bound(monkeypatch):
    def stop(state, duals):
        take(state, duals)
        raise Stopped("after one pricing")

    take = State.take
    monkeypatch.setattr(State, "take", stop)
    result = mt.solve(mt.Instance(spanning_tree(10_000), 100, cost=mt.Power(2)))
    assert result.status == "limit"
    assert result.lower_bound > result.cost / 10


@pytest.mark.parametrize(("most", "is_early"), [(100, True), (6000, False)])
def test_only_a_large_cover_gets_a_good_plan_before_its_lp(most, is_early, monkeypatch):
    apply(monkeypatch, {"small_cover": (most, 10**6)})
    instance = mt.Instance(unit(nx.grid_2d_graph(6, 40)), 240, cost=mt.Power(0), max_radius=3)
    seen = []
    mt.solve(instance, gap=0.2, progress=seen.append)
    first = min(event.cost for event in seen if event.phase == "heuristics")
    assert (first < 60) == is_early


def test_one_huge_ball_among_balls_of_radius_0_stays_with_the_simplex_method(monkeypatch):
    slow, is_slow = [], SimplexMaster.is_slow.fget
    apply(monkeypatch, {"patience": (0, math.inf)})
    monkeypatch.setattr(SimplexMaster, "is_slow", property(lambda m: slow.append(is_slow(m))))
    mt.solve(mt.Instance(spanning_tree(1000, loops=0.04), 60), gap=0.05)
    assert slow
    assert not any(slow)


def suite():
    """Every fifth case, or with MSRDC_SUITE=all every one."""
    if not SHARED.is_dir():
        return [pytest.param(None, id="suite")]
    with (SHARED / "suite/cases.csv").open(newline="") as lines:
        rows = list(csv.DictReader(lines))
    step = 1 if os.environ.get("MSRDC_SUITE") == "all" else 5
    return [pytest.param(row, id=row["name"]) for row in rows[::step]]


@needs_shared
@pytest.mark.parametrize("row", suite())
def test_the_public_suite(row):
    folder = SHARED / "suite"
    lists = {role: folder / row[role] for role in ("clients", "facilities") if row[role]}
    costs = {name: float(row[name]) for name in ("alpha", "fixed")}
    result = mt.solve(load_instance(folder / row["graph"], int(row["k"]), **costs, **lists))
    assert (result.status, result.cost) == ("optimal", float(row["optimum"]))
