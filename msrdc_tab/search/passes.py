"""Filling the tables for a pool, and what that proves."""

import math
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.dp.subproblem import Rules, Subproblem
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.rowbound import ReducedCosts
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.pool import Cover, Pool
from msrdc_tab.problem.working import missed
from msrdc_tab.search import subproblems
from msrdc_tab.search.plan import Attempt, Plan
from msrdc_tab.search.run import Overruled
from msrdc_tab.search.state import State

_CLOSE = 0.1
"""A pass is repeated, with no more cuts, if it leaves less than this share of what it closed."""
_TRIES = 400, 16
"""One more decomposition is tried for so many rows of the cap, up to so many."""
_WIDEST = 32
"""The largest factor by which the cap grows at once."""


def passed(state: State, attempt: Attempt, plan: Plan) -> Attempt:
    """Fills the tables. That finds the best cover in the pool, unless the cap drops its rows."""
    problem, pool, duals = state.problem, attempt.pool, attempt.duals
    assert duals is not None
    without = state.run.options.without
    tries = min(1 + plan.cap // _TRIES[0], _TRIES[1])
    subproblem, bound = prepared(state, pool, duals, tries)
    few = 0 if state.run.recorder else problem.settings.few_rows
    cap, wanted = plan.cap, attempt.missed
    while True:
        target, before = min(pool.target, state.ceiling), state.lower
        rules = Rules(
            dominance="dominance" not in without,
            k_binds=pool.k_binds,
            bound=bound,
            gap=math.inf if "bound" in without else duals.room(target),
            cap=None if "cap" in without else cap,
            few=few,
            target=target,
        )
        filled = state.fill(subproblem, rules)
        # A root value above the target is only an upper bound: better rows may have been dropped.
        best = filled.root[0].cost + pool.paid if filled.root else math.inf
        found, lost = min(best, state.beyond(target)), duals.proved + filled.lost
        state.prove(min(found, lost))
        if filled.root:
            row = filled.root[0].row
            new = learn(state, plan.working, cover := pool.cover(filled.ancestry.balls(row)))
            wanted = np.union1d(wanted, new)
            if state.run.recorder and not len(new):
                state.adopt(problem.solution(cover.centres, cover.radii), row)
        if lost >= found or state.is_done:
            return replace(attempt, missed=wanted, is_spent=True)
        if filled.overruled < math.inf and not filled.crowded:
            raise Overruled
        cap = widened(cap, filled.crowded, problem.settings.growth)
        if len(wanted) or state.upper - state.lower >= _CLOSE * (state.lower - before):
            return replace(attempt, missed=wanted, is_spent=True, wider_cap=cap)


def prepared(state: State, pool: Pool, duals: Duals, tries: int) -> tuple[Subproblem, ReducedCosts]:
    """What a pass over a pool works on, from the best of some decompositions; and its bound."""
    limits = state.problem.limits
    with limits.phase("decomposition"):
        subproblem, edges = subproblems.of_pool(state.problem, state.run, pool, tries)
        suppliers = None
        if "supplier" not in state.run.options.without:
            suppliers = Suppliers(subproblem, edges, pool.columns.radii, limits)
        return subproblem, ReducedCosts(subproblem, duals, suppliers, limits)


def widened(cap: int, crowded: float, growth: int) -> int:
    """The cap under which a pass keeps about `growth` times as many rows, if only the `crowded`
    share of them can grow."""
    return math.ceil(cap * min(1 + (growth - 1) / max(crowded, 1e-9), _WIDEST))


def learn(state: State, working: Ints, cover: Cover) -> Ints:
    """Offers a cover of the working clients as a solution. Returns other clients that it misses."""
    if cover.cost > state.upper * (1 + 1e-9):
        return working[:0]
    state.offer(repaired(state.problem, cover.centres, cover.radii))
    return missed(state.problem, working, cover.centres, cover.radii, np.ones(len(cover.centres)))
