"""A user's plan as the first incumbent of a search."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import warn
from msrdc_tab.base.limits import Stopped
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.model.instance import Indexed
from msrdc_tab.plans.reading import plan_of
from msrdc_tab.plans.survey import Survey
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.result import Result
from msrdc_tab.search.report import make_result
from msrdc_tab.search.state import State

_GRACE = 0.5
"""The seconds that a repair gets even under a shorter limit."""


class Start:
    def __init__(self, data: Indexed, given: Any) -> None:
        self._survey = Survey(data, plan_of(data.network, given))
        self._survey.doubt_radii()

    def improved(self, solved: Callable[[State], Result], state: State) -> Result:
        """The result of a search that begins with this plan, repaired if need be."""
        problem, survey, cost = state.problem, self._survey, self._survey.cost
        radii = _whole_radii(problem, survey.centres, survey.radii)
        if cost is None:
            state.offer(_mended(problem, survey, radii))
            cost = make_result(state, "limit", None).cost
            fate = "could not be" if cost is None else "was"
            warn(f"the start is not valid, and {fate} repaired: {survey.faults}")
            return replace(solved(state), start_cost=cost)
        # The search opens no more sites than there are clients, so idle ones may have to close.
        is_kept = np.isin(survey.centres, survey.owner) | (len(radii) <= problem.k)
        state.offer(problem.solution(survey.centres[is_kept], radii[is_kept]))
        result = replace(solved(state), start_cost=cost)
        if result.cost is not None and result.cost <= cost:
            return result
        # On rounded lengths the search may prefer a plan that is dearer on the true ones.
        own = survey.result()
        frames = {name: getattr(own, name) for name in ("balls", "assignment", "uncovered")}
        return replace(result, cost=cost, lower_bound=min(result.lower_bound, cost), **frames)


def _whole_radii(problem: Problem, centres: Ints, radii: Floats) -> Floats:
    """In the solver's unit, the largest allowed radii up to these. -1 where there is none."""
    low, high = np.full(len(radii), -1.0), problem.sites.reach[centres] + 1
    while (unsettled := high - low > 1).any():
        middle = np.maximum(low + (high - low) // 2, 0)
        fits = problem.metric.units.given(middle) <= radii
        low, high = np.where(unsettled & fits, middle, low), np.where(fits, high, middle)
    return low


def _mended(problem: Problem, survey: Survey, radii: Floats) -> Solution | None:
    """Keeps the allowed sites that serve most clients, as many as k allows, and grows them.
    Where radii are limited that may take new sites, so then it keeps fewer."""
    served = np.bincount(np.searchsorted(survey.centres, survey.owner), minlength=len(radii))
    order = np.lexsort((-radii, -served))
    order = order[radii[order] >= 0]
    uses = problem.uses[survey.centres[order]]
    kept = order[(uses == 0) | (uses.cumsum() <= problem.k)]
    needy = problem.clients[problem.penalties[problem.clients] == np.inf]
    if (problem.sites.home[0][needy] < 0).any():
        return None
    with suppress(Stopped), problem.limits.allowing(max(problem.limits.remaining, _GRACE)):
        for halvings in range(len(kept).bit_length() + 1):
            some = kept[: len(kept) >> halvings]
            if solution := repaired(problem, survey.centres[some], radii[some]):
                return solution
    return None
