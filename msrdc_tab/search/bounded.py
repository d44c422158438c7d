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
"""The first target lies at most this far above the LP's bound, relatively."""
FIRST_CAP = 100
"""The rows that a table may keep, until a pass shows that this is too few."""
FIRST_POOL = 6
"""The first target is lowered until it leaves this many balls for each priced client."""
CROWDED = 2
"""A pool with more balls than this for each priced client is thinned before a pass."""
ROOMY = 3
"""With fewer than this a pass costs about the same whatever its target, so the target rises."""
TRIFLE = 128
"""Waves of fewer rows are not worth pruning, unless someone is to read them."""
_FIRST_EFFORT = 20_000_000
"""The first target is also lowered to keep the pairs of a ball and a client under this."""
_SECONDS_A_BALL, _SECONDS_A_ROW = 4e-4, 5e-5
"""About what a pass costs. Thinning, which may spare the next one much of that, gets as long."""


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
        self._size = FIRST_POOL * (len(quote.prices.clients) + 4)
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

    @property
    def _ceiling(self) -> float:
        """With whole costs only a cheaper solution is of interest, unless it is to be traced."""
        return self._state.upper - (self._state.is_whole and not self._recording)

    def _pool(self) -> Pool | None:
        """The balls for the next pass, or None if preparing them has changed what is wanted."""
        clients, prices = np.sort(self._working.clients), self._quote.prices
        lowest = min(self._state.lower, self._ceiling)
        targets = lowest, min(max(lowest, prices.bound + self._gap), self._ceiling)
        most = self._effort // max(len(clients), 1)
        balls = candidates(self._problem, self._quote, clients, targets, most)
        if len(balls) > 1.5 * self._size:
            balls = balls.best(int(self._size), lowest)
        balls = self._reduced(balls)
        pool, priced = Pool(balls, self._watch), min(len(prices.clients), len(balls.clients))
        if not self._round(pool):
            return None
        if len(pool) <= ROOMY * priced and pool.target < self._ceiling:
            self._widen(pool)
            return None
        return (
            pool if self._thin(pool, int(CROWDED * priced), _SECONDS_A_BALL * len(pool)) else None
        )

    def _search(self, pool: Pool) -> None:
        """Fills the tables, with a larger cap each time, until they find or refute a cover."""
        state, problem = self._state, self._problem
        while not pool.is_refuted:
            with self._watch.phase("decomposition"):
                balls = self._reduced(pool.survivors())
                balls = balls.only(np.lexsort((balls.radii, balls.centres)))
                board, reach = shrunk_board(problem, state.run, balls)
            judge = RowBound(board, balls.prices, reach, self._watch)
            filled = state.fill(
                board, Rules(True, judge, self._cap, 0 if self._recording else TRIFLE)
            )
            doubt = filled.least_capped - (judge.target - pool.target)
            # A root value above the target is only an upper bound: better rows may have gone.
            value = filled.root[0].cost if filled.root else math.inf
            state.prove(min(value, self._beyond(pool), doubt))
            if filled.root:
                cover = balls.only(filled.ancestry.balls(filled.root[0].row))
                if not self._take(cover):
                    return
                state.adopt(problem.solution(cover.centres, cover.radii), filled.root[0].row)
            if self._is_done:
                return
            if math.isinf(doubt):
                break
            with self._watch.phase("candidates"):
                before = len(pool)
                pool.lower_target(self._ceiling)
                if not self._thin(pool, len(pool) // 3, _SECONDS_A_ROW * filled.ancestry.rows):
                    return
            self._cap *= 4 if 2 * len(pool) > before else 2
        state.prove(self._beyond(pool))
        self._widen(pool)

    def _beyond(self, pool: Pool) -> float:
        """What is proved if no solution is within the pool's target."""
        return math.floor(pool.target) + 1 if self._state.is_whole else pool.target

    def _thin(self, pool: Pool, enough: int, work: float) -> bool:
        """Thins a pool, and rounds it again. Returns whether it is still the pool to search."""
        before = len(pool)
        pool.thin(enough, work)
        return len(pool) == before or pool.is_refuted or self._round(pool)

    def _round(self, pool: Pool) -> bool:
        """Rounds the pool's LP. Returns whether it is still the pool to search."""
        for by_weight in (True, False):
            cover = pool.rounded(by_weight)
            if cover is not None and math.fsum(cover.costs) < self._state.upper:
                if not self._take(cover) or self._is_done:
                    return False
                pool.lower_target(self._ceiling)
            if pool.is_refuted:
                break
        return True

    def _take(self, cover: Candidates) -> bool:
        """Learns from a cover of the working clients. Returns whether it covers all others too."""
        self._state.offer(completed(self._problem, cover.centres, cover.radii))
        missed = self._working.wanted(cover.centres, cover.radii)
        self._working.add(missed)
        return not len(missed)

    def _reduced(self, balls: Candidates) -> Candidates:
        # Tables that people read keep every working client, so that a radius is always a level.
        return balls if self._recording else essential(balls, self._watch)

    def _widen(self, pool: Pool) -> None:
        self._gap = max(self._gap, 3 * (pool.target - self._quote.prices.bound))
        self._size, self._effort = 2 * self._size, 2 * self._effort
