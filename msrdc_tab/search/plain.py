"""The modes without an LP: one pass over the whole graph, whose root holds every k."""

import math

from msrdc_tab.dp.subproblem import Rules, Subproblem
from msrdc_tab.dp.waves import Filled
from msrdc_tab.search.run import Overruled
from msrdc_tab.search.state import State
from msrdc_tab.search.subproblems import whole


class PlainSearch:
    """Settles states of one instance, for any k up to `most`."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._pass: tuple[Subproblem, Filled] | None = None

    def settle(self, state: State) -> None:
        problem, run = state.problem, state.run
        if self._pass is None:
            with problem.limits.phase("decomposition"):
                subproblem = whole(problem.with_k(self._most), run)
            dominance = run.prune == "dominance" and "dominance" not in run.options.without
            self._pass = subproblem, state.fill(subproblem, Rules(dominance))
        subproblem, filled = self._pass
        entry = next((entry for entry in filled.root if entry.k <= problem.k), None)
        best = math.inf if entry is None else entry.cost
        # A plan costs no less than any of its rows.
        is_best = best <= filled.overruled
        if entry is not None:
            balls = filled.ancestry.balls(entry.row)
            balls = balls[subproblem.balls.level[balls] > 0]
            centres = subproblem.balls.centre[balls]
            radii = subproblem.levels.distance(centres, subproblem.balls.level[balls])
            if is_best:
                state.incumbent = None
            state.adopt(problem.solution(centres, radii), entry.row)
        if not is_best:
            state.prove(filled.overruled)
            raise Overruled
        state.prove(best if entry is None else state.upper)
