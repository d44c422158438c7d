"""What the next attempt of the search should try, given what the last one found.

Three things limit the work of an attempt: the *target* cost, the *entries* of its pool, and the
*cap* on the rows of a table. Each starts low, and grows when it was what fell short.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.pool import Pool
from msrdc_tab.search.root import Root
from msrdc_tab.search.state import State

_FEW_CLIENTS, _LOWEST_CAP = 200, 1 / 8
"""More working clients than this mean more tables, so the first cap falls, down to this share."""
_LISTED, _GENERATED = 1 / 2, 1 / 24
"""The first pool's largest share of the most entries. Generated balls get less, as their pool
mostly shows which clients are still missing."""
_PATIENT = 1 / 4
"""After an overflow, cuts go on for about this share of the usual gain."""
_NEARLY = 0.75
"""A target this far on the way to the incumbent may as well go all the way."""
_LARGE, _SLOWLY = 0.25, 1.1
"""Where memory is spared, a pool with this share of the most entries grows only by this factor."""
_CITY = 10_000
"""From this many vertices, the stored distances and the scout may take a GB before any pool."""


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
    is_spent: bool = False
    """Whether the pool has no more to give: it had its pass, or its best cover misses clients."""
    wider_cap: int | None = None
    """The cap to try next, if that of its pass may have dropped the best cover."""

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
    stall: float
    """As in `Settings`."""
    cuts: Cuts
    per_ball: float
    """The latest dual of k, from which the next LP starts."""
    missed: Ints
    """Clients that join the working set with the next new pool."""
    pool: Pool | None = None
    """A pool to go on with, in place of a new one."""

    @staticmethod
    def first(state: State, root: Root) -> "Plan":
        settings, clients, duals = state.problem.settings, len(root.working), root.duals
        target, entries = math.inf, _LISTED * settings.entries
        if not root.balls:  # Balls take the longer to find, the further off the target is.
            target = duals.bound + settings.near * state.upper
            size = clients / max(len(state.incumbent.centres) if state.incumbent else 0, 1)
            entries = min(settings.first_pool * clients * size + 1, _GENERATED * settings.entries)
        cap = math.ceil(settings.first_cap * np.clip(_FEW_CLIENTS / (clients or 1), _LOWEST_CAP, 1))
        cuts, working = Cuts.none(state.problem.instance.network.size), root.working
        return Plan(
            working, target, entries, cap, settings.stall, cuts, duals.per_ball, working[:0]
        )

    def after(self, attempt: Attempt, state: State, root: Root) -> "Plan":
        """The cases are those of the table under "Learn" in docs/algorithm.md."""
        pool, duals = attempt.pool, attempt.duals
        # Each pool that k balls cannot cover multiplies the dual of k, until HiGHS fails on it.
        per_ball = min(duals.per_ball, state.upper) if duals else self.per_ball
        plan = replace(self, cuts=attempt.cuts, per_ball=per_ball)
        if not (attempt.is_refuted or attempt.is_spent):
            return replace(plan, pool=pool, missed=attempt.missed)
        working = np.union1d(self.working, attempt.missed)
        plan = replace(plan, pool=None, working=working, missed=working[:0])
        bound = duals.bound if duals and not attempt.is_refuted else root.duals.bound
        if attempt.wider_cap:
            return replace(plan, cap=attempt.wider_cap)._after_overflow(attempt, state, bound)
        if state.lower < state.beyond(pool.target):  # Only missed clients were in the way.
            return plan
        if pool.target < state.within(min(self.target, state.ceiling)):
            return replace(plan, entries=_more_entries(state, self.entries))
        return replace(plan, target=_step_further(state, bound))

    def _after_overflow(self, attempt: Attempt, state: State, bound: float) -> "Plan":
        """Passes are dear, so the next has more cuts, and a target nearer to what is proved."""
        pool, duals = attempt.pool, attempt.duals
        assert duals is not None
        target = max(_step_further(state, bound), (bound + pool.target) / 2)
        if target - bound > _NEARLY * (state.ceiling - bound):
            target = state.ceiling
        stall = state.problem.settings.stall**_PATIENT
        plan = replace(self, target=state.within(target), stall=stall)
        if plan.target > pool.target or len(attempt.missed):
            return plan
        room = duals.room(plan.target)
        return replace(plan, pool=pool.within(plan.target, pool.columns.reduced, room))


def _more_entries(state: State, entries: float) -> float:
    """Far from a proof, a larger pool only raises the bound a little, which is worth no GB. On a
    city, even a near proof may need a pool of many GB, so that is approached in small steps."""
    settings = state.problem.settings
    has_room = state.is_near and state.problem.metric.edges.size < _CITY
    most = math.inf if has_room else max(_LARGE * settings.entries, _SLOWLY * entries)
    return min(settings.growth * entries, most)


def _step_further(state: State, bound: float) -> float:
    """A target beyond what is proved. Work grows steeply with its distance from the LP's bound."""
    return bound + state.problem.settings.step * max(state.lower - bound, 1e-6 * state.upper)
