"""Rounds of duals that rule out every cover up to a target, with cuts and probes but no tables."""

import math
from dataclasses import dataclass, field

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.listing import pool_of
from msrdc_tab.duals.pricing import affordable
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.presolve import without_dominated
from msrdc_tab.problem.problem import Problem
from msrdc_tab.problem.working import missed

ENTRIES = 10_000_000
"""The most pairs of a ball and a client that the first round may leave to the checker."""
EFFORT = 30_000_000
"""The most such pairs in all later rounds together. The checker reads millions a second."""
MOST_ROUNDS = 200


@dataclass(eq=False)
class Refutation:
    """What has been shown so far, which stays true if a limit strikes."""

    root: Duals
    target: float
    """The rounds are about the covers that cost at most this."""
    rounds: list[Duals] = field(default_factory=list)

    @property
    def bound(self) -> float:
        return max(duals.bound for duals in (self.root, *self.rounds[-1:]))


def refute(problem: Problem, shown: Refutation, working: Ints) -> None:
    """Adds rounds until the bound is above the target, or they are not worth the checker's time."""
    root, target, cuts = shown.root, shown.target, Cuts.none(problem.instance.network.size)
    while shown.bound <= target:
        balls = affordable(problem, working, root, target)
        pool = pool_of(problem, balls, working, root, (root.bound, target), ENTRIES)
        pool = without_dominated(pool, problem.limits)
        if not pool.is_coverable:
            shown.target, shown.rounds = pool.target, [_of_lost_client(pool)]
            return
        lp = _Recorded(problem, pool, cuts.renamed(pool.heirs, len(working)), root.per_ball)
        try:
            new = lp.strengthen()
        finally:
            if min(lp.duals.bound, pool.target) >= min(shown.bound, shown.target):
                shown.target, shown.rounds = pool.target, [*lp.rounds, lp.duals]
        if not len(new):
            return
        cuts = lp.duals.cuts.renamed(working, problem.instance.network.size)
        working = np.union1d(working, new)


class _Recorded(Relaxation):
    """Keeps the duals that rule out columns, since the checker must rule out the same."""

    def __init__(self, problem: Problem, pool: Pool, cuts: Cuts, per_ball: float) -> None:
        self.rounds: list[Duals] = []
        self._effort = 0
        super().__init__(problem, pool, cuts, per_ball)

    def strengthen(self) -> Ints:
        """Cuts and probes. Returns any clients that should join the working set."""
        bounds = [self.duals.bound]
        while self.duals.bound <= self.pool.target:
            new = missed(self._problem, self.pool.clients, *self.pool.support(self.shares))
            if self._effort > EFFORT or len(self.rounds) > MOST_ROUNDS:
                return new[:0]
            gap, gained = self.pool.target - bounds[-1], bounds[-1] - bounds[max(-3, -len(bounds))]
            is_slow = len(bounds) > 2 and gained <= gap / 4
            if len(new) and (is_slow or not len(self.split())):
                return new
            before = len(self.rounds)
            if is_slow:
                self.probe(heavy=0)
            if self.duals.bound <= self.pool.target:
                self.cut()
            bounds.append(self.duals.bound)
            if is_slow and len(self.rounds) == before and gained <= gap / 100:
                break
        return self.pool.clients[:0]

    def rule_out(self, duals: Duals, reduced: Floats) -> None:
        """Only if that is worth a round: it moves the LP, or spares the checker much."""
        dear = self.alive & (reduced > (room := duals.room(self.pool.target)))
        is_probe = duals is not self.duals
        if room >= 0 and dear.any() and (is_probe or 3 * dear.sum() > self.alive.sum()):
            self.rounds.append(duals)
            self._effort += int(self.pool.columns.sizes[self.alive].sum())
            super().rule_out(duals, reduced)


def _of_lost_client(pool: Pool) -> Duals:
    """A client that no column covers can have any value."""
    held = np.bincount(pool.columns.covers.indices, minlength=len(pool.clients))
    lost, value = pool.clients[[held.argmin()]], np.array([2.0 * math.ceil(pool.target) + 2])
    return Duals.of_clients(lost, value, lost[:0], value[:0], lost[:0], 0)
