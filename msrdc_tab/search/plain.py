"""The modes without an LP: one pass over the whole graph, whose root holds every k."""

import math

from msrdc_tab.dp.pruning import Rules
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.dp.waves import Filled
from msrdc_tab.search.state import State
from msrdc_tab.search.subproblems import whole


class PlainSearch:
    """Settles states of one instance, for any k up to `most`."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._pass: tuple[Subproblem, Filled] | None = None

    def settle(self, state: State) -> None:
        problem = state.problem
        if self._pass is None:
            with problem.limits.phase("decomposition"):
                subproblem = whole(problem.with_k(self._most), state.run)
            self._pass = subproblem, state.fill(subproblem, Rules(state.run.prune == "dominance"))
        subproblem, filled = self._pass
        entry = next((entry for entry in filled.root if entry.k <= problem.k), None)
        if entry is None:
            state.prove(math.inf)
        else:
            balls = filled.ancestry.balls(entry.row)
            balls = balls[subproblem.balls.level[balls] > 0]
            centres = subproblem.balls.centre[balls]
            radii = subproblem.levels.distance(centres, subproblem.balls.level[balls])
            state.incumbent, state.traced = problem.solution(centres, radii), entry.row
            state.prove(state.upper)
