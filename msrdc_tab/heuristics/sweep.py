"""A solution for a long, thin network: equal parts, cut off one by one from its end."""

import numpy as np

from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem, Solution

_CENTRES = 16
"""How many facilities around the middle of a part are tried."""
_MOST_VISITS = 20_000_000
"""Each ball takes a search of all clients, and so many visits take some seconds."""


def sweeping_suits(problem: Problem) -> bool:
    return problem.is_thin and 0 < problem.k * len(problem.clients) < _MOST_VISITS


def swept(problem: Problem) -> Solution | None:
    """Each ball is the cheapest that holds the first client left and its share of the rest.

    A client counts for the length of its edges, so that the parts are equally long.
    """
    metric, sites, edges = problem.metric, problem.sites.usable, problem.metric.edges
    left = problem.clients[np.argsort(metric.walk[problem.clients])]
    weight = edges.matrix.sum(axis=0) / np.maximum(np.diff(edges.matrix.indptr), 1) + 1
    centres: list[int] = []
    radii, size = [], problem.k + len(problem.instance.existing)
    while len(left) and len(centres) < problem.k:
        problem.limits.check()
        share = weight[left].sum() / (size - len(centres)) * (1 - 1e-9)
        far = metric.nearest(left[:1])[0]
        order = left[np.argsort(far[left], kind="stable")]
        span = far[order[np.searchsorted(np.cumsum(weight[order]), share)]]
        near = sites[far[sites] < np.inf]
        if span == np.inf or not len(near):
            return None
        near = near[np.argsort(np.abs(far[near] - span / 2), kind="stable")[:_CENTRES]]
        reach = np.minimum(far[near] + span, problem.sites.reach[near])
        balls = Balls.along(problem, near, metric.nearby(near, reach, left))
        held = balls.profits(weight[left]) + balls.costs
        if not len(good := np.flatnonzero((held >= share) & (balls.radii >= far[balls.centres]))):
            return None
        best = good[np.lexsort((-held[good], balls.costs[good]))[0]]
        centres.append(balls.centres[best])
        radii.append(balls.radii[best])
        left = np.delete(left, balls.members[balls.first[best] : balls.stop[best]])
    return repaired(problem, np.array(centres, np.int64), np.array(radii))
