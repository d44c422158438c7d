"""No bound and no pruning rule rests on the duals being good: any values of at least 0 will do."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array

from msrdc_tab.base.arrays import incidence
from msrdc_tab.dp.subproblem import Rules
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals, summable
from msrdc_tab.duals.pricing import Best, promising
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.duals.rowbound import ReducedCosts
from msrdc_tab.search import subproblems
from msrdc_tab.search.run import Run
from msrdc_tab.search.state import State
from tests.duals.problems import SEEDS, every_ball, problem_of, solvable_case, whole_pool
from tests.oracles import gap_case
from tests.solver.settings import apply


def shaken_duals(problem, pool, rng):
    """The LP's duals with some noise, and random sets of clients as cuts."""
    count, columns = len(pool.clients), pool.columns
    values = Relaxation(problem, pool, Cuts.none(count), 0).duals.values
    values = values * rng.uniform(1 - (noise := rng.choice([0, 0.05, 1])), 1 + noise, count)
    members = csr_array(rng.random((6, count)) < 0.4)
    cuts = Cuts(incidence(np.diff(members.indptr), members.indices, count), rng.random(6) < 0.5)
    both = np.append(values, rng.random(6) * values.mean() * rng.choice([0.02, 0.5]))
    both = summable(both, total=count * both.sum())
    counts = cuts.counts(columns.covers.T.tocsr().astype(np.int32), columns.uses)
    profit = columns.covers @ both[:count] + both[count:] @ counts - columns.costs
    duals = Duals.of_pool(pool, both[:count], cuts, both[count:], profit)
    return duals, duals.reduced(columns.centres, columns.uses, profit)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_pass_finds_the_optimum_or_admits_what_it_lost(seed, monkeypatch):
    case, optimum = solvable_case(seed, penalties=seed % 3 == 0)
    problem, rng = problem_of(case), np.random.default_rng(seed)
    optimum -= problem.base_cost
    target = optimum * rng.choice([1 + 1e-12, 1.3]) + 1e-12
    pool, run = whole_pool(problem, target), Run()
    duals, reduced = shaken_duals(problem, pool, rng)
    assert duals.proved <= optimum + 1e-12
    pool = pool.within(target, reduced, duals.room(target))
    subproblem, edges = subproblems.of_pool(problem, run, pool, 1)
    suppliers = Suppliers(subproblem, edges, pool.columns.radii, problem.limits)
    bound = ReducedCosts(subproblem, duals, suppliers, problem.limits)
    monkeypatch.setattr("msrdc_tab.dp.bands.PAIRS_PER_ROW", 1)
    monkeypatch.setattr("msrdc_tab.dp.bands.LARGE", seed % 2 * 8)
    for cap in (None, 1, 3):
        rules = Rules(True, pool.k_binds, bound, duals.room(target), cap)
        filled = State(problem, run).fill(subproblem, rules)
        found = filled.root[0].cost if filled.root else math.inf
        is_found = found == pytest.approx(optimum, rel=1e-11, abs=1e-11)
        assert is_found or (cap and duals.proved + filled.lost <= optimum + 1e-11 < found)


@pytest.mark.parametrize("setting", ["large graph", "no store"])
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_screen_keeps_every_ball_that_earns_enough(seed, setting, monkeypatch):
    apply(monkeypatch, setting)
    problem, rng = problem_of(gap_case(seed)), np.random.default_rng(seed)
    balls = every_ball(problem)
    values = rng.random(len(problem.clients)) * np.quantile(balls[0].costs, 0.3) / 4
    exact = Best.among(problem, balls, lambda own: own.profits(values))
    floor = np.quantile(exact.profit, rng.choice([0.2, 0.9]))

    def good(blocks):
        return {
            ball
            for block in blocks
            for ball, profit in zip(
                zip(block.centres, block.radii, strict=True), block.profits(values), strict=True
            )
            if profit >= floor
        }

    screened = list(promising(problem, problem.clients, values, floor))
    assert good(screened) == good(balls) != set()
    if problem.instance.costs.is_uniform:
        assert sum(map(len, screened)) < sum(map(len, balls))
