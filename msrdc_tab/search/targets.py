"""Choosing the target of each pass, and with it the pool of balls."""

import math
from dataclasses import replace

import numpy as np

from msrdc_tab.bounds.candidates import Candidates, candidates, essential
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.pricing import Quote
from msrdc_tab.bounds.working import WorkingSet
from msrdc_tab.search.boards import width_of
from msrdc_tab.search.heuristics import completed
from msrdc_tab.search.state import State

FIRST_GAP = 0.01
"""The first target lies at most this far above the LP's bound, relatively."""
FIRST_POOL = 6
"""It is lowered until it leaves this many balls for each priced client,"""
FIRST_EFFORT = 20_000_000
"""and until at most this many pairs of a ball and a client are looked at."""
ROOMY = 3
"""With fewer balls for each priced client, a higher target costs a pass nothing, so it rises."""
CROWDED = 2
"""With more than this, the pool is thinned before a pass."""
NARROW = 3
"""Up to this width, rows are cheaper than thinning, and overshooting the optimum does no harm."""
HARD = 0.5
"""Seconds of work on a pool's LP, from which it pays to look at the pool's width."""
_BOLD, _WARY = 3, 1.25
"""How fast the target leaves the LP's bound: at first, and once a wide pool has been hard."""
_SECONDS_A_BALL = 4e-4
"""About what a pass costs. Thinning may take as long."""
_SECONDS_A_PAIR = 1e-8
"""About what finding a pool costs, for each pair of a facility and a working client."""


class Targets:
    """Pools for rising targets. Each is rounded on the way, which may lower its target again."""

    def __init__(self, state: State, quote: Quote, working: WorkingSet) -> None:
        self._state, self._problem, self._limits = state, state.problem, state.problem.limits
        self._quote, self._working = quote, working
        self._gap = FIRST_GAP * max(quote.prices.bound, 1e-3 * state.upper)
        self._size = int(FIRST_POOL * (len(quote.prices.clients) + 4))
        self._effort = FIRST_EFFORT
        self._missed = working.clients[:0]
        """Clients that covers have missed. They join the working set with the next pool."""
        self._wasted = 0.0
        """About the seconds spent, since the last pass, on pools given up for such clients."""
        self._is_wary = False
        self.is_narrow = False
        """Whether the last pool whose width was seen is `NARROW`."""

    def pool(self) -> Pool | None:
        """The balls for the next pass, or None if preparing them has changed what is wanted."""
        self._working.add(np.setdiff1d(self._missed, self._working.clients))
        state, prices, clients = self._state, self._quote.prices, np.sort(self._working.clients)
        lowest = min(state.lower, state.ceiling)
        targets = lowest, min(max(lowest, prices.bound + self._gap), state.ceiling)
        most = self._effort // max(len(clients), 1)
        balls = candidates(self._problem, self._quote, clients, targets, most)
        if len(balls) > 1.5 * self._size:
            balls = balls.best(self._size, lowest)
        balls = self.reduced(replace(balls, target=state.within(balls.target)))
        pool, priced = Pool(balls, self._limits), min(len(prices.clients), len(balls.clients))
        if not self._round(pool):
            return None
        if len(pool) <= ROOMY * priced and pool.target < state.ceiling:
            self._widen(pool, _BOLD)
            return None
        work = _SECONDS_A_BALL * len(pool)
        if work > HARD:
            self.is_narrow = width_of(self._problem, state.run, pool.survivors()) <= NARROW
            work /= 8 if self.is_narrow else 1
        if not self.thin(pool, int(CROWDED * priced), work):
            return None
        self._wasted = 0
        return pool

    def advance(self, pool: Pool) -> None:
        """Moves on from a pool that has nothing to offer."""
        self._state.prove(self._state.beyond(pool.target))
        self._is_wary = self._is_wary or (pool.work > HARD and not self.is_narrow)
        if self._is_wary:
            self._gap = 0
        self._widen(pool, _WARY if self._is_wary else _BOLD)

    def retreat(self, pool: Pool) -> bool:
        """Lowers a pool's target half way to what is proved, if it was a long step from there.

        Work grows steeply with the target, so overshooting the optimum costs more than a few
        steps towards it. Until something beyond the LP's bound is proved, there is no scale for
        such steps.
        """
        bound, proved = self._quote.prices.bound, self._state.lower
        gap, middle = pool.target - bound, self._state.within((proved + pool.target) / 2)
        if not (0.2 * gap < proved - bound < 0.75 * gap and middle < pool.target):
            return False
        pool.lower_target(middle)
        self._gap, self._is_wary = middle - bound, True
        return True

    def thin(self, pool: Pool, enough: int, work: float) -> bool:
        """Thins a pool, and rounds it again. Returns whether it is still the pool to search."""
        before = len(pool)
        pool.lower_target(self._state.ceiling)
        pool.thin(enough, work)
        return len(pool) == before or pool.is_refuted or self._round(pool)

    def take(self, cover: Candidates) -> bool:
        """Learns from a cover of the working clients. Returns whether it covers all others too."""
        self._state.offer(completed(self._problem, cover.centres, cover.radii))
        missed = self._working.wanted(cover.centres, cover.radii)
        self._missed = np.append(self._missed, missed)
        return not len(missed)

    def reduced(self, balls: Candidates) -> Candidates:
        """Tables that people read keep every working client, so that a radius is always a level."""
        return balls if self._state.run.recorder else essential(balls, self._limits)

    def _widen(self, pool: Pool, factor: float) -> None:
        prices = self._quote.prices
        gap = max(self._state.beyond(pool.target) - prices.bound, 1e-6 * self._state.upper)
        self._gap = max(self._gap, factor * gap)
        self._size, self._effort = 2 * self._size, 2 * self._effort

    def _gives_up(self, pool: Pool) -> bool:
        """Whether to drop a pool that lacks clients. A pass over it may be in vain, but so may
        any number of new pools, so these get only as long as a pass would take."""
        pairs = len(self._working.clients) * len(self._problem.facilities)
        self._wasted += pool.work + _SECONDS_A_PAIR * pairs
        return self._wasted < _SECONDS_A_BALL * len(pool)

    def _round(self, pool: Pool) -> bool:
        """Rounds the pool's LP. Returns whether it is still the pool to search."""
        for by_weight in (True, False):
            cover = pool.rounded(by_weight)
            if cover is not None and math.fsum(cover.costs) < self._state.upper:
                if (not self.take(cover) and self._gives_up(pool)) or self._state.is_done:
                    return False
                pool.lower_target(self._state.ceiling)
            if pool.is_refuted:
                break
        return True
