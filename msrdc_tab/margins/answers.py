"""The findings for one margin in the user's terms: labels, whole costs, results and tables."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Stopped
from msrdc_tab.base.writing import Draft
from msrdc_tab.margins.ranking import ranked
from msrdc_tab.margins.sites import Sites
from msrdc_tab.margins.within import Within
from msrdc_tab.model.outcome import Status
from msrdc_tab.plans.distances import served_by_nearest
from msrdc_tab.problem.problem import DEAREST, Solution
from msrdc_tab.result import Result
from msrdc_tab.search.measure import Measured, measured
from msrdc_tab.search.report import MEET, as_result
from msrdc_tab.search.solving import with_prices
from msrdc_tab.search.state import State

if TYPE_CHECKING:
    from msrdc_tab.tables import Tables

_HARMLESS = 1e-11
"""If cost grows smoothly with the radius, an edge that rounding has shortened by no more than this
share changes no figure."""


class Rounded(Stopped):
    def __init__(self) -> None:
        super().__init__("some costs depend on digits of the lengths that cannot be added exactly")


class Answers:
    """Raises `Rounded` if a plan costs more on the lengths as given than the tables say."""

    def __init__(self, state: State, within: Within, margin: float, target: float) -> None:
        self.margin, self.target = margin, target
        self._state, self._within, self._sites = state, within, Sites(within)
        self._problem, self._network = state.problem, state.problem.instance.network
        self._ranked, self._plans = ranked(within, self._sites), list[Result]()
        self._optimum = next(self._ranked)
        self._plans.append(with_prices(self._result(self._optimum), state))
        if self._may_drift():
            for solution in self._behind_sites[0]:
                self._problem.limits.check()
                self._measured(solution)

    @property
    def result(self) -> Result:
        return self._plans[0]

    @property
    def sites(self) -> pl.DataFrame:
        facilities = self._problem.facilities
        return pl.DataFrame(
            [
                self._network.column("facility", facilities),
                self._figures("cost_if_open", self._sites.if_open.cost[facilities]),
                self._figures("cost_if_closed", self._sites.if_closed.cost[facilities]),
            ]
        )

    def plans(self, count: int) -> list[Result]:
        try:
            for solution in islice(self._ranked, max(count - len(self._plans), 0)):
                self._plans.append(self._result(solution))
        except BaseException:  # Such as Ctrl-C, which has ended the generator.
            self._ranked = islice(ranked(self._within, self._sites), len(self._plans), None)
            raise
        return self._plans[:count]

    def plan(self, site: Hashable, is_open: bool) -> Result | None:
        vertex = int(self._network.vertices([site], "facilities")[0])
        if vertex not in self._problem.facilities:
            raise InputError(f"{site!r} is no site: name one of the instance's facilities")
        choice = self._sites.if_open if is_open else self._sites.if_closed
        if choice.cost[vertex] == np.inf:
            return None
        return self._result(self._sites.solution(choice, vertex))

    @cached_property
    def tables(self) -> "Tables":
        return self.recorded(None)

    def recorded(self, draft: Draft | None) -> "Tables":
        """The tables, in memory or else in the folder of the draft."""
        from msrdc_tab.tables.recording import Recording

        recording = Recording(self._problem, self._state.run.options, draft, keep=draft is None)
        recording.lift_limits()
        self._within.record(recording)
        solutions, numbers = self._behind_sites
        store, facilities = recording.labels.store, self._problem.facilities
        sites = self.sites.with_columns(
            store("facility", facilities),
            *(pl.Series(name, own[facilities]).replace(-1, None) for name, own in numbers.items()),
        )
        plans = self._balls_of(solutions)
        further = {
            "sites": sites,
            "plans": plans.with_columns(store("facility", plans["facility"].to_numpy())),
        }
        about = {"share": self.margin if self.margin < np.inf else None, "target": self.target}
        return recording.finish(self.result, self._sites.root, further, margin=about)

    @cached_property
    def _behind_sites(self) -> tuple[list[Solution], dict[str, Ints]]:
        """The distinct plans behind the figures, and for each vertex the places of its two."""
        solutions, places = [self._optimum], {_identity(self._optimum): 0}
        numbers, facilities = {}, self._problem.facilities
        choices = {"plan_if_open": self._sites.if_open, "plan_if_closed": self._sites.if_closed}
        for name, choice in choices.items():
            numbers[name] = np.full(self._network.size, -1)
            for site in facilities[choice.cost[facilities] < np.inf].tolist():
                solution = self._sites.solution(choice, site)
                numbers[name][site] = places.setdefault(_identity(solution), len(places))
                if len(places) > len(solutions):
                    solutions.append(solution)
        return solutions, numbers

    def _balls_of(self, solutions: list[Solution]) -> pl.DataFrame:
        """A row for each ball of each plan, with existing facilities and in vertex numbers."""
        problem, parts = self._problem, []
        for number, solution in enumerate(solutions):
            standing = np.setdiff1d(problem.instance.existing, solution.centres)
            centres = np.append(solution.centres, standing)
            radii = np.append(solution.radii, np.zeros(len(standing)))
            parts.append((np.full(len(centres), number), centres, radii))
        plan, centres, radii = map(np.concatenate, zip(*parts, strict=True))
        costs = np.array([solution.cost for solution in solutions])
        balls = {
            "plan": plan,
            "cost": self._figures("cost", costs[plan]),
            "facility": centres,
            "radius": problem.metric.units.given(radii),
            "ball_cost": problem.cost(centres, radii) + problem.paid[centres],
        }
        return pl.DataFrame(balls).sort("plan", "facility")

    def _figures(self, name: str, costs: Floats) -> pl.Series:
        """Whole costs. One that only noise sets apart from the optimum is the optimum."""
        whole = np.minimum(costs + self._problem.base_cost, self.target)
        whole[costs <= self._within.as_much_as(self._optimum.cost)] = self.result.cost
        return pl.Series(name, np.where(costs < np.inf, whole, np.nan), nan_to_null=True)

    def _result(self, solution: Solution) -> Result:
        is_optimal = solution.cost <= self._within.as_much_as(self._optimum.cost)
        status: Status = "optimal" if is_optimal else "valid"
        found = self._measured(solution)
        result = served_by_nearest(self._problem, as_result(self._state, found, status, None))
        return replace(result, lower_bound=found.cost if is_optimal else self.result.lower_bound)

    def _measured(self, solution: Solution) -> Measured:
        found = measured(self._problem, solution)
        if found is None or (1 - MEET) * found.cost > solution.cost + self._problem.base_cost:
            raise Rounded
        return found

    def _may_drift(self) -> bool:
        problem = self._problem
        is_smooth = problem.is_priced and not problem.sites.has_largest_radii
        return self.target >= DEAREST or problem.metric.loss.max(initial=0) > _HARMLESS * is_smooth


def _identity(solution: Solution) -> bytes:
    order = np.argsort(solution.centres)
    return solution.centres[order].tobytes() + solution.radii[order].tobytes()
