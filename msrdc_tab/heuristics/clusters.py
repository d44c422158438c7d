"""Solutions from a few searches of the whole graph, however many balls they have."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Ints, highest, highest_among
from msrdc_tab.heuristics.repair import around, outposts, repaired
from msrdc_tab.problem.problem import Problem, Solution

_FEW = 300
"""Up to so many clients that lie far apart, whole rows of their distances are worth keeping."""


def multiplied(problem: Problem) -> Solution | None:
    """The best of ever more sites, each at the client that is farthest from a site before it."""
    nobody, home = problem.clients[:0], problem.sites.home[0]
    clients, best = problem.clients[home[problem.clients] >= 0], None
    found = around(problem, nobody) or repaired(problem, nobody, np.zeros(0))
    while found and (best is None or found.cost < best.cost):
        problem.limits.check()
        best, sites = found, np.union1d(found.centres, problem.instance.existing)
        if problem.cost(best.centres, 0 * best.radii).sum() >= best.cost:
            break  # Smaller balls would cost no less.
        new = outposts(problem, clients, *problem.metric.closest(sites, np.arange(len(home))))
        found = around(problem, np.union1d(sites, new))
    return best


def spread(problem: Problem, count: int, keep: bool = True) -> Ints:
    """Up to `count` clients, each about as far as can be from those before it."""
    clients, metric, component = problem.clients, problem.metric, problem.metric.component
    far = metric.closest(clients[highest(clients, component[clients])], clients)[0]
    picked, owner, everyone = clients[:0], component[clients], np.arange(len(clients))
    # A few such clients become the LP's first rows, so their distances will be wanted again.
    is_kept = keep and count < _FEW and not problem.sites.is_limited
    while len(picked) < count and len(clients):
        problem.limits.check()
        ends = highest_among(far, owner, everyone)
        ends = ends[np.argsort(-far[ends], kind="stable")]
        is_far = (far[ends] > far[ends[0]] / 2) | np.isinf(far[ends])
        ends = ends[is_far] if len(picked) else ends
        if not len(new := clients[ends[: count - len(picked)]]):
            break
        far = far if len(picked) else np.full(len(clients), np.inf)
        picked = np.append(picked, new)
        if is_kept:
            metric.expect(picked)
        away, source = metric.closest(new, clients)
        owner, far = np.where(away < far, source, owner), np.minimum(away, far)
    return picked


def clustered(problem: Problem, seeds: Ints) -> Solution | None:
    """Clusters around some clients and the existing facilities, each served from its middle."""
    homes = problem.sites.home[0][seeds]
    centres = np.union1d(homes[homes >= 0], problem.instance.existing)
    for _ in range(1 + (len(seeds) > 1)):
        centres = _recentred(problem, centres)
    return around(problem, centres)


def _recentred(problem: Problem, centres: Ints) -> Ints:
    """Moves each new centre between two far ends of its cluster. In a tree that is its middle."""
    edges, clients, sites = problem.metric.edges.sketch, problem.clients, problem.sites.usable
    distance, owner = edges.nearest(centres)
    apart = edges.inside(owner).matrix
    radius, clients = np.zeros(edges.size), clients[owner[clients] >= 0]
    if not len(clients):
        return centres
    for _ in range(2):
        problem.limits.check()
        distance = dijkstra(apart, indices=highest_among(distance, owner, clients), min_only=True)
        radius = np.maximum(radius, distance)
    middles = highest_among(-radius, owner, sites[np.isfinite(radius[sites])])
    return np.union1d(middles[problem.uses[owner[middles]] > 0], problem.instance.existing)
