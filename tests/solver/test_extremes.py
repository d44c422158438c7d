"""Extreme lengths, costs, penalties, radii and limits, against exact fractions."""

import itertools
import math
import os
import random
import sys
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import msrdc_tab as mt
from tests.oracles import (
    MODES,
    by_milp,
    fractional_case,
    gap_case,
    local_case,
    one_way,
    random_case,
)

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "16")))
LARGEST = sys.float_info.max
MARKERS = [2**63 - 1, 2**31 - 1, 3.4e38, 1e30, 1e60, 1e100, 1e150, LARGEST]
ANYTHING = [*MARKERS, 3.4028235e38, 1e19, 1e300, 1e-300, 1e-150, 1e-20, 1 / 3, 0.1, 0, 1, 500]


def exact(number):
    return Fraction(str(float(number)))


def distances(case):
    graph = case.graph.reverse() if case.travel == "to-facility" else case.graph
    return dict(nx.all_pairs_dijkstra_path_length(graph, weight=lambda *e: exact(e[2]["weight"])))


def price(case, facility, radius):
    limit, g = (v[facility] if isinstance(v, dict) else v for v in (case.max_radius, case.cost))
    if limit is not None and radius > exact(limit):
        return None
    return exact(g.fixed) + exact(g.scale) * radius**g.alpha


def optimum(case):
    far, best = distances(case), {(frozenset(), 0): 0}
    for f in case.facilities:
        after, near = {} if f in case.existing else dict(best), far[f]
        radii = {0, *(near[c] for c in case.clients if c in near)}
        for ((covered, used), paid), radius in itertools.product(best.items(), radii):
            if used < case.k and (cost := price(case, f, radius)) is not None:
                ball = {c for c in case.clients if c in near and near[c] <= radius}
                key = covered | ball, used + 1
                after[key] = min(paid + cost, after.get(key, math.inf))
        best = after
    totals = [
        cost + sum(exact(case.penalty[c]) for c in left)
        for (covered, _), cost in best.items()
        if (left := set(case.clients) - covered) <= case.penalty.keys()
    ]
    return min(totals, default=None)


def extreme_case(seed, values, everywhere):
    """Some lengths are among `values`; with `everywhere`, costs, penalties and radii too."""
    rng, case = random.Random(seed), random_case(seed, 2, 7, 4)
    values = rng.sample(values, rng.choice([1, 1, 2, 3]))

    def number(usual):
        return rng.choice(values) if everywhere and rng.random() < 0.3 else usual

    def cost():
        return mt.Power(rng.choice([0, 1, 1, 2]), number(rng.choice([0, 0, 7])), number(1))

    for edge in case.graph.edges.values():
        if rng.random() < 0.35:
            edge["weight"] = rng.choice(values)
    case.cost = {f: cost() for f in case.facilities} if seed % 5 == 0 else cost()
    case.max_radius = number(rng.choice([None, None, 2, 60, values[0]]))
    case.existing = case.facilities[: seed % 7 == 0]
    if seed % 3 == 0:
        fines = {c: number(rng.randint(0, 50)) for c in case.clients if rng.random() < 0.8}
        case.penalty = {c: min(fine, LARGEST / 8) for c, fine in fines.items()}
    return one_way(case, seed) if seed % 4 == 0 else case


def is_close(value, wanted):
    """Floats hold nothing below 1e-308, so such a cost counts as 0."""
    return abs(exact(value) - wanted) <= wanted / 10**9 + exact(1e-307)


def check_claims(status, cost, lower, best):
    if best is None:
        assert status != "optimal" and cost is None
        return
    assert status != "infeasible"
    assert exact(lower) <= best or is_close(lower, best)
    assert cost is None or exact(cost) >= best or is_close(cost, best)
    assert status != "optimal" or is_close(cost, best)


def check_cover(case, result):
    far, radius = distances(case), dict(result.balls.select("facility", "radius").iter_rows())
    for client, facility, distance in result.assignment.iter_rows():
        assert is_close(distance, far[facility][client]) and distance <= radius[facility]
        assert price(case, facility, far[facility][client] * (1 - exact(1e-14))) is not None
    left = set(case.clients) - set(result.assignment["client"])
    assert left == set(result.uncovered["client"]) <= case.penalty.keys()


@pytest.mark.parametrize("seed", SEEDS)
def test_markers_for_no_way_get_an_answer_in_every_mode(seed):
    case = extreme_case(seed, MARKERS[:-1], everywhere=False)
    if (best := optimum(case)) is not None and best > 1e300:
        case.cost, best = mt.Power(), optimum(case)
    for prune in MODES:
        result = mt.solve(case.instance(), prune, keep_tables=seed % 4 == 1)
        assert result.status == ("infeasible" if best is None else "optimal"), result.reason
        check_claims(result.status, result.cost, result.lower_bound, best)
        if best is not None:
            check_cover(case, result)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_numbers_give_the_right_result_or_a_refusal_that_names_edges(seed):
    case = extreme_case(seed, ANYTHING, everywhere=True)
    best = optimum(case)
    for prune in MODES[:2]:
        try:
            result = mt.solve(case.instance(), prune)
        except mt.InputError as refusal:
            assert "edges (" in str(refusal)
            continue
        check_claims(result.status, result.cost, result.lower_bound, best)
        assert result.status != "limit" or "edges (" in result.reason
        if result.cost is not None:
            check_cover(case, result)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_every_point_of_a_curve_is_true(seed):
    case = extreme_case(seed, ANYTHING if seed % 2 else MARKERS[:-2], everywhere=seed % 2)
    for k, *point in mt.curve(replace(case, k=4).instance(), MODES[seed // 3 % 2]).iter_rows():
        check_claims(*point, optimum(replace(case, k=k)))
        assert seed % 2 or point[0] != "limit"


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_extremes_that_change_nothing_in_instances_that_need_the_lp(seed):
    rng, case = random.Random(seed), [gap_case, local_case, fractional_case][seed // 2 % 3](seed)
    alpha, fixed = rng.choice([(2, 0), (2, 400), (1, 1)])
    case.cost = mt.Power(alpha, fixed)
    if (best := by_milp(case)) is None:
        return
    factor = rng.choice([1, 1, 1e-290, 1e-30, 1e30, 1e250])
    case.cost = mt.Power(alpha, fixed * factor, factor)
    for vertex in rng.sample(case.clients, 5):
        case.penalty[vertex] = min(rng.choice(MARKERS[2:]) * max(factor, 1), LARGEST / 8)
    for ends in rng.sample(sorted(nx.non_edges(case.graph)), 5):
        case.graph.add_edge(*ends, weight=rng.choice(MARKERS))
    case.graph.add_edge(0, "far", weight=rng.choice(MARKERS))
    case.facilities = [*case.facilities, "far"]
    result = mt.solve(case.instance(), time_limit=60)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best * factor, 1e-9, 0))


@pytest.mark.parametrize("huge", [1e99, LARGEST, 10**400, math.inf])
def test_huge_limits_are_no_limits(huge):
    instance = mt.Instance(nx.grid_2d_graph(3, 3), 1, weight=None, max_radius=huge)
    for prune in ("bounds", "dominance"):
        result = mt.solve(instance, prune, huge, huge, keep_tables=True)
        assert (result.status, result.cost) == ("optimal", 2)


def test_a_cost_that_overflows_matters_only_if_it_must_be_paid():
    edges = [("a", "b", 3), ("b", "c", LARGEST), ("c", "d", 4)]
    for cost in (mt.Power(2), lambda r: r**2):
        assert mt.solve(mt.Instance(edges, 2, cost=cost)).cost == 25
        with pytest.raises(mt.InputError, match=r"too large for a float.*'b' to 'c'"):
            mt.solve(mt.Instance(edges, 1, cost=cost))


def test_a_tiny_edge_beyond_the_largest_radius_counts():
    edges = [("a", "b", 500), ("b", "c", 1e-300)]
    assert mt.solve(mt.Instance(edges, 1, facilities=["a"], max_radius=500)).status == "infeasible"


def test_minutes_that_were_seconds_still_tie():
    rng = random.Random(0)
    for _ in range(20):
        cuts = [0, *sorted(rng.sample(range(1, 480), 12)), 480]
        edges = [(a, b, (b - a) / 60) for a, b in itertools.pairwise(cuts)]
        result = mt.solve(mt.Instance(edges, 1, facilities=[0], max_radius=8))
        assert (result.status, result.cost) == ("optimal", pytest.approx(8))
