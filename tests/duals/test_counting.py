"""The counting bound is what its definition says, and never above the optimum."""

import math
import random

import networkx as nx
import pytest

import msrdc_tab as mt
from msrdc_tab.duals.counting import counted_bound
from tests.duals.problems import SEEDS, problem_of, solvable_case
from tests.oracles import Case, brute_force, by_milp, check, random_cost, weighted
from tests.solver.settings import apply


def by_definition(case):
    balls = [
        (len(ball), cost - (case.price(f, 0) if f in case.existing else 0))
        for f in case.facilities
        for _, cost, ball in case.balls_of(f)
    ]
    least = [0] + [math.inf] * len(case.clients)
    for _ in range(min(case.k, len(case.clients) + len(case.existing))):
        least = [
            min(so_far, *(cost + least[max(count - size, 0)] for size, cost in balls))
            for count, so_far in enumerate(least)
        ]
    return least[-1]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_against_its_definition_and_a_milp(seed):
    case, optimum = solvable_case(seed)
    problem = problem_of(case)
    bound = counted_bound(problem, 2 * optimum + 1)
    assert bound == pytest.approx(by_definition(case), rel=1e-12, abs=1e-9)
    assert bound + problem.base_cost <= optimum * (1 + 1e-12)
    assert counted_bound(problem, bound / 2) == pytest.approx(bound / 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_unit_networks_with_counting_at_once(seed, monkeypatch):
    rng = random.Random(seed)
    size, length = rng.randint(5, 13), rng.choice([1, 3, 0.5])
    shape = rng.choice([nx.path_graph, nx.cycle_graph, nx.ladder_graph, nx.circular_ladder_graph])
    graph = weighted(shape(size), lambda: length)
    case = Case(graph, rng.randint(2, 5), list(graph), list(graph), random_cost(rng))
    case.existing = rng.sample(case.facilities, rng.choice([0, 0, 1]))
    apply(monkeypatch, "thin")
    oracle = brute_force if len(graph) <= 10 else by_milp
    check(case, mt.solve(case.instance()), oracle(case))
