"""Solutions from a few searches of the whole graph, however many balls they have."""

from itertools import count

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.graph.edges import Edges
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.problem import Problem, Solution


def assigned(problem: Problem, sites: Ints) -> Solution | None:
    """Each client goes to the nearest of `sites`, if that is a solution. It looks at no limit."""
    distance, owner = problem.metric.nearest(sites)
    distance, owner = distance[problem.clients], owner[problem.clients]
    served = distance <= problem.sites.reach[owner]
    if (problem.penalties[problem.clients[~served]] == np.inf).any():
        return None
    radii = np.full(problem.instance.network.size, -1.0)
    np.maximum.at(radii, owner[served], distance[served])
    centres = np.flatnonzero(radii >= 0)
    if problem.uses[centres].sum() > problem.k:
        return None
    return problem.solution(centres, radii[centres])


def first_sites(problem: Problem) -> Ints:
    """The existing facilities, and one more for each component that needs one."""
    component, existing, sites = problem.metric.component, problem.instance.existing, problem.sites
    needy = component[problem.clients[problem.penalties[problem.clients] == np.inf]]
    free = sites.usable[np.isin(component[sites.usable], np.setdiff1d(needy, component[existing]))]
    return np.concatenate([existing, free[highest(sites.reach[free], component[free])]])


def grown(problem: Problem) -> Solution | None:
    """The best of ever more sites, each at the client that is farthest from a site before it."""
    sites, home, reach = problem.instance.existing, problem.sites.home[0], problem.sites.reach
    clients, best = problem.clients[home[problem.clients] >= 0], None
    for turn in count():
        problem.limits.check()
        far = problem.metric.nearest(sites, reach[sites])[0]
        left = clients[(far[clients] > 0) & (problem.penalties[clients] == np.inf)]
        if not len(left):
            found = assigned(problem, sites) or repaired(problem, sites, reach[sites])
            if found is None or (best and found.cost >= best.cost) or not len(clients):
                break
            best, left = found, clients
        # Where parts cannot reach one another, they would get a site only one at a time.
        if turn < 3 * len(clients).bit_length():
            owner = problem.metric.closest(sites, np.arange(len(far)))[1] + 1
            # Along one-way streets, only a site at the near end of what is left can cover it.
            is_near = problem.metric.edges.is_directed and turn % 2
            left = _highest(-far if is_near else far, owner, left)
        if problem.uses[sites := np.union1d(sites, home[left])].sum() > problem.k:
            break
    return best or repaired(problem, sites, reach[sites])


def spread(problem: Problem, count: int, keep: bool = True) -> Ints:
    """Up to `count` clients, each about as far as can be from those before it."""
    clients, metric, component = problem.clients, problem.metric, problem.metric.component
    far = metric.closest(clients[highest(clients, component[clients])], clients)[0]
    picked, owner, everyone = clients[:0], component[clients], np.arange(len(clients))
    # A few such clients become the LP's first rows, so their distances will be wanted again.
    is_kept = keep and count < problem.settings.many_balls and not problem.sites.is_limited
    while len(picked) < count and len(clients):
        problem.limits.check()
        ends = _highest(far, owner, everyone)
        ends = ends[np.argsort(-far[ends], kind="stable")]
        ends = ends[far[ends] > far[ends[0]] / 2] if len(picked) else ends
        if not len(new := clients[ends[: count - len(picked)]]):
            break
        far = far if len(picked) else np.full(len(clients), np.inf)
        picked = np.append(picked, new)
        if is_kept:
            metric.inward.remember(picked)
        away, source = metric.closest(new, clients)
        owner, far = np.where(away < far, source, owner), np.minimum(away, far)
    return picked


def clustered(problem: Problem, seeds: Ints) -> Solution | None:
    """Clusters around some clients and the existing facilities, each served from its middle."""
    homes = problem.sites.home[0][seeds]
    centres = np.union1d(homes[homes >= 0], problem.instance.existing)
    for _ in range(1 + (len(seeds) > 1)):
        centres = _recentred(problem, centres)
    return assigned(problem, centres)


def _recentred(problem: Problem, centres: Ints) -> Ints:
    """Moves each new centre between two far ends of its cluster. In a tree that is its middle."""
    edges, clients, sites = problem.metric.edges.undirected, problem.clients, problem.sites.usable
    distance, owner = edges.nearest(centres)
    inner = owner[edges.tails] == owner[edges.heads]
    apart = Edges(edges.size, edges.tails[inner], edges.heads[inner], edges.lengths[inner]).matrix
    radius, clients = np.zeros(edges.size), clients[owner[clients] >= 0]
    if not len(clients):
        return centres
    for _ in range(2):
        problem.limits.check()
        distance = dijkstra(apart, indices=_highest(distance, owner, clients), min_only=True)
        radius = np.maximum(radius, distance)
    middles = _highest(-radius, owner, sites[np.isfinite(radius[sites])])
    return np.union1d(middles[problem.uses[owner[middles]] > 0], problem.instance.existing)


def _highest(values: Floats, owner: Ints, among: Ints) -> Ints:
    """Of some vertices, the one of highest value in each cluster."""
    most = np.full(owner.max(initial=0) + 1, -np.inf)
    np.maximum.at(most, owner[among], values[among])
    among = among[values[among] == most[owner[among]]]
    return np.asarray(among[highest(values[among], owner[among])])
