"""The bounds must hold for any prices, not only the LP's, and at a target with no slack at all."""

import os

import numpy as np
import pytest

from msrdc_tab.bounds.candidates import candidates, essential
from msrdc_tab.bounds.pool import Pool
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Quote, best_balls
from msrdc_tab.bounds.problem import Problem
from msrdc_tab.bounds.rowbound import RowBound
from msrdc_tab.dp.pruning import Rules
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import indexed
from msrdc_tab.model.watch import Watch
from msrdc_tab.search.boards import shrunk_board
from msrdc_tab.search.state import Run, State
from tests.oracles import by_milp, random_case


def solvable_case(seed):
    while True:
        case = random_case(seed, 6, 18, 5, family=seed % 2)
        if case.clients and (optimum := by_milp(case)) is not None:
            return case, optimum
        seed += 1_000_003


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSRDC_SEEDS", "48"))))
def test_a_pass_finds_the_optimum_at_a_target_equal_to_it(seed):
    case, optimum = solvable_case(seed)
    data, watch, rng = indexed(case.instance()), Watch(), np.random.default_rng(seed)
    problem = Problem(data, Metric(data.network, watch), watch, 0).with_k(case.k)
    clients, target = problem.clients, max(optimum - problem.base_cost, 0) * (1 + 1e-14) + 1e-13

    values = rng.random(len(clients)) * rng.integers(0, 2, len(clients)) * 3 * target / len(clients)
    profit = best_balls(problem, clients, values)[0]
    prices = Prices.settled(clients, values, profit, problem.uses[problem.facilities], problem.k)
    assert prices.bound <= target + prices.margin

    balls = candidates(problem, Quote(prices, profit), clients, (target, target), 10**6)
    if seed % 3:
        pool = Pool(balls, watch)
        pool.thin(0, seed % 3 - 1)
        assert not pool.is_refuted
        balls = essential(pool.survivors(), watch)
    balls = balls.only(np.lexsort((balls.radii, balls.centres)))
    run = Run("bounds")
    board, reach = shrunk_board(problem, run, balls)
    rules = Rules(row_filter=RowBound(board, balls.prices, reach, watch))
    filled = State(problem, run).fill(board, rules)

    assert filled.root[0].cost + problem.base_cost == pytest.approx(optimum, rel=1e-12)
    assert balls.covers[filled.ancestry.balls(filled.root[0].row)].any(axis=0).all()
