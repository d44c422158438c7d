"""What a run knows so far: its best solution and its best lower bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from msrdc_tab.dp.pruning import Rules
from msrdc_tab.dp.subproblem import Recorder, Subproblem
from msrdc_tab.dp.traceback import Ancestry
from msrdc_tab.dp.waves import Filled, fill
from msrdc_tab.graph.edges import EXACT
from msrdc_tab.graph.elimination import Bags
from msrdc_tab.model.outcome import Progress, Prune
from msrdc_tab.problem.problem import Problem, Solution

TOLERANCE = 1e-12
"""Costs that are not whole numbers are sums of floats. This close, relatively, they are equal."""


@dataclass(eq=False)
class Run:
    """The settings of one call of `solve` or `curve`, and its tally of work."""

    prune: Prune
    given: Bags | None = None
    recorder: Recorder | None = None
    progress: Callable[[Progress], None] | None = None
    width: int | None = None
    passes: int = 0
    rows: int = 0


@dataclass(eq=False)
class State:
    problem: Problem
    run: Run
    best: Solution | None = None
    lower: float = 0.0
    enough: float = -math.inf
    """A solution at most this dear ends the search without a proof."""
    traced: int | None = field(default=None, init=False)
    """The root row of the last pass that stands for `best`, if one does."""

    @property
    def upper(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def is_whole(self) -> bool:
        return self.problem.has_whole_costs and self.upper < EXACT

    @property
    def is_settled(self) -> bool:
        return self.lower >= self.upper * (1 - self._tolerance) or self.upper <= self.enough

    @property
    def is_done(self) -> bool:
        """Settled, and if tables are wanted, by a pass whose root holds the solution."""
        return self.is_settled and not (self.run.recorder and self.traced is None)

    @property
    def ceiling(self) -> float:
        """The highest cost of interest. With whole costs that is one below the best so far,
        unless the tables are to show the best itself."""
        return self.upper - (self.is_whole and not self.run.recorder)

    def within(self, target: float) -> float:
        """The highest cost that a solution of at most `target` can have."""
        return math.floor(target) if self.is_whole else target

    def beyond(self, target: float) -> float:
        """The lower bound that holds if no solution costs at most `target`."""
        return math.floor(target) + 1 if self.is_whole else target

    @property
    def _tolerance(self) -> float:
        return 0 if self.is_whole else TOLERANCE

    def offer(self, solution: Solution | None) -> None:
        """Takes a solution that covers every client, if it is the best so far."""
        if solution is not None and solution.cost < self.upper:
            self.best, self.traced = solution, None
            self.report()

    def adopt(self, solution: Solution, row: int) -> None:
        """Takes the solution behind a root row if it is as good as the best, so that the tables
        and the result tell the same story."""
        if solution.cost <= self.upper * (1 + self._tolerance):
            self.best, self.traced = solution, row
            self.report()

    def prove(self, bound: float) -> None:
        """Takes a lower bound on the optimum."""
        if self.is_whole and math.isfinite(bound):
            bound = math.ceil(bound)
        if bound > self.lower:
            self.lower = bound
            self.report()

    def fill(self, subproblem: Subproblem, rules: Rules) -> Filled:
        """One pass, with its work counted even if a limit ends it."""
        run, ancestry, self.traced = self.run, Ancestry(), None
        run.width, run.passes = max(run.width or 0, subproblem.tree.width), run.passes + 1
        try:
            with self.problem.limits.phase("tables"):
                self.report()
                return fill(subproblem, rules, self.problem.limits, ancestry, run.recorder)
        finally:
            run.rows += ancestry.rows

    def report(self) -> None:
        problem = self.problem
        if self.run.progress is None:
            return
        cost = None if self.best is None else self.upper + problem.base_cost
        lower = min(self.lower, self.upper) + problem.base_cost
        if problem.counting:
            cost, lower = None, problem.base_cost
        self.run.progress(Progress(problem.limits.current, problem.limits.elapsed, lower, cost))
