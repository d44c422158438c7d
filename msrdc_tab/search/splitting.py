"""Quick solutions with very many balls, from a few searches of the whole graph each."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.graph.edges import Edges
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.heuristics import nearest_facilities


def split(problem: Problem, centres: Ints) -> Iterator[Solution | None]:
    """Splits the wider half of the clusters, again and again, until there are k."""
    metric, count = problem.metric, 0
    site_near = metric.nearest(problem.facilities)[1]
    centres = np.union1d(centres, problem.instance.existing)
    while len(centres) > count and (spare := problem.k - problem.uses[centres].sum()):
        problem.limits.check()
        count = len(centres)
        distance, owner = metric.nearest(centres)
        ends = _highest(distance, owner, problem.clients)
        widest = ends[np.argsort(-distance[ends], kind="stable")[: min(spare, count // 2 + 1)]]
        centres = np.union1d(centres, site_near[widest])
        for _ in range(3):
            centres = _recentred(problem, centres)
        yield nearest_facilities(problem, centres)


def _recentred(problem: Problem, centres: Ints) -> Ints:
    """Moves each new centre between two far ends of its cluster. In a tree that is its middle."""
    edges, clients, sites = problem.metric.edges, problem.clients, problem.facilities
    distance, owner = problem.metric.nearest(centres)
    inner = owner[edges.tails] == owner[edges.heads]
    apart = Edges(edges.size, edges.tails[inner], edges.heads[inner], edges.lengths[inner]).matrix
    radius = np.zeros(edges.size)
    for _ in range(2):
        problem.limits.check()
        distance = dijkstra(apart, indices=_highest(distance, owner, clients), min_only=True)
        radius = np.maximum(radius, distance)
    problem.limits.check()
    middles = _highest(-radius, owner, sites[np.isfinite(radius[sites])])
    return np.union1d(middles[problem.uses[owner[middles]] > 0], problem.instance.existing)


def _highest(values: Floats, owner: Ints, among: Ints) -> Ints:
    """Of some vertices, the one of highest value in each cluster."""
    return among[highest(values[among], owner[among])]
