"""From a problem to a settled state, or to the reason why it has no solution."""

import math
from dataclasses import replace

import numpy as np

from msrdc_tab.base.errors import listing
from msrdc_tab.base.limits import Stopped
from msrdc_tab.problem.problem import Problem
from msrdc_tab.search import heuristics
from msrdc_tab.search.bounded import BoundedSearch
from msrdc_tab.search.plain import PlainSearch
from msrdc_tab.search.splitting import split
from msrdc_tab.search.state import Run, State

_MOST_CLUSTERS = 256
"""More clusters than this are found by splitting, which needs no matrix of distances."""
_SETBACK = 1.1
"""Splitting ends once it gives a cost this many times the best."""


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
            with problem.limits.phase("heuristics"):
                self._start(state)
        except Infeasible:
            if run.recorder and run.prune != "bounds" and problem.k >= 0:
                self._search.settle(state)  # The tables show where the rows die out.
            state.prove(math.inf)
            raise
        if run.prune != "bounds" or not state.is_done:
            self._search.settle(state)

    def _start(self, state: State) -> None:
        """Gives the state a first solution."""
        problem = state.problem
        _check_reach(problem)
        # Neither of these two looks at the limits, so even a limit of 0 s gets an answer.
        state.offer(heuristics.nearest_facilities(problem, heuristics.first_sites(problem)))
        if problem.k >= min(len(problem.clients), len(problem.facilities)):
            state.offer(heuristics.nearest_facilities(problem, problem.facilities))
        count = 1 if len(problem.clients) and len(problem.facilities) else 0
        while count and not state.is_settled:
            # Few clusters are best for concave or fixed costs, and many for the others.
            before, spread = state.upper, heuristics.farthest_first(problem, count + 1)
            state.offer(found := heuristics.clustered(problem, spread, count))
            worse = found is not None and found.cost > before and count > 1
            most = min(problem.k, _MOST_CLUSTERS)
            count = 0 if worse or count >= most else min(32 * count, most)
        if state.best and problem.k > _MOST_CLUSTERS and not state.is_settled:
            for found in split(problem, state.best.centres):
                state.offer(found)
                if found is None or found.cost > _SETBACK * state.upper:
                    break
        if state.best is None:
            self._start_by_counting(state)

    def _start_by_counting(self, state: State) -> None:
        problem, count, run = state.problem, self._count, state.run
        count.enough = problem.k
        if count.best is None:
            count.offer(heuristics.greedy_cover(count.problem))
        try:
            if not count.is_settled:
                self._count_search.settle(count)
        except Stopped:
            if count.lower > problem.k:
                raise Infeasible("at least " + _too_few(problem, int(count.lower))) from None
            raise
        finally:
            run.passes, run.rows = run.passes + count.run.passes, run.rows + count.run.rows
            run.width, count.run.passes, count.run.rows = count.run.width, 0, 0
        if count.best is None or count.upper > problem.k:
            raise Infeasible(_too_few(problem, int(count.upper)))
        state.offer(heuristics.completed(problem, count.best.centres, count.best.radii))


def _search(run: Run, most: int) -> BoundedSearch | PlainSearch:
    return BoundedSearch() if run.prune == "bounds" else PlainSearch(most)


def _check_reach(problem: Problem) -> None:
    """Rules out what no choice of balls can mend."""
    instance, metric = problem.instance, problem.metric
    sites = instance.facilities[problem.reach[instance.facilities] >= 0]
    limited = (problem.reach[sites] < metric.longest).any()
    if limited:
        lost = metric.nearest(sites, problem.reach[sites])[0][problem.clients] > 0
    else:
        lost = ~np.isin(metric.component[problem.clients], metric.component[sites])
    if lost.any():
        names = instance.network.names(problem.clients[lost])
        raise Infeasible(
            f"no facility reaches {'client' if len(names) == 1 else 'clients'} {listing(names)}"
            + (" within its largest radius" if limited else "")
        )
    if not limited:
        bare = np.setdiff1d(metric.component[problem.clients], metric.component[instance.existing])
        if len(bare) > problem.k:
            raise Infeasible(_too_few(problem, len(bare), len(bare) > 1))


def _too_few(problem: Problem, new: int, for_components: bool = False) -> str:
    existing = len(problem.instance.existing)
    needed = new + existing
    reason = f"{needed} {'facility is' if needed == 1 else 'facilities are'} needed"
    if existing:
        reason += f", {existing} of them existing"
    elif for_components:
        reason += ", one for each component with clients"
    return f"{reason}, but k is {problem.k + existing}"
