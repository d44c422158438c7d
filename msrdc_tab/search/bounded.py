"""The default mode: LP prices, then passes of the tables until the bounds meet."""

import math

import numpy as np

from msrdc_tab.bounds.candidates import Candidates
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.relaxation import Relaxation
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.dp.waves import Filled
from msrdc_tab.search.boards import shrunk_board
from msrdc_tab.search.root import relax
from msrdc_tab.search.state import State
from msrdc_tab.search.targets import NARROW, Targets

FIRST_CAP = 100
"""The rows that a table may keep, until a pass shows that this is too few."""
TRIFLE = 128
"""Waves of fewer rows are not worth pruning, unless someone is to read them."""
_SECONDS_A_ROW = 5e-5
"""About what a pass costs. After one that overflowed its cap, thinning may take as long."""


class BoundedSearch:
    """Settles states of one instance, keeping its LP warm from one k to the next.

    A pass finds the best cover of the working clients within a target, or shows that there is
    none. Then the working set, the target or the cap grows, whichever fell short.
    """

    def __init__(self) -> None:
        self._relaxation: Relaxation | None = None
        self._cap = FIRST_CAP

    def settle(self, state: State) -> None:
        lp = self._relaxation = self._relaxation or Relaxation(state.problem)
        with state.problem.limits.phase("lp"):
            quote = relax(state, lp)
        if state.is_done:
            return
        working = lp.working.copy()
        working.add(np.setdiff1d(quote.prices.clients, working.clients))
        targets, self._cap = Targets(state, quote, working), FIRST_CAP
        with state.problem.limits.phase("candidates"):
            while not state.is_done:
                pool = targets.pool()
                if pool is not None and self._exhaust(state, targets, pool):
                    targets.advance(pool)

    def _exhaust(self, state: State, targets: Targets, pool: Pool) -> bool:
        """Makes passes over a pool. Returns whether they show that it has nothing to offer."""
        while not pool.is_refuted:
            balls = targets.reduced(pool.survivors())
            balls = balls.only(np.lexsort((balls.radii, balls.centres)))
            filled, doubt = self._pass(state, targets, balls)
            # A root value above the target is only an upper bound: better rows may have gone.
            value = filled.root[0].cost if filled.root else math.inf
            state.prove(min(value, state.beyond(pool.target), doubt))
            if filled.root:
                row = filled.root[0].row
                cover = balls.only(filled.ancestry.balls(row))
                if not targets.take(cover):
                    return False
                state.adopt(state.problem.solution(cover.centres, cover.radii), row)
            if state.is_done:
                return False
            if math.isinf(doubt):
                break
            if not self._make_room(targets, pool, _SECONDS_A_ROW * filled.ancestry.rows):
                return False
        return True

    def _make_room(self, targets: Targets, pool: Pool, work: float) -> bool:
        """After a pass that overflowed: more rows if they are cheap, and else fewer balls first.

        Returns whether the pool is still the one to search.
        """
        if targets.is_narrow:
            self._cap *= 16
            return True
        before = len(pool)
        while targets.thin(pool, before // 3, work):
            if pool.is_refuted:
                return True
            crowded = 2 * len(pool) > before
            if not (crowded and targets.retreat(pool)):
                self._cap *= 4 if crowded else 2
                return True
        return False

    def _pass(self, state: State, targets: Targets, balls: Candidates) -> tuple[Filled, float]:
        """Fills the tables. Also gives the least cost of a solution that the cap may have lost."""
        limits = state.problem.limits
        with limits.phase("decomposition"):
            subproblem, reach = shrunk_board(state.problem, state.run, balls)
        targets.is_narrow = subproblem.tree.width <= NARROW
        judge = RowBound(subproblem, balls.prices, reach, limits)
        trifle = 0 if state.run.recorder else TRIFLE
        filled = state.fill(subproblem, Rules(row_filter=judge, cap=self._cap, trifle=trifle))
        rounding = judge.target - balls.target
        return filled, filled.least_capped - rounding
