"""Settling every k of a curve, so that a stop at any time leaves a true picture of it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.duals.duals import ROUNDING
from msrdc_tab.heuristics.repair import first_plan
from msrdc_tab.model.instance import Indexed
from msrdc_tab.model.outcome import Status
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.report import drift, judged, make_result
from msrdc_tab.search.solving import solved
from msrdc_tab.search.state import TOLERANCE, State

_ROUGH = 0.02
"""Every k is proved to this gap before any is proved exactly."""
_GROWTH = 4
"""The factor on each k's work from round to round. Less would repeat too much of it."""
_NUMBERS = "cost", "lower_bound", "ball_cost", "penalties"
_SCHEMA = {"status": pl.String} | dict.fromkeys(_NUMBERS, pl.Float64)


def curve_of(whole: State) -> pl.DataFrame:
    """A row for each k from 1 to that of a new run's state."""
    problem, run, last = whole.problem, whole.run, whole.problem.instance.k
    # More facilities than this cannot be of use, so the rows beyond are all the same.
    useful = min(len(problem.instance.existing) + len(problem.clients), len(problem.facilities))
    count = min(last, max(useful, 1))
    states = [State(problem.with_k(k), run) for k in range(1, count + 1)]
    if states:
        run.stop_of(lambda: settle_all(Driver(problem, run), states, whole.gap))
    frame = _frame_of(points_of(states), problem.instance)
    ks = pl.int_range(1, last + 1, eager=True).alias("k")
    return frame[ks.clip(upper_bound=count) - 1].insert_column(0, ks)


def _frame_of(points: Iterator[Result], instance: Indexed) -> pl.DataFrame:
    """With penalties, it also has the two parts of each cost, and the share of them avoided."""
    rows, summed, parts = [], None, [0.0, 0.0]
    for point in points:
        if point.balls is not summed:  # Neighbours mostly share their frames.
            summed = point.balls
            parts = [math.fsum(point.balls["cost"]), math.fsum(point.uncovered["penalty"])]
        known = [None, None] if point.cost is None else parts
        rows.append((point.status, point.cost, point.lower_bound, *known))
    frame = pl.DataFrame(rows, _SCHEMA, orient="row")
    if instance.penalties is None:
        return frame.drop("ball_cost", "penalties")
    fines = pl.Series(instance.penalties[instance.clients])
    total = float(fines.filter(fines.is_finite()).sum())
    avoided = total - pl.col("penalties")
    return frame.with_columns(share=avoided / total if total else avoided + 1)


def settle_all(driver: Driver, states: list[State], gap: float) -> None:
    """The states are those of k = 1, 2, ... Every one gets a quick solution, then one that is
    proved close, and only then a proof. Each round starts with a few ks that lie far apart."""
    _give_first_plan(states)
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
        ration *= _GROWTH
    for k in order:
        _work(driver.settle, states, k, gap)


def points_of(states: list[State]) -> Iterator[Result]:
    """The result for each k. Neighbours that share a solution share its check, and a k is solved
    again by itself only if rounding mattered to it."""
    result, checked = None, None
    for state in states:
        if result is None or state.incumbent is not checked:
            result, checked = make_result(state, "limit", None), state.incumbent
        if state.is_settled and drift(result, state) > TOLERANCE:
            yield sharpened(state, solved)[1]
        else:
            proved: Status = "infeasible" if state.incumbent is None else "optimal"
            yield judged(replace(result, status=proved if state.is_proved else "limit"), state)


def _give_first_plan(states: list[State]) -> None:
    """Every k that has room for it gets the plan with the fewest balls, before any limit can
    strike. A k below the number of existing facilities has no solution."""
    last = states[-1]
    last.inherit(first_plan(last.problem), 0)
    _share(last, states)
    for state in states[: max(len(last.problem.instance.existing) - 1, 0)]:
        state.inherit(None, math.inf)


def _work(step: Callable[[State], None], states: list[State], k: int, gap: float) -> None:
    state = states[k - 1]
    state.gap, state.run.k = gap, k
    if not state.is_settled:
        try:
            with suppress(Infeasible):
                step(state)
        finally:
            _share(state, states)
        state.problem.limits.enforce()


def _share(source: State, states: list[State]) -> None:
    """Hands what one k has learnt to the others."""
    ks = np.array([state.problem.k for state in states])
    more = ks - source.problem.k
    bounds = np.where(more <= 0, min(source.lower, source.upper), 0.0)
    if duals := source.duals:  # Each further ball saves no more than their price of a ball.
        saved = duals.per_ball * (more + ROUNDING * abs(more))
        bounds = np.maximum(bounds, duals.proved - saved)
    has_room = ks >= _used(source)
    gains = bounds > [state.lower for state in states]
    gains |= has_room & (source.upper < np.array([state.upper for state in states]))
    for place in np.flatnonzero(gains):
        states[place].inherit(source.incumbent if has_room[place] else None, float(bounds[place]))


def _used(state: State) -> float:
    """How much of k the incumbent takes."""
    found = state.incumbent
    return math.inf if found is None else int(state.problem.uses[found.centres].sum())
