"""The default mode: LP prices, then passes of the tables until the bounds meet."""

import math

import numpy as np

from msrdc_tab.bounds.candidates import Candidates, candidates, essential
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.pricing import Quote
from msrdc_tab.bounds.program import NOTHING
from msrdc_tab.bounds.relaxation import Relaxation
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.bounds.working import WorkingSet
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.search.boards import shrunk_board
from msrdc_tab.search.heuristics import completed, farthest_first
from msrdc_tab.search.state import State
import os
DEBUG=os.environ.get("DEBUG")
E=lambda n,d: float(os.environ.get(n,d))

FIRST_GAP = E("GAP",0.01)
"""The first target lies this far above the LP's bound, relatively."""
FIRST_CAP = int(E("CAP",100))
"""The rows that a table may keep, until a pass shows that this is too few."""
CROWDED = E("CROWD",2)
"""With more balls than this for each priced client, the pool is thinned before a pass."""


class BoundedSearch:
    """Settles states of one instance, keeping its LP warm from one k to the next."""

    def __init__(self) -> None:
        self._relaxation: Relaxation | None = None

    def settle(self, state: State) -> None:
        lp = self._relaxation = self._relaxation or Relaxation(state.problem)
        with state.problem.watch.phase("lp"):
            quote = _relax(state, lp)
        _Passes(state, quote, lp.working.copy()).run()


def _relax(state: State, lp: Relaxation) -> Quote:
    """Solves the LP, or as much of it as settles the state, and rounds its solution."""
    problem, start = state.problem, state.best
    assert start is not None
    quotes = lp.improve(problem, start, farthest_first(problem, 2 * len(start.centres) + 1))
    best = next(quotes)
    while True:
        state.prove(best.prices.bound - best.prices.margin)
        if state.is_settled or (quote := next(quotes, None)) is None:
            break
        best = max(quote, best, key=lambda quote: quote.prices.bound)
    top = np.argsort(-lp.shares, kind="stable")[: (lp.shares > NOTHING).sum()]
    top = top[np.cumsum(problem.uses[lp.centres[top]]) <= problem.k]
    state.offer(completed(problem, lp.centres[top], lp.radii[top]))
    return best


class _Passes:
    """Each round finds the best cover of the working clients within a target, or shows that
    there is none. Then the working set, the target or the cap grows, whichever fell short."""

    def __init__(self, state: State, quote: Quote, working: WorkingSet) -> None:
        self._state, self._problem, self._watch = state, state.problem, state.problem.watch
        self._quote, self._working = quote, working
        self._recording = state.run.recorder is not None
        self._gap = FIRST_GAP * max(quote.prices.bound, 1e-3 * state.upper)
        self._cap = FIRST_CAP

    @property
    def _is_done(self) -> bool:
        return self._state.is_settled and not (self._recording and self._state.traced is None)

    def run(self) -> None:
        state = self._state
        while not self._is_done:
            # With whole costs only a cheaper solution is of interest, unless it is to be traced.
            ceiling = state.upper - (state.is_whole and not self._recording)
            target = min(ceiling, max(state.lower, self._quote.prices.bound + self._gap))
            with self._watch.phase("candidates"):
                clients = np.sort(self._working.clients)
                pool = Pool(candidates(self._problem, self._quote, clients, target), target, self._watch)
                if DEBUG: print(f"{self._watch.elapsed:.3f} pool={len(pool)} m={len(clients)} T={self.rel(target)} UB={self.rel(state.upper)}")
                if self._round(pool, target):
                    continue
                enough = int(CROWDED * len(self._quote.prices.clients))
                if len(pool) <= enough*E("WID",1.5) and target < ceiling:
                    self._gap *= 3
                    continue
                if len(pool) > enough:
                    pool.thin(enough, E("PAT",30))
                    if DEBUG: print(f"{self._watch.elapsed:.3f}   thinned to {len(pool)} L={self.rel(pool.prices.bound)}")
                    if self._round(pool, target):
                        continue
            self._search(pool, target)

    def rel(self,v): return f"{v/self._quote.prices.bound-1:.3%}"

    def _round(self, pool: Pool, target: float) -> bool:
        """Rounds the pool's LP. Returns whether that has made the pool out of date."""
        upper, cover = self._state.upper, pool.rounded()
        if DEBUG: print(f"{self._watch.elapsed:.3f}   dive {cover and self.rel(cover.costs.sum())}")
        if cover is None or math.fsum(cover.costs) >= upper:
            return False
        return not self._take(cover) or self._state.upper <= target

    def _take(self, cover: Candidates) -> bool:
        """Learns from a cover of the working clients. Returns whether it covers all others too."""
        self._state.offer(completed(self._problem, cover.centres, cover.radii))
        missed = self._working.wanted(cover.centres, cover.radii)
        self._working.add(missed)
        return not len(missed)

    def _search(self, pool: Pool, target: float) -> None:
        """Fills the tables, with a larger cap each time, until they find or refute a cover."""
        state, problem = self._state, self._problem
        beyond = math.floor(target) + 1 if state.is_whole else target
        while pool.prices.room(target) >= 0:
            with self._watch.phase("decomposition"):
                balls = pool.survivors()
                balls = balls if self._recording else essential(balls, target, self._watch)
                balls = balls.only(np.lexsort((balls.radii, balls.centres)))
                board, reach = shrunk_board(problem, state.run, balls, target)
            judge = RowBound(board, balls.prices, reach, self._watch)
            filled = state.fill(board, Rules(row_filter=judge, cap=self._cap))
            value = filled.root[0].cost if filled.root else math.inf
            doubt = filled.least_capped - (judge.target - target)
            if DEBUG: print(f"{self._watch.elapsed:.3f}   PASS balls={len(balls)} m={len(balls.clients)} N={len(board.vertices)} w={board.tree.width} steps={len(np.unique(board.tree.step))} cap={self._cap} rows={filled.ancestry.rows} val={self.rel(value)} capped={self.rel(filled.least_capped)}")
            state.prove(min(value, beyond, doubt))
            if filled.root:
                cover = balls.only(filled.ancestry.balls(filled.root[0].row))
                upper = state.upper
                if not self._take(cover):
                    return
                state.adopt(problem.solution(cover.centres, cover.radii), filled.root[0].row)
                if state.upper < upper or self._is_done:
                    return
            if math.isinf(doubt):
                break
            self._cap *= 4
            with self._watch.phase("candidates"):
                pool.thin(len(pool) // 2, E("PAT",30)*2)
        state.prove(beyond)
        self._gap *= 2
