"""From a problem to a settled state, or to the reason why it has no solution."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from msrdc_tab.base.errors import listing
from msrdc_tab.base.limits import Stopped
from msrdc_tab.heuristics.clusters import clustered, multiplied, spread
from msrdc_tab.heuristics.greedy import by_penalties
from msrdc_tab.heuristics.repair import around, first_plan, repaired
from msrdc_tab.heuristics.sweep import sweeping_suits, swept
from msrdc_tab.problem.problem import Problem
from msrdc_tab.search.bounded import search
from msrdc_tab.search.plain import PlainSearch
from msrdc_tab.search.run import Overruled, Run
from msrdc_tab.search.scouting import scouting
from msrdc_tab.search.state import State


class Infeasible(Exception):
    """There is no solution. The message says why."""


class Driver:
    """Settles the states of one instance, sharing work between its values of k."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._search = _search(run, problem.instance.k)
        # Whether k balls of limited radius suffice is the same problem, at a cost of 1 a ball.
        counting = replace(problem, k=len(problem.clients), counting=True)
        self._count = State(counting, replace(run, recorder=None))
        self._count_search = _search(run, len(problem.clients) + len(problem.instance.existing))

    def settle(self, state: State) -> None:
        """Raises `Infeasible`, or `Stopped` with the state as far as it got."""
        problem, run = state.problem, state.run
        try:
            self.start(state)
            if state.incumbent is None:
                self._start_by_counting(state)
        except Infeasible:
            if run.recorder and run.prune != "bounds" and problem.k >= 0:
                with suppress(Overruled):  # The proof does not rest on the rows.
                    self._search(state)  # The tables show where the rows die out.
            raise
        if not state.is_done or (run.prune != "bounds" and not state.gap):
            self._search(state)

    def start(self, state: State) -> None:
        """Offers the state some quick solutions. With limited radii there may be none."""
        problem = state.problem
        with problem.limits.phase("heuristics"):
            _check_reach(state)
            # Neither of these two looks at the limits, so even a limit of 0 s gets an answer.
            state.offer(first_plan(problem))
            if problem.k >= min(len(problem.clients), len(problem.facilities)):
                state.offer(around(problem, problem.sites.usable))
            elif problem.k > 0 and not state.is_settled:
                state.offer(clustered(problem, spread(problem, problem.k)))
            if not state.is_settled and (state.incumbent is None or _is_wasteful(state)):
                state.offer(multiplied(problem))
            if sweeping_suits(problem) and not state.is_settled:
                state.offer(swept(problem))
            if len(problem.optional) and state.incumbent:
                state.offer(repaired(problem, state.incumbent.centres, state.incumbent.radii))
                if not state.is_settled:
                    state.offer(by_penalties(problem))

    def _start_by_counting(self, state: State) -> None:
        problem, count, run = state.problem, self._count, state.run
        count.enough, count.run.k = problem.k, run.k
        if count.incumbent is None:
            count.offer(multiplied(count.problem))
        try:
            if not count.is_settled:
                self._count_search(count)
        except Stopped:
            if count.lower > problem.k:
                raise _refuted(state, "at least " + _too_few(problem, int(count.lower))) from None
            raise
        if count.incumbent is None or count.upper > problem.k:
            raise _refuted(state, _too_few(problem, int(count.upper)))
        state.offer(repaired(problem, count.incumbent.centres, count.incumbent.radii))


def _is_wasteful(state: State) -> bool:
    """Whether the incumbent's balls would cost much of what they do even at a radius of 0."""
    assert state.incumbent
    problem, centres = state.problem, state.incumbent.centres
    fixed = problem.cost(centres, np.zeros(len(centres))).sum()
    return bool(fixed > state.upper / 2) and not problem.is_small_cover


def _refuted(state: State, reason: str) -> Infeasible:
    state.prove(math.inf)
    return Infeasible(reason)


def _scouted(state: State) -> None:
    with scouting(state):
        search(state)


def _search(run: Run, most: int) -> Callable[[State], None]:
    return _scouted if run.prune == "bounds" else PlainSearch(most).settle


def _check_reach(state: State) -> None:
    """Rules out what no choice of balls can mend."""
    problem = state.problem
    instance, component, limited = (
        problem.instance,
        problem.metric.component,
        problem.sites.is_limited,
    )
    clients = problem.required
    if len(lost := clients[problem.sites.home[0][clients] < 0]):
        names = instance.network.names(lost)
        raise _refuted(
            state,
            f"no facility reaches {'client' if len(names) == 1 else 'clients'} {listing(names)}"
            + (" within its largest radius" if problem.sites.has_largest_radii else ""),
        )
    if not limited:
        bare = np.setdiff1d(component[clients], component[instance.existing])
        if len(bare) > problem.k:
            raise _refuted(state, _too_few(problem, len(bare), len(bare) > 1))


def _too_few(problem: Problem, new: int, for_components: bool = False) -> str:
    existing = len(problem.instance.existing)
    needed = new + existing
    reason = f"{needed} {'facility is' if needed == 1 else 'facilities are'} needed"
    if existing:
        reason += f", {existing} of them existing"
    elif for_components:
        reason += ", one for each component with clients"
    return f"{reason}, but k is {problem.k + existing}"
