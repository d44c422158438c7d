"""The default mode. docs/algorithm.md explains its stages in the same order."""

from dataclasses import replace

import numpy as np

from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.estimate import estimates
from msrdc_tab.duals.listing import pool_of
from msrdc_tab.duals.postsolve import postsolved
from msrdc_tab.duals.pricing import affordable
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.heuristics.greedy import by_shares
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.presolve import presolved, without_dominated
from msrdc_tab.problem.working import missed
from msrdc_tab.search.passes import learn, passed
from msrdc_tab.search.plan import Attempt, Plan
from msrdc_tab.search.root import Root, price
from msrdc_tab.search.state import State

_FAR = 4
"""A dive gives up so many times as far above the LP's bound as the target is above the root's."""
_GAIN = 0.87
"""A pool that has shrunk to this share gains more from presolve and cuts than from a pass."""
_POOR = 0.9
"""Rough shares round to a better plan only if the bound is below this share of the incumbent."""
_BYTES = 60
"""For each edge, the memory of the turned and shrunk graphs that searches make on their way."""


def search(state: State) -> None:
    """Closes the gap between the state's incumbent and its lower bound."""
    limits = state.problem.limits
    limits.enforce(_BYTES * len(state.problem.metric.edges.tails))
    with limits.phase("pricing"):
        root = price(state)
    plan = Plan.first(state, root)
    while not state.is_done:
        plan = plan.after(_attempt(state, root, plan), state, root)


def _attempt(state: State, root: Root, plan: Plan) -> Attempt:
    """Narrows a pool by its LP, and makes a pass if that leaves the target in doubt."""
    attempt = _narrowed(state, root, plan)
    if attempt.is_refuted:
        state.prove(state.beyond(attempt.pool.target))
    elif attempt.is_ripe and not state.is_done:
        return passed(state, attempt, plan)
    return attempt


def _narrowed(state: State, root: Root, plan: Plan) -> Attempt:
    """The LP ends with this call, so that a pass or the next pool can have its memory."""
    phase = state.problem.limits.phase
    with phase("pool"):
        pool = _presolve(state, plan.pool or _pool(state, root, plan))
    if not pool.is_coverable:
        return Attempt(pool, plan.cuts, plan.missed)
    with phase("cuts"):
        lp = _relax(state, pool, root, plan)
        _strengthen(state, lp, plan)
    with phase("rounding"):
        return _round(state, lp, root, plan)


def _pool(state: State, root: Root, plan: Plan) -> Pool:
    """The columns that the root's duals leave for a solution within the plan's target."""
    problem, duals, lowest = state.problem, root.duals, min(state.lower, state.ceiling)
    target = max(lowest, min(plan.target, state.ceiling))
    balls = affordable(problem, plan.working, duals, target) if root.balls is None else root.balls
    pool = pool_of(problem, balls, plan.working, duals, (lowest, target), plan.entries)
    return replace(pool, target=state.within(pool.target))


def _presolve(state: State, pool: Pool) -> Pool:
    """Tables that people read keep every working client, so that a radius is always a level."""
    limits = state.problem.limits
    return without_dominated(pool, limits) if state.run.recorder else presolved(pool, limits)


def _relax(state: State, pool: Pool, root: Root, plan: Plan) -> Relaxation:
    """Solves the pool's LP. A large one gets an early bound and a start from a rough solution,
    unless its balls are listed and priced: the root's subgradient steps have then given both."""
    problem, start = state.problem, None

    def take(duals: Duals) -> None:
        if root.balls and plan.pool is None:
            state.take(postsolved(problem, root.balls, pool, duals))

    # Listed balls have had no LP at the root, so many entries then make a pool large too.
    entries = pool.columns.covers.nnz if root.balls else 0
    settings = problem.settings
    is_large = len(pool.clients) >= settings.estimate_from or entries >= settings.estimate_entries
    if is_large and not (root.balls and problem.is_priced):
        for start in estimates(problem, pool, plan.per_ball):
            state.prove(min(start.duals.proved, state.beyond(pool.target)))
        assert start is not None
        take(start.duals)  # A limit may strike during the LP, so the state gets what it can now.
        if state.lower < _POOR * state.upper:
            state.offer(by_shares(problem, *pool.support(start.shares.round(2)), plan.working))
    cuts = plan.cuts.renamed(pool.heirs, len(pool.clients))
    lp = Relaxation(problem, pool, cuts, start.duals.per_ball if start else plan.per_ball, start)
    take(lp.duals)
    return lp


def _strengthen(state: State, lp: Relaxation, plan: Plan) -> None:
    """Cuts and probes for as long as that shrinks the work left for a pass: the columns that are
    alive, times the room for their reduced costs."""
    pool = lp.pool
    work: list[float] = []
    while True:
        state.prove(min(lp.duals.proved, state.beyond(pool.target)))
        room = lp.duals.room(pool.target)
        work.append(room * lp.alive.sum())
        if room < 0 or state.is_done or (len(work) > 2 and work[-1] >= plan.stall * work[-3]):
            return
        lp.cut()
        is_slow = lp.duals.room(pool.target) > plan.stall**0.5 * room
        if is_slow and lp.probing < plan.cap + len(pool.clients):
            lp.probe()


def _round(state: State, lp: Relaxation, root: Root, plan: Plan) -> Attempt:
    """Dives for a better incumbent, and narrows the pool to what the duals then leave."""
    pool, duals, problem = lp.pool, lp.duals, state.problem
    wanted = [plan.missed, missed(problem, plan.working, *pool.support(lp.shares))]
    far = _FAR * (max(pool.target, duals.bound) - root.duals.bound)
    chosen = None if state.is_done else lp.dive(min(state.ceiling, duals.bound + far))
    is_spent = False
    if chosen is not None:
        wanted.append(learn(state, plan.working, cover := pool.cover(chosen)))
        is_spent = bool(len(wanted[-1])) and cover.cost <= pool.target
    target = min(pool.target, state.ceiling)
    narrow = pool.within(target, lp.reduced, duals.room(target))
    before, after = pool.columns.covers.nnz, narrow.columns.covers.nnz
    is_ripe = not is_spent and after >= _GAIN * before
    cuts = duals.cuts.renamed(pool.clients, problem.instance.network.size)
    return Attempt(narrow, cuts, np.unique(np.concatenate(wanted)), duals, is_ripe, is_spent)
