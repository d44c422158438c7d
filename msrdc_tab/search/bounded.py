"""The default mode: LP prices, then passes of the tables until the bounds meet."""

import math

import numpy as np

from msrdc_tab.bounds.candidates import Candidates, candidates, essential
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.pricing import Quote
from msrdc_tab.bounds.relaxation import Relaxation
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.bounds.working import WorkingSet
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.search.boards import shrunk_board
from msrdc_tab.search.heuristics import completed
from msrdc_tab.search.root import relax
from msrdc_tab.search.state import State

FIRST_GAP = 0.01
"""The first target lies this far above the LP's bound, relatively."""
FIRST_CAP = 100
"""The rows that a table may keep, until a pass shows that this is too few."""
CROWDED = 2.0
"""A pool with more balls than this for each priced client is thinned before a pass."""
ROOMY = 3.0
"""With fewer than this a pass costs about the same whatever its target, so the target rises."""
PATIENCE = 30
"""Thinning ends after this many tries in a row that do nothing."""
_FIRST_EFFORT = 20_000_000
"""A lower target is taken if the first would give more pairs of a ball and a client than this."""


class BoundedSearch:
    """Settles states of one instance, keeping its LP warm from one k to the next."""

    def __init__(self) -> None:
        self._relaxation: Relaxation | None = None

    def settle(self, state: State) -> None:
        lp = self._relaxation = self._relaxation or Relaxation(state.problem)
        with state.problem.watch.phase("lp"):
            quote = relax(state, lp)
        if state.run.recorder or not state.is_settled:
            working = lp.working.copy()
            working.add(np.setdiff1d(quote.prices.clients, working.clients))
            _Passes(state, quote, working).run()


class _Passes:
    """Each round finds the best cover of the working clients within a target, or shows that
    there is none. Then the working set, the target or the cap grows, whichever fell short."""

    def __init__(self, state: State, quote: Quote, working: WorkingSet) -> None:
        self._state, self._problem, self._watch = state, state.problem, state.problem.watch
        self._quote, self._working = quote, working
        self._recording = state.run.recorder is not None
        self._gap = FIRST_GAP * max(quote.prices.bound, 1e-3 * state.upper)
        self._effort = _FIRST_EFFORT
        self._cap = FIRST_CAP

    def run(self) -> None:
        while not self._is_done:
            with self._watch.phase("candidates"):
                pool = self._pool()
            if pool is not None:
                self._search(pool)

    @property
    def _is_done(self) -> bool:
        return self._state.is_settled and not (self._recording and self._state.traced is None)

    def _pool(self) -> Pool | None:
        """The balls for the next pass, or None if preparing them has changed what is wanted."""
        state, clients = self._state, np.sort(self._working.clients)
        # With whole costs only a cheaper solution is of interest, unless it is to be traced.
        ceiling = state.upper - (state.is_whole and not self._recording)
        lowest = min(state.lower, ceiling)
        highest = min(max(lowest, self._quote.prices.bound + self._gap), ceiling)
        most = self._effort // max(len(clients), 1)
        balls = self._reduced(
            candidates(self._problem, self._quote, clients, (lowest, highest), most)
        )
        pool, priced = (
            Pool(balls, self._watch),
            min(len(self._quote.prices.clients), len(balls.clients)),
        )
        if self._round(pool):
            return None
        if len(pool) <= ROOMY * priced and pool.target < ceiling:
            self._widen()
            return None
        if len(pool) > CROWDED * priced:
            pool.thin(int(CROWDED * priced), PATIENCE)
            if self._round(pool):
                return None
        return pool

    def _search(self, pool: Pool) -> None:
        """Fills the tables, with a larger cap each time, until they find or refute a cover."""
        state, problem, target = self._state, self._problem, pool.target
        beyond = math.floor(target) + 1 if state.is_whole else target
        while pool.prices.room(target) >= 0:
            with self._watch.phase("decomposition"):
                balls = self._reduced(pool.survivors())
                balls = balls.only(np.lexsort((balls.radii, balls.centres)))
                board, reach = shrunk_board(problem, state.run, balls)
            judge = RowBound(board, balls.prices, reach, self._watch)
            filled = state.fill(board, Rules(row_filter=judge, cap=self._cap))
            doubt = filled.least_capped - (judge.target - target)
            # A root value above the target is only an upper bound: better rows may have gone.
            state.prove(min(filled.root[0].cost if filled.root else math.inf, beyond, doubt))
            if filled.root:
                upper, row = state.upper, filled.root[0].row
                cover = balls.only(filled.ancestry.balls(row))
                if not self._take(cover):
                    return
                state.adopt(problem.solution(cover.centres, cover.radii), row)
                if state.upper < upper or self._is_done:
                    return
            if math.isinf(doubt):
                break
            self._cap *= 4
            with self._watch.phase("candidates"):
                pool.thin(len(pool) // 2, 2 * PATIENCE)
        state.prove(beyond)
        self._widen()

    def _round(self, pool: Pool) -> bool:
        """Rounds the pool's LP. Returns whether that has made the pool out of date."""
        cover = pool.rounded()
        if cover is None or math.fsum(cover.costs) >= self._state.upper:
            return False
        upper = self._state.upper
        return not self._take(cover) or (upper > self._state.upper <= pool.target)

    def _take(self, cover: Candidates) -> bool:
        """Learns from a cover of the working clients. Returns whether it covers all others too."""
        self._state.offer(completed(self._problem, cover.centres, cover.radii))
        missed = self._working.wanted(cover.centres, cover.radii)
        self._working.add(missed)
        return not len(missed)

    def _reduced(self, balls: Candidates) -> Candidates:
        # Tables that people read keep every working client, so that a radius is always a level.
        return balls if self._recording else essential(balls, self._watch)

    def _widen(self) -> None:
        self._gap, self._effort = 3 * self._gap, 3 * self._effort
