"""What a run knows so far: its incumbent, the best solution found, and its best lower bound."""

import math
from dataclasses import dataclass, field

from msrdc_tab.base.arrays import EXACT, Ints
from msrdc_tab.dp.subproblem import Rules, Subproblem
from msrdc_tab.dp.waves import Filled, fill
from msrdc_tab.duals.duals import Duals
from msrdc_tab.model.outcome import Progress
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.run import Run, Tally

TOLERANCE = 1e-12
"""Costs that are not whole numbers are sums of floats. This close, relatively, they are equal."""


@dataclass(eq=False)
class State:
    problem: Problem
    run: Run
    incumbent: Solution | None = None
    lower: float = 0.0
    gap: float = 0.0
    """The search ends once the bounds are this close, relatively."""
    enough: float = -math.inf
    """A solution at most this dear ends the search without a proof."""
    duals: Duals | None = field(default=None, init=False)
    """The best duals so far that hold for every ball."""
    traced: int | None = field(default=None, init=False)
    """The root row of the last pass that stands for the incumbent, if one does."""

    sighted: float = field(default=math.inf, init=False)
    """The cost of the scout's best solution, which a stop would keep. Only progress shows it."""

    @property
    def upper(self) -> float:
        return math.inf if self.incumbent is None else self.incumbent.cost

    @property
    def is_proved(self) -> bool:
        return self.lower >= self.upper * (1 - self._tolerance)

    @property
    def is_near(self) -> bool:
        """Whether the gap is so small that a proof counts as near."""
        return self.lower >= (1 - self.problem.settings.near) * self.upper

    @property
    def is_settled(self) -> bool:
        return self.is_proved or self.lower >= self._sufficient or self.upper <= self.enough

    @property
    def is_done(self) -> bool:
        """Settled. If tables are wanted, a proof must come with a pass that holds the solution."""
        return self.is_settled and not (
            self.run.recorder and self.is_proved and self.traced is None
        )

    @property
    def ceiling(self) -> float:
        """The highest cost of interest: the search is over if no solution costs so little. Tables
        are to show the incumbent itself, though."""
        if self.run.recorder:
            return self.upper
        return math.ceil(self._sufficient) - 1 if self._is_whole else self._sufficient

    def within(self, target: float) -> float:
        """The highest cost that a solution of at most `target` can have."""
        return math.floor(target) if self._is_whole else target

    def beyond(self, target: float) -> float:
        """The lower bound that holds if no solution costs at most `target`."""
        return math.floor(target) + 1 if self._is_whole else target

    def offer(self, solution: Solution | None) -> None:
        """Takes a solution of the whole problem, if it is the best so far."""
        if solution is not None and solution.cost < self.upper:
            self.incumbent, self.traced = solution, None
            self.report()

    def adopt(self, solution: Solution, row: int) -> None:
        """Takes the solution behind a root row if it is as good as the incumbent, so that the
        tables and the result tell the same story."""
        if solution.cost <= self.upper * (1 + self._tolerance):
            self.incumbent, self.traced = solution, row
            self.report()

    def prove(self, bound: float) -> None:
        """Takes a lower bound on the optimum."""
        if self._is_whole and math.isfinite(bound):
            bound = math.ceil(bound)
        if bound > self.lower:
            self.lower = bound
            self.report()

    def inherit(self, solution: Solution | None, bound: float) -> None:
        """Takes a solution and a bound that were found for another k, and reports nothing."""
        if solution is not None and solution.cost < self.upper:
            self.incumbent = solution
        self.lower = max(
            self.lower, math.ceil(bound) if self._is_whole and math.isfinite(bound) else bound
        )

    def take(self, duals: Duals) -> None:
        """Takes the bound of duals that hold for every ball."""
        if self.duals is None or duals.proved >= self.duals.proved:
            self.duals = duals
        self.prove(duals.proved)

    def fill(self, subproblem: Subproblem, rules: Rules) -> Filled:
        """One pass, with its work counted even if a limit ends it."""
        run, limits, self.traced = self.run, self.problem.limits, None
        run.tally.add(Tally(subproblem.tree.graph_width, passes=1))

        def count(nodes: int, rows: Ints) -> None:
            run.tally.add(Tally(rows=int(rows.sum()), largest_table=int(rows.max(initial=0))))
            self.report((nodes, len(subproblem.tree.kind)))

        with limits.phase("tables"):
            self.report((0, len(subproblem.tree.kind)))
            return fill(subproblem, rules, limits, count, run.recorder)

    def report(self, nodes: tuple[int, int] | None = None) -> None:
        problem, run = self.problem, self.run
        if run.progress is None:
            return
        cost = None if self.incumbent is None else min(self.upper, self.sighted) + problem.base_cost
        lower = min(self.lower, self.upper) + problem.base_cost
        if problem.counting:
            cost, lower = None, problem.base_cost
        limits = problem.limits
        run.progress(Progress(limits.current, limits.elapsed, lower, cost, run.k, nodes))

    @property
    def _sufficient(self) -> float:
        """The lower bound that would close the gap."""
        if self.incumbent is None:
            return math.inf
        return self.upper - self.gap * (1 - 1e-9) * (self.upper + self.problem.base_cost)

    @property
    def _is_whole(self) -> bool:
        return self.problem.has_whole_costs and self.upper < EXACT

    @property
    def _tolerance(self) -> float:
        return 0 if self._is_whole else TOLERANCE
