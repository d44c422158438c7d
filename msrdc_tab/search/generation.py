"""Solving the LP over all balls, by generating its columns and its rows."""

from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.settings import Settings
from msrdc_tab.duals.ascent import ascend
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.master import Master
from msrdc_tab.duals.pricing import Best, repriced
from msrdc_tab.duals.shortlist import Shortlist
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.greedy import by_duals, by_shares
from msrdc_tab.problem.problem import Problem
from msrdc_tab.problem.working import missed
from msrdc_tab.search.approach import approach
from msrdc_tab.search.state import State

_FIRST_BOUND, _RARELY = 1.0, 5
"""All balls are priced after this much work at the latest, and then after so many times the work
that it last took. A stopped run then has a recent bound."""
_ROUNDING_FROM = 3000
"""After so many pivots, the shares are rounded to a solution whenever all balls are priced."""


def generate(state: State) -> Ints:
    """Leaves the best duals found in the state, and returns the working clients.

    The simplex method gives exact duals, which a proof needs. Where it is slow, the first-order
    method of approach.py gives a bound meanwhile.
    """
    problem, master = state.problem, None
    if problem.is_thin or not _is_large(problem):
        master, first, duals = _start(state)
        if _generated(state, master, first, duals, may_stop=not problem.is_thin):
            return master.working
    before, (rough, shortlist) = state.lower, approach(state, master)
    if master and state.lower - before < (state.upper - before) / 10:  # That did no better.
        shortlist = first
    elif _wants_exact_duals(state):
        paying = rough.working[rough.values >= 0.01 * rough.values.mean()]
        master = Master(problem, state.upper, rough.per_ball, paying, *rough.support()[:2])
        shortlist = replace(shortlist, size=_shortlist_size(state))
    else:
        return rough.working
    _generated(state, master, shortlist, state.duals, may_stop=False)
    return master.working


def _is_large(problem: Problem) -> bool:
    """Whether the LP has so many rows from the start that the simplex would give no early bound."""
    settings, is_limited = problem.settings, problem.sites.has_largest_radii
    return len(problem.optional) >= settings.rough_from or (
        is_limited and len(problem.clients) >= settings.rough_first
    )


def _wants_exact_duals(state: State) -> bool:
    """They help if a proof is near, or if radii are priced: rough duals would then leave pools of
    several GB. An LP with many penalties is better solved after presolve has merged its rows."""
    problem, settings = state.problem, state.problem.settings
    if state.is_settled or len(problem.optional) >= settings.rough_from:
        return False
    return problem.is_priced or state.is_near


def _generated(
    state: State, master: Master, shortlist: Shortlist, duals: Duals | None, *, may_stop: bool
) -> bool:
    """Adds columns and rows to the master until none is wanted, and returns whether it got there.
    Most rounds price only a shortlist, which proves no bound."""
    problem, limits = state.problem, state.problem.limits
    priced, due = len(master.working), limits.work + _FIRST_BOUND
    new, balls = master.working, None
    while not (duals and state.is_settled):
        balls = balls or shortlist.balls(master.working, *master.support()[:2])
        # While many clients are missed, the balls for the present ones are not worth perfecting.
        for _ in range(1 if 8 * len(new) > len(master.working) else 2):
            values, per_ball = master.solve()
            best = Best.among(problem, balls, values)
            if not (grew := master.add_improving(best, per_ball)):
                break
        new, is_exact = missed(problem, master.working, *master.support()), shortlist.is_whole
        is_calm = not grew and 16 * len(new) <= len(values)
        is_stale = len(values) >= shortlist.lifetime * priced or limits.work > due
        found = best.duals(master.working, values) if is_exact else None
        if not is_exact and (is_calm or is_stale):
            since, is_exact = limits.work, True
            problem.metric.expect(master.working[values > 0])
            best, found = repriced(problem, None, master.working, values, per_ball)
            shortlist = shortlist.renewed(best, per_ball, master.support()[1], master.working)
            grew, priced, balls = master.add_improving(best, per_ball) or grew, len(values), None
            due = limits.work + _FIRST_BOUND + _RARELY * (limits.work - since)
        if found:
            state.take(duals := found if duals is None or found.bound >= duals.bound else duals)
        is_solved = is_exact and not grew and not len(new)
        if is_solved or (is_exact and master.program.pivots > _ROUNDING_FROM):
            state.offer(by_shares(problem, *master.support(), master.working))
        if is_solved:
            break
        if may_stop and duals and _is_slow(master, problem.settings):
            return False
        if len(new):
            master.add_clients(new)
            balls = None
    return True


def _shortlist_size(state: State) -> int:
    assert state.incumbent is not None
    settings = state.problem.settings
    return settings.shortlist + settings.sites_per_ball * len(state.incumbent.centres)


def _is_slow(master: Master, settings: Settings) -> bool:
    """An LP that splits each ball into many shares has dense bases, and needs many dear pivots.
    Shares of radius 0 make nothing dense."""
    _, radii, shares = master.support()
    is_split = np.count_nonzero(radii) > settings.splits * shares.sum()
    return master.program.work > settings.patience[0 if is_split else 1]


def _start(state: State) -> tuple[Master, Shortlist, Duals | None]:
    """A few clients that lie far apart; or, if the LP will be large, what rough duals favour."""
    problem, settings, start = state.problem, state.problem.settings, state.incumbent
    assert start is not None
    count, clients = len(start.centres), problem.clients
    size, rows = _shortlist_size(state), settings.rows_per_ball * count
    if problem.is_thin:
        size, rows = settings.entries * max(count, 1) // len(clients) // 4 + 1, len(clients)
    # Subgradient steps read every client, so they pay only if a good part of them will be rows.
    if problem.is_thin or (count >= settings.many_balls and 6 * rows >= len(clients)):
        listed = Shortlist.affordable(problem, start.radii, clients, settings.entries / 2)
        return _ascended(state, replace(listed, size=size), rows)
    working = spread(problem, 2 * rows // 3 + settings.rows_per_ball)
    if problem.metric.expect(working):
        shortlist = Shortlist.first(problem, size, start.radii, len(working))
    else:  # Searches from the clients pass all facilities anyway.
        shortlist = Shortlist.affordable(problem, start.radii, clients, settings.entries / 2)
    return Master(problem, start.cost, 0, working, start.centres, start.radii), shortlist, None


def _ascended(state: State, listed: Shortlist, rows: int) -> tuple[Master, Shortlist, Duals]:
    """The master of the clients and balls that subgradient steps favour."""
    problem, settings, start, rough = state.problem, state.problem.settings, state.incumbent, None
    assert start is not None
    clients = problem.clients
    for _ in range(4):
        balls = listed.balls(clients, start.centres, start.radii)
        *_, rough = ascend(problem, balls, start.cost, rough)
        state.offer(by_duals(problem, balls, rough))
        best = Best.of_all(problem, clients, rough.values, rough.per_ball)
        state.take(duals := best.duals(clients, rough.values))
        shortlist = listed.renewed(best, rough.per_ball, start.radii, clients)
        if duals.bound >= (1 - settings.near / 2) * rough.bound:
            break
        listed = listed | shortlist
    start, chosen = state.incumbent or start, (shortlist.radii >= 0) & (best.radius >= 0)
    centres = np.append(start.centres, problem.sites.usable[chosen])
    radii = np.append(start.radii, best.radius[chosen])
    working = clients[np.argsort(-duals.values, kind="stable")[:rows]]
    return Master(problem, start.cost, duals.per_ball, working, centres, radii), shortlist, duals
