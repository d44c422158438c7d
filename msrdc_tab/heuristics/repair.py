"""The one way from any balls to a solution: open what is lacking, grow, and trim the overlap.

A *plan* gives each vertex a radius, or -1 where it has no ball.
"""

from itertools import count

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, highest, highest_among
from msrdc_tab.problem.problem import Problem, Solution

_TRIMMABLE = 3
"""Trimming does not help balls that are more than this many times too many."""


def repaired(problem: Problem, centres: Ints, radii: Floats) -> Solution | None:
    """All three steps. None if that takes more than k balls."""
    plan = completed(problem, centres, problem.stretched(centres, radii), _TRIMMABLE * problem.k)
    if plan is None:
        return None
    centres = np.flatnonzero(plan >= 0)
    plan[centres] = _trimmed(problem, centres, problem.stretched(centres, plan[centres]))
    return _solution(problem, plan)


def around(problem: Problem, sites: Ints, most: float = np.inf) -> Solution | None:
    """Balls that grow from these sites, and are not trimmed. None if that takes more than k, or
    than `most`."""
    plan = completed(problem, sites, np.zeros(len(sites)), min(most, problem.k))
    return None if plan is None else _solution(problem, plan)


def first_plan(problem: Problem) -> Solution | None:
    """The existing facilities, and one more for each component that needs one. This looks at no
    limit, so even a run of 0 s has an answer, unless radii are limited."""
    component, existing = problem.metric.component, problem.instance.existing
    bare = np.setdiff1d(component[problem.required], component[existing])
    return around(problem, existing, len(bare))


def completed(problem: Problem, centres: Ints, radii: Floats, most: float) -> Floats | None:
    """The plan in which these balls and the existing ones cover all who must be. None if it would
    have to open more than `most` in all.

    A client goes to the ball that misses it least, or else to one that is allowed to reach it.
    """
    clients, reach = problem.clients, problem.sites.reach
    plan = np.full(len(reach), -1.0)
    plan[problem.instance.existing] = 0
    np.maximum.at(plan, centres, radii)
    owner, need = _owners(problem, plan)
    if (need > reach[owner])[problem.required].any():
        if (opened := _opened(problem, plan, owner, need, most)) is None:
            return None
        plan, backer, far = opened
        owner, need = (backer, far) if _is_even(problem, plan) else _owners(problem, plan)
        is_beyond = need > reach[owner]
        owner, need = np.where(is_beyond, backer, owner), np.where(is_beyond, far, need)
    np.maximum.at(plan, owner[problem.required], need[problem.required])
    _grow_for_penalties(problem, plan, owner, need)
    is_used = np.zeros(len(plan), np.bool_)
    is_used[owner[clients][need[clients] <= plan[owner[clients]]]] = True
    return np.where(is_used, plan, -1)


def outposts(problem: Problem, clients: Ints, far: Floats, owner: Ints) -> Ints:
    """A new site for the farthest of these clients around each site, and in each component that
    has none. `owner` has the site that each vertex is `far` from, or -1."""
    cell = np.where(owner < 0, len(owner) + problem.metric.component, owner)
    return problem.sites.home[0][highest_among(far, cell, clients)]


def _owners(problem: Problem, plan: Floats) -> tuple[Ints, Floats]:
    """For each vertex, the ball that it lies deepest in or nearest to, and the distance."""
    centres = np.flatnonzero(plan >= 0)
    depth, owner = problem.metric.nearest(centres, plan[centres])
    return owner, depth + plan[owner]


def _is_even(problem: Problem, plan: Floats) -> bool:
    """Whether all balls may still grow by the same, so that doing so would change no owner."""
    spare = (problem.sites.reach - plan)[plan >= 0]
    return bool((spare == spare[:1]).all())


def _opened(
    problem: Problem, plan: Floats, owner: Ints, need: Floats, most: float
) -> tuple[Floats, Ints, Floats] | None:
    """The plan with new balls of radius 0, so that each client that must be covered is within
    the largest radius of one; and the `_owners` at those radii."""
    plan, reach, required = plan.copy(), problem.sites.reach, problem.required
    if (problem.sites.home[0][required] < 0).any():
        return None
    for turn in count():
        if turn or not _is_even(problem, plan):
            owner, need = _owners(problem, np.where(plan < 0, -1, reach))
        beyond = need - reach[owner]
        if not len(lost := required[beyond[required] > 0]):
            break
        if problem.uses[sites := np.flatnonzero(plan >= 0)].sum() >= most:
            return None
        if turn:
            problem.limits.check()
        if turn < 3 * len(required).bit_length():
            plan[_for_patches(problem, sites, lost, beyond, owner, turn)] = 0
        else:  # Where parts cannot reach one another, they would get a site only one at a time.
            plan[problem.sites.home[0][lost]] = 0
    return plan, owner, need


def _for_patches(
    problem: Problem, sites: Ints, lost: Ints, beyond: Floats, owner: Ints, turn: int
) -> Ints:
    """New sites where patches of lost clients are farthest out, at most one for each old site."""
    metric = problem.metric
    if metric.edges.is_directed:
        # Along one-way streets the far end covers nothing, so the middle and the near end do.
        away, owner = metric.closest(sites, np.arange(len(owner)))
        beyond = -beyond if turn % 2 else away
    return outposts(
        problem, metric.edges.peaks(lost, beyond) if len(sites) else lost, beyond, owner
    )


def _grow_for_penalties(problem: Problem, plan: Floats, owner: Ints, need: Floats) -> None:
    """Each ball grows to the client of its own at which it saves most."""
    left = problem.optional
    left = left[(plan[owner[left]] < need[left]) & (need[left] <= problem.sites.reach[owner[left]])]
    if not len(left):
        return
    left = left[np.argsort(need[left], kind="stable")]
    owner, need = owner[left], need[left]
    fines = pl.DataFrame({"owner": owner, "penalty": problem.penalties[left]})
    saved = fines.select(pl.col("penalty").cum_sum().over("owner")).to_series().to_numpy()
    gain = saved - (problem.cost(owner, need) - problem.cost(owner, plan[owner]))
    best = highest(gain, owner)
    best = best[gain[best] > 0]
    plan[owner[best]] = need[best]


def _solution(problem: Problem, plan: Floats) -> Solution | None:
    centres = np.flatnonzero(plan >= 0)
    if problem.uses[centres].sum() > problem.k:
        return None
    return problem.solution(centres, plan[centres])


def _trimmed(problem: Problem, centres: Ints, radii: Floats) -> Floats:
    """Each ball in turn, dearest first, takes the best radius given the others. -1 closes it."""
    near = problem.sites.nearby(centres, radii)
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
    for turn, own in enumerate(loose[np.argsort(-paid[loose], kind="stable")].tolist()):
        if not turn % 1024:
            problem.limits.check()
        entries = slice(near.starts[own], stop[own])
        loss = np.where(holders[near.target[entries]] == 1, penalty[entries], 0)
        total = np.append(0, costs[entries])
        total[:-1] += np.cumsum(loss[::-1])[::-1]
        stop[own] = entries.start + total.argmin()
        holders[near.target[stop[own] : entries.stop]] -= 1
    return np.append(near.distance, -1)[np.where(stop > near.starts[:-1], stop - 1, -1)]
