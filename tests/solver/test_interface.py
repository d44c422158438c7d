"""What `solve` takes and what it gives back."""

import math
import pickle
import random

import networkx as nx
import numpy as np
import polars as pl
import pytest

import msrdc_tab as mt
from tests.oracles import MODES, Case, brute_force, check, gap_case, weighted


def path(*weights):
    return nx.Graph([(i, i + 1, {"weight": w}) for i, w in enumerate(weights)])


@pytest.mark.parametrize("prune", MODES)
def test_labels_of_mixed_types_come_back_whole(prune):
    graph = nx.relabel_nodes(path(1, 1, 9), {1: "0", 2: (1, 2), 3: frozenset("a")})
    result = mt.solve(mt.Instance(graph, 2, cost=mt.Power(2)), prune)
    assert result.balls.rows() == [("0", 1.0, 1.0), (frozenset("a"), 0.0, 0.0)]
    assert result.assignment["client"].to_list() == list(graph)
    assert "optimal: cost 1 with 2 balls" in repr(result)


def test_a_frame_of_edges_and_hop_counts():
    edges = pl.DataFrame({"u": ["a", "b", "c"], "v": ["b", "c", "d"], "weight": [2.5, 2.5, 1.0]})
    assert mt.solve(mt.Instance(edges, 1)).cost == 3.5
    assert mt.solve(mt.Instance(edges, 1, weight=None)).cost == 2


@pytest.mark.parametrize("prune", MODES)
def test_the_empty_graph(prune):
    result = mt.solve(mt.Instance(nx.Graph(), 3), prune)
    assert (result.status, result.cost, result.balls.height) == ("optimal", 0, 0)


@pytest.mark.parametrize(
    "cost",
    [
        lambda r: max(r, 3),
        lambda r: np.maximum(r, 3),
        lambda r: np.max([*np.ravel(r), 3]),
        lambda r: 3 if r < 3 else r,
    ],
)
def test_costs_work_vectorised_or_not(cost):
    graph = path(*range(1, 40))
    expected = mt.solve(mt.Instance(graph, 30, cost=lambda r: float(max(r, 3)))).cost
    assert mt.solve(mt.Instance(graph, 30, cost=cost)).cost == expected


def test_the_same_input_gives_the_same_balls():
    for seed in range(8):
        instance = gap_case(seed).instance()
        assert mt.solve(instance).balls.equals(mt.solve(instance).balls)


def test_instances_and_results_pickle():
    instance = pickle.loads(pickle.dumps(mt.Instance(path(1, 2, 3), 2)))
    assert pickle.loads(pickle.dumps(mt.solve(instance))).cost == 2


def test_stats_account_for_the_work():
    stats = mt.solve(mt.Instance(path(1, 2, 3), 2), "dominance").stats
    assert (stats.width, stats.passes) == (1, 1)
    assert stats.rows > 0
    phases = sum(seconds for phase, seconds in stats.seconds.items() if phase != "total")
    assert stats.seconds["total"] >= phases >= stats.seconds["tables"] > 0


def test_dominance_keeps_fewer_rows_than_none():
    instance = mt.Instance(weighted(nx.cycle_graph(8), lambda: 1), 3)
    assert mt.solve(instance, "dominance").stats.rows < mt.solve(instance, "none").stats.rows


@pytest.mark.parametrize("prune", ["dominance", "none"])
def test_the_plain_modes_solve_no_lp(prune, monkeypatch):
    monkeypatch.delattr("highspy.Highs")
    assert mt.solve(mt.Instance(path(1, 2, 3), 2, max_radius=2), prune).cost == 2


@pytest.mark.parametrize("prune", MODES)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": 1, "max_radius": 1}, "3 facilities are needed, but k is 1"),
        ({"k": 1, "cost": lambda r: 1 if r <= 1 else math.inf}, "3 facilities are needed"),
        ({"k": 1, "existing": [0, 1]}, "2 facilities are needed, 2 of them existing"),
        ({"k": 2, "max_radius": 1, "existing": [0]}, "3 facilities are needed, 1 of them"),
        ({"k": 0}, "1 facility is needed, but k is 0"),
        ({"k": 9, "facilities": [0], "max_radius": 4}, "clients 5, 6 within its largest radius"),
        ({"k": 9, "facilities": []}, "no facility reaches clients 0, 1"),
    ],
)
def test_infeasible_says_why(options, words, prune):
    result = mt.solve(mt.Instance(path(*[1] * 6), **options), prune)
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, math.inf)
    assert words in result.reason


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": -1}, "k is -1"),
        ({"k": 1.5}, "k is 1.5"),
        ({"k": True}, "k is True"),
        ({"clients": [0, "1"]}, "clients: the graph has no vertex '1'"),
        ({"clients": "01"}, "clients must be a collection"),
        ({"facilities": [[0]]}, "facilities must hold vertex labels"),
        ({"existing": [9]}, "existing: the graph has no vertex 9"),
        ({"cost": 2}, "the cost is 2"),
        ({"cost": lambda r: 10 - r}, "decreases from 10 at radius 0"),
        ({"cost": lambda r: r - 1}, "is -1 at radius 0"),
        ({"cost": lambda r: math.nan}, "is nan at radius 0"),
        ({"cost": lambda r: 1 / r}, "fails at radius 0"),
        ({"cost": {0: mt.Power()}, "facilities": [0, 1]}, "no function for facility 1"),
        ({"max_radius": -1}, "max_radius is -1"),
        ({"max_radius": {0: math.nan}}, "max_radius of 0 is nan"),
        ({"cost": lambda r: math.inf, "existing": [0]}, "existing facility 0 has an infinite cost"),
    ],
)
def test_a_bad_instance_is_named(options, words):
    with pytest.raises(mt.InputError, match=words):
        mt.Instance(path(1, 2), **{"k": 1, **options})


@pytest.mark.parametrize("prune", MODES)
def test_a_cost_that_decreases_only_far_out_is_caught_while_solving(prune):
    instance = mt.Instance(path(*[1] * 8), 2, cost=lambda r: 0.5 if r == 6 else r)
    with pytest.raises(mt.InputError, match="decreases"):
        mt.solve(instance, prune)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prune": "fast"}, "prune is 'fast'"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"memory_limit": "2GB"}, "memory_limit is '2GB'"),
        ({"decomposition": 3}, "decomposition has the type int"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(mt.InputError, match=words):
        mt.solve(mt.Instance(path(1), 1), **options)


def test_a_bad_power_is_named():
    with pytest.raises(mt.InputError, match="alpha is -1"):
        mt.Power(-1)
    with pytest.raises(mt.InputError, match="too large for a float"):
        mt.solve(mt.Instance(path(1e9, 1e9), 1, cost=mt.Power(100)))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("digits", [0, 3])
def test_costs_over_twelve_orders_of_magnitude_are_exact(seed, digits):
    rng = random.Random(seed)
    graph = nx.random_labeled_tree(9, seed=seed)
    weighted(graph, lambda: round(10 ** rng.uniform(0, 6)) / 10**digits)
    case = Case(graph, rng.randint(1, 8), list(graph), list(graph), mt.Power(2, seed % 2))
    optimum = brute_force(case)
    for prune in ("bounds", "dominance"):
        result = mt.solve(case.instance(), prune)
        check(case, result, optimum)
        assert digits or result.cost == optimum


@pytest.mark.parametrize("seed", range(12))
def test_weights_with_every_digit_used_over_sixteen_orders_of_magnitude(seed):
    rng = random.Random(seed)
    graph = weighted(nx.random_labeled_tree(9, seed=seed), lambda: 10 ** rng.uniform(-8, 8))
    case = Case(graph, rng.randint(1, 8), list(graph), list(graph), mt.Power())
    result = mt.solve(case.instance())
    assert result.cost == pytest.approx(brute_force(case), rel=1e-11, abs=0)
    radius = dict(result.balls.select("facility", "radius").iter_rows())
    for client, facility, _ in result.assignment.iter_rows():
        assert case.distance(facility, client) <= radius[facility] * (1 + 1e-14)


def test_a_largest_radius_equal_to_a_sum_of_thirds():
    result = mt.solve(mt.Instance(path(*[1 / 3] * 6), 1, max_radius=1))
    assert result.cost == pytest.approx(1)
