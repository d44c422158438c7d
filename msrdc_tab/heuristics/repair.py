"""From any balls to a solution: grown until they cover all, then trimmed of overlap."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.graph.nearby import Nearby
from msrdc_tab.problem.problem import Problem, Solution


def repaired(problem: Problem, centres: Ints, radii: Floats) -> Solution | None:
    """None if that takes more than k balls."""
    radius = np.full(problem.instance.network.size, -1.0)
    radius[problem.instance.existing] = 0
    np.maximum.at(radius, centres, problem.stretched(centres, radii))
    centres = np.flatnonzero(radius >= 0)
    depth, owner = problem.metric.nearest(centres, radius[centres])
    left = problem.clients[depth[problem.clients] > 0]
    # A client goes to the ball that misses it least, or else gets one of its own.
    need = depth[left] + radius[owner[left]]
    near, far = (
        left[need <= problem.sites.reach[owner[left]]],
        left[need > problem.sites.reach[owner[left]]],
    )
    owner, need = owner[near], depth[near] + radius[owner[near]]
    worth = problem.cost(owner, need) - problem.cost(owner, radius[owner]) < problem.penalties[near]
    np.maximum.at(radius, owner[worth], need[worth])
    if len(far := far[problem.penalties[far] == np.inf]):
        home, away = (values[far] for values in problem.sites.home)
        np.maximum.at(radius, home, problem.stretched(home, away))
    centres = np.flatnonzero(radius >= 0)
    radii = _trimmed(problem, centres, radius[centres])
    centres, radii = centres[radii >= 0], radii[radii >= 0]
    return problem.solution(centres, radii) if problem.uses[centres].sum() <= problem.k else None


def _trimmed(problem: Problem, centres: Ints, radii: Floats) -> Floats:
    """Each ball in turn, dearest first, takes the best radius given the others. -1 closes it."""
    near = Nearby.of(problem.metric.blocks(centres, radii, problem.clients), radii)
    ball, last = near.lists, near.last_of_ties()
    costs = np.full(len(ball), np.inf)
    costs[last] = problem.cost(centres[ball[last]], near.distance[last])
    holders = np.bincount(near.target, minlength=len(problem.clients))
    penalty, stop = problem.penalties[problem.clients][near.target], near.starts[1:].copy()
    # Others only shrink, so a ball that alone must cover a client at its full cost never will.
    is_needed = (holders[near.target] == 1) & (penalty == np.inf)
    needed = np.zeros(len(centres), np.int64) - 1
    np.maximum.at(needed, ball[is_needed], np.flatnonzero(is_needed))
    least = np.append(costs[last], -1)[np.where(needed < 0, -1, np.searchsorted(last, needed))]
    paid = np.append(costs, -1)[np.where(near.sizes, stop - 1, -1)]
    loose = np.flatnonzero(least < paid)
    for count, own in enumerate(loose[np.argsort(-paid[loose], kind="stable")].tolist()):
        if not count % 1024:
            problem.limits.check()
        entries = slice(near.starts[own], stop[own])
        loss = np.where(holders[near.target[entries]] == 1, penalty[entries], 0)
        total = np.append(0, costs[entries])
        total[:-1] += np.cumsum(loss[::-1])[::-1]
        stop[own] = entries.start + total.argmin()
        holders[near.target[stop[own] : entries.stop]] -= 1
    return np.append(near.distance, -1)[np.where(stop > near.starts[:-1], stop - 1, -1)]
