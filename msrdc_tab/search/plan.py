"""What the next attempt of the search should try, given what the last one found."""

import math
from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.pool import Pool
from msrdc_tab.search.root import Root
from msrdc_tab.search.state import State


@dataclass(frozen=True, eq=False)
class Attempt:
    """What one turn of the search found."""

    pool: Pool
    """What is left of its pool."""
    cuts: Cuts
    """The cuts that have a dual, over the network's vertices."""
    missed: Ints
    """Clients that should join the working set."""
    duals: Duals | None = None
    is_ripe: bool = False
    """Whether a pass is the next thing to do with the pool."""
    is_stale: bool = False
    """Whether the pool has no more to give: it had its pass, or its best cover misses clients."""
    cap: int = 0
    overflowed: bool = False
    """Whether the pass's cap may have dropped the best cover."""

    @property
    def is_refuted(self) -> bool:
        """Whether the pool has no cover within its target, as is known without a pass."""
        return not (
            self.duals and self.duals.room(self.pool.target) >= 0 and self.pool.is_coverable
        )


@dataclass(frozen=True, eq=False)
class Plan:
    working: Ints
    target: float
    """Look for solutions up to this cost, or as near to it as `entries` allows."""
    entries: float
    """The most pairs of a column and a client in a pool."""
    cap: int
    """The most rows in a table."""
    stall: float
    cuts: Cuts
    per_ball: float
    missed: Ints
    """Clients that join the working set with the next new pool."""
    pool: Pool | None = None
    """A pool to go on with, in place of a new one."""

    @staticmethod
    def first(state: State, root: Root) -> "Plan":
        problem, clients = state.problem, len(root.working)
        settings, balls = problem.settings, len(state.incumbent.centres) if state.incumbent else 0
        entries = settings.entries / 2
        if not root.balls:
            entries = min(settings.first_pool * clients**2 / max(balls, 1) + 1, entries / 12)
        cuts = Cuts.none(problem.instance.network.size)
        cap = math.ceil(settings.first_cap / np.clip(clients / settings.shortlist, 1, 8))
        # Balls that are not listed yet take the longer to find, the further off the target is.
        target = math.inf if root.balls else root.duals.bound + settings.rough_gap * state.upper
        return Plan(
            root.working,
            target,
            entries,
            cap,
            settings.stall,
            cuts,
            root.duals.per_ball,
            root.working[:0],
        )

    def after(self, attempt: Attempt, state: State, root: Root) -> "Plan":
        """Grows whichever fell short: the working set, the cap or the target."""
        settings, pool, duals = state.problem.settings, attempt.pool, attempt.duals
        plan = replace(self, cuts=attempt.cuts, missed=attempt.missed, pool=None)
        plan = replace(plan, per_ball=duals.per_ball) if duals else plan
        if not (attempt.is_refuted or attempt.is_stale):
            return replace(plan, pool=pool)
        plan = replace(
            plan, working=np.union1d(self.working, attempt.missed), missed=attempt.missed[:0]
        )
        # Work grows steeply with the target's distance from the bound, so that is the scale.
        base = duals.bound if duals and not attempt.is_refuted else root.duals.bound
        proved = max(state.lower - base, 1e-6 * state.upper)
        if duals and attempt.overflowed:
            target = base + max(settings.step * proved, (pool.target - base) / 2)
            target = math.inf if base + 1.3 * (target - base) > state.ceiling else target
            target = state.within(max(min(state.lower, state.ceiling), min(target, state.ceiling)))
            if target <= pool.target and not len(attempt.missed):
                plan = replace(
                    plan, pool=pool.within(target, pool.columns.reduced, duals.room(target))
                )
            stall = settings.stall ** (1 / settings.growth)
            return replace(plan, cap=attempt.cap, stall=stall, target=target)
        if state.lower < state.beyond(pool.target):
            return plan
        if pool.target < state.within(min(self.target, state.ceiling)):
            return replace(plan, entries=settings.growth * self.entries)
        return replace(plan, target=base + settings.step * proved)


def widened(cap: int, crowded: float, growth: int) -> int:
    """The cap under which a pass keeps about `growth` times as many rows. Only the crowded share of
    them can grow."""
    return math.ceil(cap * min(1 + (growth - 1) / max(crowded, 1e-9), 2 * growth**2))
