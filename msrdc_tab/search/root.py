"""The first stage: duals that hold for every ball, and the solutions that come with them."""

from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.duals.ascent import ascend
from msrdc_tab.duals.counting import counted_bound, counting_suits
from msrdc_tab.duals.duals import Duals
from msrdc_tab.heuristics.greedy import by_duals
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.balls import Balls, all_balls
from msrdc_tab.search.generation import generate
from msrdc_tab.search.state import State

_SLOW = 2_000_000
"""With so many entries, subgradient steps and presolve take seconds. A run that is stopped in them
needs a bound and a good plan."""
_EARLY = 12
"""The steps that must have raised the bound before the duals point to a good plan."""


@dataclass(frozen=True, eq=False)
class Root:
    duals: Duals
    working: Ints
    """The working clients, ascending. They include all that have a dual."""
    balls: list[Balls] | None = None
    """Every ball over all clients, if they are small enough to list."""


def price(state: State) -> Root:
    """Lists every ball if they are small, and else generates the columns that the LP needs."""
    problem, clients = state.problem, state.problem.clients
    duals = Duals.of_clients(
        clients, np.zeros(len(clients)), clients[:0], np.zeros(0), clients[:0], 0
    )
    balls = all_balls(problem)
    may_overlap = problem.sites.has_largest_radii and not (balls and problem.is_small_cover)
    if may_overlap and state.incumbent:
        state.offer(repaired(problem, state.incumbent.centres, state.incumbent.radii))
    if balls is None:
        if counting_suits(problem):
            state.prove(counted_bound(problem, state.upper))
        if state.is_done:
            return Root(duals, clients)
        working, duals = generate(state), state.duals or duals
        return Root(duals, np.union1d(working, duals.clients[duals.values > 0]))
    # With one ball at each facility, presolve mostly leaves so little that the LP needs no start.
    has_choice = sum(map(len, balls)) > len(problem.sites.usable)
    if not has_choice and sum(len(own.members) for own in balls) > _SLOW:
        state.take(next(ascend(problem, balls, state.upper)))
    return Root(_ascended(state, balls) if has_choice else duals, clients, balls)


def _ascended(state: State, balls: list[Balls]) -> Duals:
    """Quick duals for all balls. The state gets their bound, and a solution that they favour."""
    is_slow = sum(len(own.members) for own in balls) > _SLOW
    for gains, duals in enumerate(ascend(state.problem, balls, state.upper)):
        state.take(duals)
        if is_slow and gains == _EARLY:
            state.offer(by_duals(state.problem, balls, duals))
    state.offer(by_duals(state.problem, balls, duals))
    return duals
