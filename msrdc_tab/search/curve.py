"""Settling every k of a curve, so that a stop at any time leaves a true picture of it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from msrdc_tab.duals.duals import ROUNDING
from msrdc_tab.model.outcome import Status
from msrdc_tab.problem.problem import Solution
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.report import drift, judged, make_result
from msrdc_tab.search.state import TOLERANCE, State

_ROUGH = 0.02
"""Every k is proved to this gap before any is proved exactly."""


def settle_all(driver: Driver, states: list[State], gap: float) -> None:
    """The states are those of k = 1, 2, ... Every one gets a quick solution, then one that is
    proved close, and only then a proof. Each round starts with a few ks that lie far apart."""
    # The last k comes first: if it leaves facilities unused, it settles all down to their number.
    order = sorted(range(1, len(states) + 1), key=lambda k: (k < len(states), -(k & -k)))
    useful = len(states)
    for k in order:
        if k <= useful:
            _work(driver.start, states, k, gap)
            # If half of k goes unused, quick solutions for a larger k will be no better.
            useful = k if 2 * _used(states[k - 1]) < states[k - 1].problem.k else useful
    settings, limits = states[0].problem.settings, states[0].problem.limits
    ration = settings.ration
    while True:  # On a city even this may be out of reach, so no k may hold up the others.
        for k in order:
            with limits.rationed(ration):
                _work(driver.settle, states, k, max(gap, _ROUGH))
        if all(state.is_settled for state in states):
            break
        ration *= 4
    for k in order:
        _work(driver.settle, states, k, gap)


def points_of(states: list[State], solved: Callable[[State], Result]) -> Iterator[Result]:
    """The result for each k. Each solution is checked once, and a k is solved again by itself
    only if rounding mattered to it."""
    checked: dict[Solution | None, Result] = {}
    for state in states:
        if state.incumbent not in checked:
            checked[state.incumbent] = make_result(state, "limit", None)
        result = checked[state.incumbent]
        if state.is_settled and drift(result, state) > TOLERANCE:
            yield sharpened(state, solved)[1]
        else:
            proved: Status = "infeasible" if state.incumbent is None else "optimal"
            yield judged(replace(result, status=proved if state.is_proved else "limit"), state)


def _work(step: Callable[[State], None], states: list[State], k: int, gap: float) -> None:
    state = states[k - 1]
    state.gap, state.run.k = gap, k
    if not state.is_settled:
        try:
            with suppress(Infeasible):
                step(state)
        finally:
            _share(state, states)


def _share(source: State, states: list[State]) -> None:
    """Hands what one k has learnt to the others."""
    duals, used = source.duals, _used(source)
    # Each further ball saves no more than the duals' price of a ball.
    bound, slope = (duals.proved, duals.per_ball) if duals else (0.0, 0.0)
    for state in states:
        more = state.problem.k - source.problem.k
        tangent = bound - slope * more - ROUNDING * slope * abs(more)
        fewer = min(source.lower, source.upper) if more <= 0 else 0
        state.inherit(source.incumbent if used <= state.problem.k else None, max(tangent, fewer))


def _used(state: State) -> float:
    """How much of k the incumbent takes."""
    found = state.incumbent
    return math.inf if found is None else int(state.problem.uses[found.centres].sum())
