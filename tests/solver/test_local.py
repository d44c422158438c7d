"""Many small balls on a large network."""

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab import load_instance
from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.graph.nearby import Nearby
from msrdc_tab.heuristics.clusters import multiplied
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem
from tests.shared import SHARED, needs_shared


def dominating(graph, **options):
    return mt.Instance(graph, len(graph), cost=mt.Power(0), weight=None, max_radius=1, **options)


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
def test_a_third_of_a_long_path_or_cycle_dominates_it(shape):
    result = mt.solve(dominating(shape(5000)))
    assert (result.status, result.cost) == ("optimal", 1667)


def test_the_domination_number_of_a_grid_comes_from_the_tables():
    result = mt.solve(dominating(nx.grid_2d_graph(8, 8)))
    assert (result.status, result.cost) == ("optimal", 16)
    result = mt.solve(dominating(nx.grid_2d_graph(5, 40)))
    assert (result.status, result.cost) == ("optimal", (6 * 40 + 8) // 5)
    assert result.stats.passes


def test_the_distances_looked_at_follow_the_size_of_the_balls(monkeypatch):
    seen, within = [], Nearby.within
    monkeypatch.setattr(Nearby, "within", lambda *a: seen.append(a[0][2].size) or within(*a))
    assert mt.solve(dominating(nx.random_labeled_tree(30_000, seed=0))).status == "optimal"
    assert 30_000 < sum(seen) < 30_000**2 / 20


def test_a_stop_in_the_first_large_lp_leaves_a_good_solution(monkeypatch):
    def stop(*_):
        raise Stopped("stopped")

    monkeypatch.setattr("msrdc_tab.search.bounded.Relaxation", stop)
    result = mt.solve(dominating(nx.grid_2d_graph(60, 60)))
    optimum = 62 * 62 // 5 - 4
    assert result.status == "limit"
    assert 0.9 * optimum < result.lower_bound <= optimum <= result.cost < 1.3 * optimum


def test_tables_of_small_balls_cover_every_client():
    result = mt.solve(dominating(nx.random_labeled_tree(2000, seed=1)), keep_tables=True)
    assert len(result.tables.clients) == 2000
    assert result.tables.trace().drop_nulls("facility").height == result.cost


@needs_shared
def test_a_pace_instance_of_3053_vertices():
    path = SHARED / "suite/networks/pace25_022.csv"
    result = mt.solve(load_instance(path, 3053, alpha=0, max_radius=1))
    assert (result.status, result.cost) == ("optimal", 902)


def test_the_first_solution_on_a_one_way_ring_has_few_balls():
    ring = [(vertex, (vertex + 1) % 600, 1) for vertex in range(600)]
    instance = mt.Instance(ring, 600, cost=mt.Power(alpha=0), max_radius=19, travel="from-facility")
    assert len(multiplied(Problem.of(indexed(instance), Limits())).centres) <= 2 * 600 // 20
