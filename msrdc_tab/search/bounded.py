"""The default mode. docs/algorithm.md explains its stages in the same order."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.estimate import estimates
from msrdc_tab.duals.listing import pool_of
from msrdc_tab.duals.postsolve import postsolved
from msrdc_tab.duals.pricing import promising
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.duals.rowbound import ReducedCosts
from msrdc_tab.heuristics.greedy import by_shares
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Cover, Pool
from msrdc_tab.problem.presolve import presolved, without_dominated
from msrdc_tab.problem.working import missed
from msrdc_tab.search import subproblems
from msrdc_tab.search.plan import Attempt, Plan, widened
from msrdc_tab.search.root import Root, price
from msrdc_tab.search.state import State


FAR = 4
_CLOSE = 0.1

def search(state: State) -> None:
    """Closes the gap between the state's incumbent and its lower bound."""
    phase = state.problem.limits.phase
    with phase("pricing"):
        root = price(state)
    plan = Plan.first(state, root)
    while not state.is_done:
        with phase("pool"):
            pool = _presolve(state, plan.pool or _pool(state, root, plan))
        attempt = Attempt(pool, plan.cuts, plan.missed)
        if pool.is_coverable:
            with phase("cuts"):
                lp = _strengthen(state, pool, root, plan)
            with phase("rounding"):
                attempt = _round(state, lp, root, plan)
        if attempt.is_refuted:
            state.prove(state.beyond(attempt.pool.target))
        elif attempt.is_ripe and not state.is_done:
            attempt = _pass(state, attempt, plan)
        plan = plan.after(attempt, state, root)


def _pool(state: State, root: Root, plan: Plan) -> Pool:
    """The columns that the root's duals leave for a solution within the plan's target."""
    problem, duals, lowest = state.problem, root.duals, min(state.lower, state.ceiling)
    target = max(lowest, min(plan.target, state.ceiling))
    balls: Iterable[Balls] | None = root.balls
    if balls is None:
        problem.metric.inward.remember(plan.working)
        floor = duals.per_ball - duals.room(target)
        balls = promising(problem, plan.working, duals.of(plan.working), floor)
    pool = pool_of(problem, balls, plan.working, duals, (lowest, target), plan.entries)
    return replace(pool, target=state.within(pool.target))


def _presolve(state: State, pool: Pool) -> Pool:
    """Tables that people read keep every working client, so that a radius is always a level."""
    return (without_dominated if state.run.recorder else presolved)(pool, state.problem.limits)


def _strengthen(state: State, pool: Pool, root: Root, plan: Plan) -> Relaxation:
    """Cuts and probes for as long as that shrinks the work left for a pass: the columns that are
    alive, times the room for their reduced costs."""
    problem, cuts, start = state.problem, plan.cuts.renamed(pool.heirs, len(pool.clients)), None

    def take(duals: Duals) -> None:
        state.prove(min(duals.proved, state.beyond(pool.target)))
        if root.balls and plan.pool is None:
            state.take(postsolved(problem, root.balls, pool, duals))

    if len(pool.clients) >= problem.settings.estimate_from:
        for start in estimates(problem, pool, plan.per_ball):
            take(start.duals)
        if start and state.lower < 0.9 * state.upper:  # A limit may strike during this LP.
            state.offer(by_shares(problem, *pool.support(start.shares.round(2)), plan.working))
    lp = Relaxation(problem, pool, cuts, start.duals.per_ball if start else plan.per_ball, start)
    take(lp.duals)
    work: list[float] = []
    while True:
        state.prove(min(lp.duals.proved, state.beyond(pool.target)))
        room = lp.duals.room(pool.target)
        work.append(room * lp.alive.sum())
        if room < 0 or state.is_done or (len(work) > 2 and work[-1] >= plan.stall * work[-3]):
            return lp
        lp.cut()
        is_slow = lp.duals.room(pool.target) > plan.stall**0.5 * room
        if is_slow and lp.probing < plan.cap + len(pool.clients):
            lp.probe()


def _round(state: State, lp: Relaxation, root: Root, plan: Plan) -> Attempt:
    """Dives for a better incumbent, and narrows the pool to what the duals then leave."""
    pool, duals, problem = lp.pool, lp.duals, state.problem
    wanted = [plan.missed, missed(problem, plan.working, *pool.support(lp.shares))]
    # A cover far above the target is not worth the dive.
    far = FAR * (max(pool.target, duals.bound) - root.duals.bound)
    chosen = None if state.is_done else lp.dive(min(state.ceiling, duals.bound + far))
    is_stale = False
    if chosen is not None:
        wanted.append(_learn(state, plan, cover := pool.cover(chosen)))
        is_stale = bool(len(wanted[-1])) and cover.cost <= pool.target
    target = min(pool.target, state.ceiling)
    narrow = pool.within(target, lp.reduced, duals.room(target))
    # A pool that is still shrinking gains more from presolve and cuts than from a pass.
    before, after = pool.columns.covers.nnz, narrow.columns.covers.nnz
    is_ripe = not is_stale and after >= problem.settings.stall**0.5 * before
    cuts = duals.cuts.renamed(pool.clients, problem.instance.network.size)
    return Attempt(narrow, cuts, np.unique(np.concatenate(wanted)), duals, is_ripe, is_stale)


def _pass(state: State, attempt: Attempt, plan: Plan) -> Attempt:
    """Fills the tables. That finds the best cover in the pool, unless the cap drops its rows."""
    problem, pool, duals, limits = state.problem, attempt.pool, attempt.duals, state.problem.limits
    settings = problem.settings
    assert duals is not None
    with limits.phase("decomposition"):
        # The dearer the pass may be, the more decompositions are worth a try.
        tries = 1 + 4 * plan.cap // problem.settings.first_cap
        subproblem, edges = subproblems.of_pool(problem, state.run, pool, tries)
        suppliers = Suppliers(subproblem, edges, pool.columns.radii, limits)
        bound = ReducedCosts(subproblem, duals, suppliers, limits)
    few, cap, wanted = 0 if state.run.recorder else settings.few_rows, plan.cap, attempt.missed
    while True:
        target, before = min(pool.target, state.ceiling), state.lower
        rules = Rules(True, pool.k_binds, bound, duals.room(target), cap, few)
        filled = state.fill(subproblem, rules)
        # A root value above the target is only an upper bound: better rows may have been dropped.
        best = filled.root[0].cost + pool.paid if filled.root else math.inf
        found, lost = min(best, state.beyond(target)), duals.proved + filled.lost
        state.prove(min(found, lost))
        if filled.root:
            row = filled.root[0].row
            new = _learn(state, plan, cover := pool.cover(filled.ancestry.balls(row)))
            wanted = np.union1d(wanted, new)
            if state.run.recorder and not len(new):
                state.adopt(problem.solution(cover.centres, cover.radii), row)
        # Where the tables close most of the gap, more cuts are not worth their time.
        is_close = state.upper - state.lower < _CLOSE * (state.lower - before)
        if lost < found:
            cap = widened(cap, filled.crowded, settings.growth)
        if state.is_done or lost >= found or len(wanted) or not is_close:
            return replace(attempt, missed=wanted, is_stale=True, overflowed=lost < found, cap=cap)


def _learn(state: State, plan: Plan, cover: Cover) -> Ints:
    """Offers a cover of the working clients as a solution. Returns other clients that it misses."""
    if cover.cost > state.upper * (1 + 1e-9):
        return plan.working[:0]
    state.offer(repaired(state.problem, cover.centres, cover.radii))
    whole = np.ones(len(cover.centres))
    return missed(state.problem, plan.working, cover.centres, cover.radii, whole)
