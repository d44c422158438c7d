"""Splitting gives real solutions, and uses a large k."""

import networkx as nx
import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.search.heuristics import first_sites
from msrdc_tab.search.splitting import split
from tests.bounds.problems import SEEDS, problem_of, solvable_case
from tests.oracles import Case, weighted


@pytest.mark.parametrize("seed", SEEDS)
def test_every_solution_covers_all_clients(seed):
    case, _ = solvable_case(seed)
    case.cost, case.max_radius = mt.Power(2), None
    case.k = len(case.graph)
    problem = problem_of(case)
    for found in split(problem, first_sites(problem)):
        balls = zip(found.centres.tolist(), found.radii / problem.metric.scale, strict=True)
        assert set().union(*(case.ball(*ball) for ball in balls)) == set(case.clients)
        assert set(found.centres.tolist()) <= set(case.facilities)


def test_a_path_is_split_into_k_clusters_near_the_optimum():
    graph = weighted(nx.path_graph(3300), lambda: 1)
    problem = problem_of(Case(graph, 300, list(graph), list(graph), mt.Power(2)))
    *_, last = split(problem, np.array([0]))
    assert len(last.centres) == 300
    assert 300 * 5**2 <= last.cost <= 1.25 * 300 * 5**2
