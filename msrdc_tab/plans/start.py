"""A user's plan as the first incumbent of a search."""

from contextlib import suppress
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import warn
from msrdc_tab.base.limits import Stopped
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.plans.reading import plan_of
from msrdc_tab.plans.survey import Survey
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.report import make_result
from msrdc_tab.search.state import State


def offer_start(state: State, start: Any) -> float | None:
    """Returns the start's cost, after repair if it needed any. None if it could not be used."""
    problem = state.problem
    survey = Survey(problem.instance, plan_of(problem.instance.network, start))
    radii = _whole_radii(problem, survey.centres, survey.radii)
    if not survey.faults:
        state.offer(problem.solution(survey.centres, radii))
        return survey.cost
    state.offer(_mended(problem, survey, radii))
    if state.incumbent is None:
        warn(f"the start is not valid, and could not be repaired: {survey.faults}")
        return None
    warn(f"the start is not valid, and was repaired: {survey.faults}")
    return make_result(state, "limit", None).cost


def _whole_radii(problem: Problem, centres: Ints, radii: Floats) -> Floats:
    """In the solver's unit, the largest allowed radii up to these. -1 where there is none."""
    low, high = np.full(len(radii), -1.0), problem.sites.reach[centres] + 1
    while (unsettled := high - low > 1).any():
        middle = np.maximum(low + (high - low) // 2, 0)
        fits = problem.metric.units.given(middle) <= radii
        low, high = np.where(unsettled & fits, middle, low), np.where(fits, high, middle)
    return low


def _mended(problem: Problem, survey: Survey, radii: Floats) -> Solution | None:
    """Keeps the allowed sites that serve most clients, as many as k allows, and grows them."""
    served = np.bincount(np.searchsorted(survey.centres, survey.owner), minlength=len(radii))
    order = np.argsort(-served, kind="stable")
    order = order[radii[order] >= 0]
    uses = problem.uses[survey.centres[order]]
    kept = order[(uses == 0) | (uses.cumsum() <= problem.k)]
    if (problem.sites.home[0][problem.clients] < 0)[
        problem.penalties[problem.clients] == np.inf
    ].any():
        return None
    with suppress(Stopped):
        return repaired(problem, survey.centres[kept], radii[kept])
    return None
