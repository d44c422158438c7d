"""Quick solutions. They prove nothing, but they bound the search and answer at a time limit."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.problem.problem import Problem, Solution


def nearest_facilities(problem: Problem, sites: Ints) -> Solution | None:
    """Each client goes to the nearest of `sites`, if that is a solution. It takes one search."""
    distance, owner = problem.metric.nearest(sites)
    return _from_owners(problem, owner[problem.clients], distance[problem.clients])


def first_sites(problem: Problem) -> Ints:
    """The existing facilities, and one more for each component that lacks one."""
    component, existing = problem.metric.component, problem.instance.existing
    sites = problem.facilities[~np.isin(component[problem.facilities], component[existing])]
    return np.concatenate([existing, sites[highest(problem.reach[sites], component[sites])]])


def farthest_first(problem: Problem, count: int) -> Ints:
    """Up to `count` clients, each as far as can be from those before it."""
    clients, between = problem.clients, problem.metric.between
    if not len(clients):
        return clients
    picked = [int(between(clients[:1], clients)[0].argmax())]
    far = between(clients[picked], clients)[0]
    while len(picked) < count and far.max() > 0:
        picked.append(int(far.argmax()))
        far = np.minimum(far, between(clients[picked[-1:]], clients)[0])
    return clients[picked]


def clustered(problem: Problem, spread: Ints, count: int) -> Solution | None:
    """Clusters grown around the first `count` of some well spread clients, and then recentred."""
    sites, to_sites = problem.facilities, _to_sites(problem, spread)
    nearest = [row.argmin() for row in to_sites[: min(count, problem.k)]]
    centres = np.union1d(sites[nearest], problem.instance.existing)
    best, clients = None, problem.clients
    for _ in range(4):
        owner, distance = np.zeros(len(clients), np.int64), np.full(len(clients), np.inf)
        problem.metric.claim(centres, clients, owner, distance)
        found = _from_owners(problem, centres[owner], distance)
        if found is None or (best is not None and found.cost >= best.cost):
            break
        best = found
        # Each cluster moves to the best centre for its farthest client and its spread ones.
        new = np.setdiff1d(clients[highest(distance, owner)], spread)
        spread, to_sites = np.append(spread, new), to_sites + _to_sites(problem, new)
        cluster = owner[np.searchsorted(clients, spread)]
        moved = []
        for own in np.intersect1d(cluster, np.flatnonzero(problem.uses[centres])):
            problem.limits.check()
            radii = np.max([to_sites[i] for i in np.flatnonzero(cluster == own)], axis=0)
            moved.append(problem.cost(sites, radii).argmin())
        centres = np.union1d(sites[moved], problem.instance.existing)
    return best


def greedy_cover(problem: Problem) -> Solution:
    """Largest balls until all is covered, however many that takes. Every client needs a ball."""
    sites, reach, metric = problem.facilities, problem.reach, problem.metric
    sites = sites[reach[sites] >= 0]
    existing = problem.instance.existing
    left = problem.clients[metric.nearest(existing, reach[existing])[0][problem.clients] > 0]
    centres = existing.tolist()
    if len(left):
        # From the rim inwards, each time with the facility that lies furthest in.
        depth = metric.nearest(left[:1])[0]
        left = left[np.argsort(-depth[left], kind="stable")]
        sites = sites[np.argsort(depth[sites], kind="stable")]
    while len(left):
        centres.append(sites[(metric.between(left[:1], sites)[0] <= reach[sites]).argmax()])
        left = left[metric.between(np.array(centres[-1:]), left)[0] > reach[centres[-1]]]
    return problem.solution(np.array(centres, np.int64), reach[centres])


def rounded(
    problem: Problem, centres: Ints, radii: Floats, shares: Floats, clients: Ints
) -> Solution | None:
    """A solution from shares of balls: large shares first, if they cover new ones of `clients`."""
    covers = problem.distances(centres, clients) <= radii[:, None]
    size, fresh = np.maximum(covers.sum(axis=1), 1), covers.sum(axis=1)
    left, uses = np.ones(len(clients), np.bool_), problem.uses[centres]
    chosen, spare = [], problem.k
    while (score := shares * (fresh / size) ** 2 * (uses <= spare)).any():
        chosen.append(ball := int(score.argmax()))
        fresh -= covers[:, covers[ball] & left].sum(axis=1)
        left &= ~covers[ball]
        spare -= uses[ball]
    return completed(problem, centres[chosen], radii[chosen])


def completed(problem: Problem, centres: Ints, radii: Floats) -> Solution | None:
    """A solution from at most k balls: grown until they cover all, then trimmed of overlap."""
    order = highest(radii, centres)
    idle = np.setdiff1d(problem.instance.existing, centres)
    centres = np.concatenate([centres[order], idle])
    radii = np.concatenate([radii[order], np.zeros(len(idle))])
    if not len(centres) or problem.uses[centres].sum() > problem.k:
        return None
    distances = problem.metric.between(centres, problem.clients)
    left = distances[:, (distances > radii[:, None]).all(axis=0)]
    prices = problem.cost(centres[:, None], left)
    paid = problem.cost(centres, radii)
    while left.size:
        problem.limits.check()
        extra = prices - paid[:, None]
        client = extra.min(axis=0).argmax()
        ball = extra[:, client].argmin()
        if np.isinf(extra[ball, client]):
            return None
        radii[ball], paid[ball] = left[ball, client], prices[ball, client]
        still = left[ball] > radii[ball]
        left, prices = left[:, still], prices[:, still]

    inside = distances <= radii[:, None]
    holders = inside.sum(axis=0)
    for ball in np.argsort(-paid, kind="stable").tolist():
        radii[ball] = distances[ball, inside[ball] & (holders == 1)].max(initial=-1)
        holders -= inside[ball] & (distances[ball] > radii[ball])
    return problem.solution(centres[radii >= 0], radii[radii >= 0])


def _to_sites(problem: Problem, clients: Ints) -> list[Floats]:
    """Each client's distances to the facilities."""
    sites = problem.facilities
    blocks = problem.limits.blocks(len(clients), len(sites))
    return [row for block in blocks for row in problem.metric.between(clients[block], sites)]


def _from_owners(problem: Problem, owner: Ints, distance: Floats) -> Solution | None:
    """The balls that reach each client from its owner, unless they are too many or too large."""
    if np.isinf(distance).any():
        return None
    radii = np.full(problem.instance.network.size, -1.0)
    np.maximum.at(radii, owner, distance.astype(np.float64))
    centres = np.flatnonzero(radii >= 0)
    if problem.uses[centres].sum() > problem.k:
        return None
    solution = problem.solution(centres, radii[centres])
    return solution if np.isfinite(solution.cost) else None
