"""The bounds must hold for any prices, not only the LP's, and at a target with no slack at all."""

import numpy as np
import pytest

from msrdc_tab.bounds.candidates import candidates, essential
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Quote, best_balls
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.search.boards import shrunk_board
from msrdc_tab.search.state import Run, State
from tests.bounds.problems import SEEDS, problem_of, solvable_case


@pytest.mark.parametrize("seed", SEEDS)
def test_a_pass_finds_the_optimum_at_a_target_equal_to_it(seed):
    case, optimum = solvable_case(seed)
    problem, rng = problem_of(case), np.random.default_rng(seed)
    limits = problem.limits
    clients, target = problem.clients, max(optimum - problem.base_cost, 0) * (1 + 1e-14) + 1e-13

    values = rng.random(len(clients)) * rng.integers(0, 2, len(clients)) * 3 * target / len(clients)
    profit = best_balls(problem, clients, values, 0).profit
    prices = Prices.settled(clients, values, profit, problem.uses[problem.facilities], problem.k)
    assert prices.bound <= target + prices.margin

    balls = candidates(problem, Quote(prices, profit), clients, (target, target), 10**6)
    if seed % 3:
        pool = Pool(balls, limits)
        pool.thin(0, seed % 3 - 1)
        assert not pool.is_refuted
        balls = essential(pool.survivors(), limits)
    balls = balls.only(np.lexsort((balls.radii, balls.centres)))
    run = Run("bounds")
    subproblem, reach = shrunk_board(problem, run, balls)
    rules = Rules(row_filter=RowBound(subproblem, balls.prices, reach, limits))
    filled = State(problem, run).fill(subproblem, rules)

    assert filled.root[0].cost + problem.base_cost == pytest.approx(optimum, rel=1e-12)
    assert balls.covers[filled.ancestry.balls(filled.root[0].row)].any(axis=0).all()
