"""Duals that come close to the LP's, where the simplex method would take too long."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.firstorder import RoughMaster
from msrdc_tab.duals.master import Master
from msrdc_tab.duals.pricing import repriced
from msrdc_tab.duals.shortlist import Shortlist
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.greedy import by_shares
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.problem.working import missed
from msrdc_tab.search.state import State

_SLACK = 1.03
"""Rough shares cover a client if they do once multiplied by this."""
_STALL, _ROWS = 0.02, 3000
"""The share of the gap that two rounds must close, in an LP of up to so many rows."""


def approach(state: State, exact: Master | None) -> tuple[RoughMaster, Shortlist]:
    """Generates columns and rows for a rough master, until its bound stalls. It goes on from an
    exact one, if there is one."""
    problem, start, limits = state.problem, state.incumbent, state.problem.limits
    assert start is not None
    since, net = limits.work, _net(problem, start)
    # A first round with few rows gives a bound early.
    first = np.union1d(exact.working, net) if exact else np.sort(net[: len(net) // 6 + 1][:2000])
    _remember(problem, start, first)
    master = RoughMaster(problem, start, first)
    if exact and state.duals:
        master.resume(exact.support(), state.duals)
    shortlist, balls, bounds = _shortlist(problem, start, first), None, [0.0, 0.0]
    while True:
        balls = balls or shortlist.balls(master.working, *master.support()[:2])
        _converge(master, balls, limits.work - since, limits)
        since, (centres, radii, shares) = limits.work, master.support()
        balls = balls if shortlist.is_whole else None  # Any other list is renewed after pricing.
        best, duals = repriced(problem, balls, master.working, master.values, master.per_ball)
        state.take(duals)
        if (shares > 0.5).sum() > 0.8 * shares.sum():  # Only nearly whole shares round well.
            state.offer(by_shares(problem, centres, radii, shares, master.working))
        bounds.append(max(duals.bound, bounds[-1]))
        new = np.setdiff1d(net, master.working)
        if state.is_settled or (not len(new) and _has_stalled(state, bounds, len(master.working))):
            return master, shortlist
        # More rows are of use only once few columns are lacking.
        lacking, gap = master.estimate - duals.bound, state.upper - bounds[-1]
        if not len(new) and lacking < max(gap / 3, problem.settings.near * state.upper):
            new = missed(problem, master.working, centres, radii, _SLACK * shares)
        if len(new):
            _remember(problem, start, np.append(master.working, new))
            master.add_clients(new, state.incumbent or start)
        if not shortlist.is_whole:
            shortlist = shortlist.renewed(best, master.per_ball, _telling(radii), master.working)
        elif len(new):
            shortlist = _shortlist(problem, start, master.working)
        balls = None if len(new) else balls


def _has_stalled(state: State, bounds: list[float], rows: int) -> bool:
    """With many rows and no proof near, what follows is slow, so smaller gains count too."""
    gained, gap = bounds[-1] - bounds[-3], state.upper - bounds[-1]
    if gap <= (near := state.problem.settings.near * state.upper):
        return gained < _STALL * near
    return gained < _STALL * gap * min(_ROWS / rows, 1)


def _net(problem: Problem, start: Solution) -> Ints:
    """Clients that lie far apart, in that order, and all that a solution may well leave out."""
    count, settings = max(len(start.centres), 1), problem.settings
    net = spread(problem, size := settings.rough_from + 8 * count, False)
    rest = np.setdiff1d(problem.clients, net)
    is_cheap = problem.penalties[rest] < start.cost / count
    return np.append(net, rest if len(rest) < size else rest[is_cheap])


def _shortlist(problem: Problem, start: Solution, working: Ints) -> Shortlist:
    """Where radii are priced, each entry is a ball of its own, and takes five times the space."""
    entries = problem.settings.entries / (5 if problem.is_priced else 1)
    return Shortlist.affordable(problem, _telling(start.radii), working, entries)


def _telling(radii: Floats) -> Floats:
    """Balls of one vertex, however many, say nothing of the size of the others."""
    return radii[radii > 0]


def _remember(problem: Problem, start: Solution, working: Ints) -> None:
    """Keeps the distances to the working clients, if the balls are large enough to need them."""
    if not problem.sites.has_largest_radii and len(start.centres) < 100:
        problem.metric.expect(working)


def _converge(master: RoughMaster, balls: list[Balls], work: float, limits: Limits) -> None:
    """Solves over the listed balls, for about the work that it took to price and list them."""
    end, seen = limits.work + work, list[float]()
    while len(seen) < 4 or (limits.work < end and abs(seen[-1] - seen[-3]) > 1e-3 * abs(seen[-1])):
        master.add_improving(balls)
        master.solve()
        seen.append(master.estimate)
