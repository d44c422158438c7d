"""Solving the LP over all balls, by generating its columns and its rows."""

from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.duals.ascent import ascend
from msrdc_tab.duals.firstorder import RoughMaster
from msrdc_tab.duals.master import Master
from msrdc_tab.duals.pricing import repriced
from msrdc_tab.duals.shortlist import Shortlist
from msrdc_tab.duals.simplex import SimplexMaster
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.greedy import by_duals, by_shares
from msrdc_tab.problem.problem import Solution
from msrdc_tab.search.state import State

_BETTER = 0.1
"""The first-order method has done better than the simplex if it closes this share of the gap, or
raises the bound by it. The gap alone would mislead while the incumbent is poor."""
_PAYING = 0.01
"""Rough values below this share of the mean are noise."""
_CLOSE, _ASCENTS = 0.99, 4
"""Subgradient steps have seen enough balls if pricing all leaves this share of their bound. After
so many tries the simplex method finds the rest sooner."""
_PRICED_LIST = 450_000, 30_000, 1 / 2
"""Where radii are priced, each entry of a list is a ball of its own. A shortlist then has so many
entries, and so many more for each ball, up to this share of the usual. More make a round slow."""
_ROWS_PER_BALL, _FIRST_ROWS = 8, 2000
"""The rows of a first-order method for each ball, and the most in its first round. That has only
a sixth of them, to give a bound early."""


def generate(state: State) -> Ints:
    """Leaves the best duals found in the state, and returns the working clients.

    The simplex method gives exact duals, which a proof needs. The first-order method gives a bound
    where that is slow: from the start if the LP has many rows, and else once it has proved so.
    """
    problem, settings, exact = state.problem, state.problem.settings, None
    has_many_penalties = len(problem.optional) >= settings.rough_penalties
    has_many_rows = problem.sites.has_largest_radii and len(problem.clients) >= settings.rough_rows
    if problem.is_thin or not (has_many_penalties or has_many_rows):
        exact, first = _start(state)
        _generate(state, exact, first, may_give_up=not problem.is_thin)
        if exact.is_solved or state.is_settled:
            return exact.working
    before, (rough, shortlist) = state.lower, _rough_start(state, exact)
    shortlist = _generate(state, rough, shortlist)
    # Exact duals help if a proof is near, or if radii are priced: rough ones would then leave pools
    # of several GB. An LP with many penalties is better solved after presolve has merged its rows.
    wants_exact = (problem.is_priced or state.is_near) and not has_many_penalties
    if exact and state.lower - before <= _BETTER * min(state.upper - before, state.lower):
        shortlist = first
    elif wants_exact and not state.is_settled:
        paying = rough.working[rough.values >= _PAYING * rough.values.mean()]
        exact = SimplexMaster(problem, state.upper, rough.per_ball, paying, *rough.support()[:2])
        shortlist = replace(shortlist, size=_shortlist_size(state))
    else:
        return rough.working
    _generate(state, exact, shortlist)
    return exact.working


def _generate(
    state: State, master: Master, shortlist: Shortlist, *, may_give_up: bool = False
) -> Shortlist:
    """Adds columns and rows to a master until it is finished, or until it is slow and has given a
    bound. A round that prices only the shortlist proves no bound. Returns the latest shortlist."""
    balls = None
    while not (state.duals and state.is_settled):
        balls = balls or shortlist.balls(master.working, *master.support()[:2])
        master.solve(balls)
        best = None
        if shortlist.is_whole or master.wants_pricing(shortlist.lifetime):
            balls = balls if shortlist.is_whole else None  # Any other list is renewed below.
            best, duals = master.priced(balls)
            state.take(duals)
            if master.rounds_well:
                state.offer(by_shares(state.problem, *master.support(), master.working))
            if state.is_settled or master.is_finished(state.upper):
                break
        if may_give_up and state.duals and master.is_slow:
            break
        if len(new := master.wanted(state.upper)):
            master.add_clients(new, _incumbent(state))
            balls = None
        if best and not shortlist.is_whole:
            shortlist = shortlist.renewed(best, master.per_ball, master.usual_radii, master.working)
        elif best and len(new):
            shortlist = shortlist.fitted(master.working)
    return shortlist


def _incumbent(state: State) -> Solution:
    assert state.incumbent is not None
    return state.incumbent


def _shortlist_size(state: State) -> int:
    settings = state.problem.settings
    return settings.shortlist + settings.sites_per_ball * len(_incumbent(state).centres)


def _rough_start(state: State, exact: Master | None) -> tuple[RoughMaster, Shortlist]:
    """Clients that lie far apart, and all that a solution may well leave out. It keeps the clients
    of an exact master, if there is one."""
    problem, start = state.problem, _incumbent(state)
    count = max(len(start.centres), 1)
    size = problem.settings.first_rough_rows + _ROWS_PER_BALL * count
    net = spread(problem, size, False)
    rest = np.setdiff1d(problem.clients, net)
    is_cheap = problem.penalties[rest] < start.cost / count
    net = np.append(net, rest if len(rest) < size else rest[is_cheap])
    early = np.sort(net[: min(len(net) // 6 + 1, _FIRST_ROWS)])
    working = np.union1d(exact.working, net) if exact else early
    master = RoughMaster(problem, start, working, np.setdiff1d(net, working))
    entries: float = problem.settings.list_entries
    if problem.is_priced:
        least, per_ball, share = _PRICED_LIST
        entries = min(least + per_ball * count, share * entries)
    return master, Shortlist.affordable(problem, start.radii[start.radii > 0], working, entries)


def _start(state: State) -> tuple[SimplexMaster, Shortlist]:
    """A few clients that lie far apart, and the incumbent's balls."""
    problem, settings, start = state.problem, state.problem.settings, _incumbent(state)
    if problem.is_thin:
        return _ascended(state)
    clients, size = problem.clients, _shortlist_size(state)
    rows = settings.rows_per_ball * len(start.centres)
    working = spread(problem, 2 * rows // 3 + settings.rows_per_ball)
    if problem.metric.expect(working):
        shortlist = Shortlist.first(problem, size, start.radii, len(working))
    else:  # Searches from the clients pass all facilities anyway.
        shortlist = Shortlist.affordable(problem, start.radii, clients, settings.list_entries / 2)
    return SimplexMaster(problem, start.cost, 0, working, start.centres, start.radii), shortlist


def _ascended(state: State) -> tuple[SimplexMaster, Shortlist]:
    """For a thin network: all clients, and the balls that subgradient steps favour."""
    problem, start, rough = state.problem, _incumbent(state), None
    clients, entries = problem.clients, problem.settings.list_entries
    listed = Shortlist.affordable(problem, start.radii, clients, entries / 2)
    listed = replace(listed, size=entries * max(len(start.centres), 1) // len(clients) // 4 + 1)
    for _ in range(_ASCENTS):
        balls = listed.balls(clients, start.centres, start.radii)
        *_, rough = ascend(problem, balls, start.cost, rough)
        state.offer(by_duals(problem, balls, rough))
        problem.metric.expect(clients[rough.values > 0])
        best, duals = repriced(problem, None, clients, rough.values, rough.per_ball)
        state.take(duals)
        shortlist = listed.renewed(best, rough.per_ball, start.radii, clients)
        if duals.bound >= _CLOSE * rough.bound:
            break
        listed = listed | shortlist
    assert rough is not None
    start, chosen = _incumbent(state), (shortlist.radii >= 0) & (best.radius >= 0)
    centres = np.append(start.centres, problem.sites.usable[chosen])
    radii = np.append(start.radii, best.radius[chosen])
    working = clients[np.argsort(-rough.values, kind="stable")]
    return SimplexMaster(problem, start.cost, duals.per_ball, working, centres, radii), shortlist
