"""From a finished run to its certificate."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from msrdc_tab.duals.duals import Duals
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.problem import Problem
from msrdc_tab.proof.checker.certificate import Certificate
from msrdc_tab.proof.checker.core import Proof, Row
from msrdc_tab.proof.checker.task import denominator_of, exact, exact_plan, task_of
from msrdc_tab.proof.rounds import Refutation, refute
from msrdc_tab.result import Result
from msrdc_tab.search.root import price
from msrdc_tab.search.run import Run
from msrdc_tab.search.state import TOLERANCE, State

Attempt = Callable[[Callable[[], None]], object]
"""Does some work, until it ends or a limit stops it."""

_OVERTIME = 0.05
"""A certificate may take this share of the search's time, even after a limit has struck."""


class _ByDuals(State):
    """A state that believes no bound but that of its duals, as the checker will."""

    def prove(self, bound: float) -> None:
        super().prove(min(bound, self.duals.proved if self.duals else 0))


def certificate_of(state: State, result: Result, attempt: Attempt) -> Certificate:
    """The result's plan, and as much of its bound as duals can show within the limits."""
    limits = state.problem.limits
    left = limits.remaining if state.is_settled or result.status == "infeasible" else 0
    with limits.allowing(max(left, _OVERTIME * limits.elapsed)):
        if result.status == "infeasible":
            return Certificate(None, _of_infeasible(state.problem, attempt))
        return _of_bound(state, result, attempt)


def _of_bound(state: State, result: Result, attempt: Attempt) -> Certificate:
    problem, data = state.problem, state.problem.instance
    task = task_of(data)
    lower = state.upper if state.is_proved else state.lower
    lower, plan = min(result.lower_bound, lower + problem.base_cost), None
    if result.cost is not None:
        centres = data.network.vertices(result.balls["facility"], "facilities").tolist()
        plan = exact_plan(task, centres, result.balls["radius"].to_list())
    parts = denominator_of(data, task)
    if parts and exact(lower) * parts < 1 / TOLERANCE:
        target = Fraction(round(exact(lower) * parts), parts)
        below = float(target - Fraction(999, 1000 * parts))
    else:
        # Floats cannot tell neighbouring costs apart, so the claim is one that they can prove.
        parts = 10 ** max(20 - math.floor(math.log10(lower or 1)), 0)
        target = exact(below := lower * (1 - 0.9 * TOLERANCE))
    fresh = _ByDuals(problem, Run(), state.incumbent, gap=state.gap)
    shown = _refutation(fresh, state.duals, below - problem.base_cost, attempt)
    if shown.target < below - problem.base_cost:
        target = exact(shown.target + problem.base_cost)
    return Certificate(plan, _proof(target, parts, shown))


def _refutation(state: State, known: Duals | None, target: float, attempt: Attempt) -> Refutation:
    """Prices again, since the search may have ended before its duals were at their best."""
    problem, nobody = state.problem, state.problem.clients[:0]
    root = known or Duals.of_clients(nobody, np.zeros(0), nobody, np.zeros(0), nobody, 0)
    shown = Refutation(root, target)

    def strengthen() -> None:
        try:
            working = price(state).working
        finally:
            if state.duals and state.duals.bound > root.bound:
                shown.root = state.duals
        refute(problem, shown, np.union1d(working, shown.root.clients[shown.root.values > 0]))

    if root.bound <= target and state.incumbent is not None:
        attempt(strengthen)
    return shown


def _of_infeasible(problem: Problem, attempt: Attempt) -> Proof:
    """A client that nothing reaches; or else duals that count more than k balls."""
    needy = problem.required
    lost = needy[(problem.sites.home[0][needy] < 0) | (problem.k < 0)]
    if len(lost) or problem.k < 0:
        return Proof(None, 1, dict.fromkeys(lost[:1].tolist(), Fraction(1)), [])
    count = _ByDuals(replace(problem, k=len(problem.clients), counting=True), Run())
    attempt(lambda: count.offer(repaired(count.problem, needy[:0], np.zeros(0))))
    return _proof(None, 1, _refutation(count, None, problem.k + 0.001, attempt))


def _proof(target: Fraction | None, denominator: int, shown: Refutation) -> Proof:
    def values(duals: Duals) -> dict[int, Fraction]:
        pairs = zip(duals.clients.tolist(), duals.values.tolist(), strict=True)
        return {client: exact(value) for client, value in pairs if value > 0}

    def rows(duals: Duals) -> list[Row]:
        members = duals.cuts.members
        sets = np.split(duals.clients[members.indices], members.indptr[1:])[:-1]
        cuts = zip(sets, duals.cuts.with_k.tolist(), duals.cut_values.tolist(), strict=True)
        return [Row(frozenset([client]), False, y) for client, y in values(duals).items()] + [
            Row(frozenset(own.tolist()), with_k, exact(value)) for own, with_k, value in cuts
        ]

    return Proof(target, denominator, values(shown.root), list(map(rows, shown.rounds)))
