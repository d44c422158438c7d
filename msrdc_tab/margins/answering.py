"""`alternatives`: the wiring, and which margins to try under a limit."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import EXACT, LARGEST, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Stopped
from msrdc_tab.base.options import Options, amount_of
from msrdc_tab.base.writing import WriteError
from msrdc_tab.duals.duals import Duals
from msrdc_tab.margins.alternatives import Alternatives
from msrdc_tab.margins.answers import Answers
from msrdc_tab.margins.narrowing import Narrowed, narrowed
from msrdc_tab.margins.within import Within
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.outcome import Progress, Status
from msrdc_tab.plans.distances import served_by_nearest
from msrdc_tab.result import Result
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.run import INTERRUPTED
from msrdc_tab.search.solving import given, refuse_if_rounded_away, solved, started, with_prices
from msrdc_tab.search.state import TOLERANCE, State

_FIRST_WORK, _FIRST_SHARE = 20.0, 0.7
"""The whole margin is tried at once, for this much work and this share of the time that is left."""
_STEPS = (0, 1 / 4, 1 / 2, 1)
"""If that fails, it grows by these parts. The work grows at least fourfold with each."""


def alternatives(
    instance: Instance,
    margin: float = 0.02,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    amount: float | None = None,
    decomposition: Any = None,
    tables_dir: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> Alternatives:
    """Finds the optimum, and what every other choice of sites within a margin of it would cost.

    Args:
        instance: The problem.
        margin: How much dearer than the optimum a plan may be, as a share of it: 0.02 is 2%.
        amount: The margin as an amount of cost, in place of the share.

    The other arguments are those of `solve`. If a limit strikes, the answer is that for the largest
    margin that was completed, and its `reason` says so.

    Raises:
        InputError: If an argument cannot be used.
    """
    from msrdc_tab.tables.recording import Recording, draft_in

    share, amount = _checked(margin, "margin", "a share"), _checked(amount, "amount", "a cost")
    if share is None and amount is None:
        raise InputError("margin is None: give a share such as 0.02 for 2%, or an amount")
    options = Options(
        time_limit=time_limit, memory_limit=memory_limit, catch_interrupt=catch_interrupt
    )
    state = started(instance, options, progress)
    state.run.given = given(state, decomposition)
    with draft_in(tables_dir) as draft:
        settled, result = sharpened(state, solved)
        refuse_if_rounded_away(settled, result)
        result = with_prices(served_by_nearest(settled.problem, result), settled)
        answers, stop = None, result.reason
        if result.status == "optimal":
            margins = _Margins(settled, result, share, amount)
            margins.complete()
            answers, stop = margins.answers, margins.stop
        found = _without_margin(result, settled, stop) if answers is None else _with(answers, stop)
        try:
            if draft and answers:
                answers.tables = answers.recorded(draft)
            elif draft:  # As with `solve`, an earlier run's tables must not pass for this one's.
                status: Status = "infeasible" if result.status == "infeasible" else "limit"
                recording = Recording(settled.problem, options, draft, keep=False)
                recording.finish(replace(result, status=status, reason=stop), None)
        except WriteError as error:
            error.result = found
            raise
        return found


class _Margins:
    """Tries parts of the margin that was asked for, and keeps the largest that it completes."""

    def __init__(
        self, state: State, optimum: Result, share: float | None, amount: float | None
    ) -> None:
        assert optimum.cost is not None
        self._state, self._optimum = state, Fraction(optimum.cost)
        # As a decimal, 15% of 100 is 15. As a float it is a little less.
        asked = Fraction(repr(share if amount is None else amount))
        self._amount = asked * self._optimum if amount is None else asked
        self._share = float(asked) if amount is None else _ratio(asked, self._optimum)
        self._pools: dict[float, Narrowed] = {}
        self.answers: Answers | None = None
        self.stop: str | None = None
        """What kept the whole margin from being completed."""

    def complete(self) -> None:
        """Most margins take one try. Smaller ones are only for a limit to fall back on."""
        if self._amount:
            with self._state.problem.limits.rationed(_FIRST_WORK):
                if self._try(1, _FIRST_SHARE) or self.stop == INTERRUPTED:
                    return
        for part in _STEPS if self._amount else [0]:
            if not self._try(part):
                return

    def _try(self, part: float, share_of_time: float = 1) -> bool:
        state, limits = self._state, self._state.problem.limits
        spare = (1 - share_of_time) * limits.remaining

        def watch() -> None:
            if limits.remaining < spare < math.inf:
                raise Stopped

        with limits.watched(watch):
            self.stop = state.run.stop_of(lambda: self._answer(part))
        return self.stop is None

    def _answer(self, part: float) -> None:
        state, problem = self._state, self._state.problem
        target = float(min(self._optimum + Fraction(part) * self._amount, Fraction(LARGEST)))
        is_exact = problem.has_whole_costs and target < EXACT
        slack = 0 if is_exact else TOLERANCE * target
        highest = math.floor(target) - problem.base_cost if is_exact else target - problem.base_cost
        if part not in self._pools:
            with problem.limits.phase("probes"):
                state.report()
                duals = state.duals or _no_duals(problem.clients)
                self._pools[part] = narrowed(problem, duals, max(highest, state.upper) + slack)
        within = Within.of(state, self._pools[part])
        self.answers = Answers(state, within, part * self._share if part else 0.0, target)


def _no_duals(clients: Ints) -> Duals:
    """For an optimum that was proved without any."""
    nobody = clients[:0]
    return Duals.of_clients(nobody, np.zeros(0), nobody, np.zeros(0), nobody, 0)


def _ratio(amount: Fraction, optimum: Fraction) -> float:
    if optimum:
        return float(amount / optimum)
    return math.inf if amount else 0.0


def _checked(value: object, name: str, wanted: str) -> float | None:
    if (number := amount_of(value, name, wanted)) == math.inf:
        raise InputError(f"{name} is infinite, which would take every plan: give {wanted}")
    return number


def _with(answers: Answers, stop: str | None) -> Alternatives:
    reason = stop and f"Only the margin up to a cost of {answers.target:.15g} was completed, "
    if reason and stop == INTERRUPTED:
        reason += "since the run was interrupted."
    elif reason:
        reason += f"since {stop}. Ask for a smaller margin, or raise the limit."
    return Alternatives(
        answers.result, answers.margin, answers.target, reason, answers.sites, answers
    )


def _without_margin(result: Result, state: State, stop: str | None) -> Alternatives:
    facility = state.problem.instance.network.column("facility", np.zeros(0, np.int64))
    costs = (pl.Series(name, dtype=pl.Float64) for name in ("cost_if_open", "cost_if_closed"))
    if result.status == "infeasible":
        reason = f"There are no alternatives, since there is no plan: {stop}."
    else:
        cause = "the run was interrupted" if stop == INTERRUPTED else stop
        reason = (
            f"Not even a margin of 0 was completed, since {cause}. Networks of up to a few "
            "thousand vertices are within reach, at a small margin. On a larger one, use `solve "
            "--options N --apart DISTANCE` for other good plans, or solve with a site among the "
            "existing ones to learn its cost."
        )
    return Alternatives(result, None, None, reason, pl.DataFrame([facility, *costs]))
