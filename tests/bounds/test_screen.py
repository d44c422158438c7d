"""Screening leaves out clients and facilities, but no ball whose profit reaches the floor."""

import math
import random

import numpy as np
import pytest

import msrdc_tab as mt
from msrdc_tab.bounds.pricing import best_balls
from msrdc_tab.bounds.screen import ladders
from tests.bounds.problems import SEEDS, problem_of
from tests.oracles import Case, random_cost, random_graph


@pytest.fixture(autouse=True)
def small_cells(monkeypatch):
    monkeypatch.setattr("msrdc_tab.problem.problem.CELL", 3)
    monkeypatch.setattr("msrdc_tab.bounds.screen.FROM", 0)
    monkeypatch.setattr("msrdc_tab.bounds.screen._OVERHEAD", 0)


def priced_case(seed):
    """A case, prices for its clients, and the profit of each ball by its definition."""
    rng = random.Random(seed)
    graph = random_graph(rng, rng.randint(20, 50), 4)
    clients, facilities = (sorted(rng.sample(list(graph), rng.randint(12, 20))) for _ in "cf")
    cost = rng.choice([random_cost(rng), mt.Power(2)])
    case = Case(graph, 5, clients, facilities, cost, existing=facilities[: seed % 3])
    usual = min(case.price(0, max(w for _, _, w in graph.edges(data="weight"))), 1000)
    price = {client: rng.choice([0, 1, 1, 3]) * rng.random() * usual for client in clients}
    profits = {
        (f, radius): sum(map(price.get, ball)) - cost + (f in case.existing and case.price(f, 0))
        for f in facilities
        for radius, cost, ball in case.balls_of(f)
        if any(case.distance(f, client) == radius for client in ball)
    }
    floor = rng.choice([0, rng.random() * max(profits.values(), default=0)])
    return case, np.array([*price.values()], float), profits, max(floor, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_ball_above_the_floor_is_on_a_ladder(seed):
    case, values, profits, floor = priced_case(seed)
    problem, seen = problem_of(case), {}
    everyone = np.arange(len(problem.facilities))
    for _, ladder, prices in ladders(problem, everyone, problem.clients, values, floor):
        radii = ladder.radius.astype(float) / problem.metric.scale
        for site, own, gains in zip(ladder.sites, radii, ladder.profits(prices), strict=True):
            seen.update({(site, radius): gain for radius, gain in zip(own, gains, strict=True)})
    for ball, profit in profits.items():
        if profit > floor + 1e-9 or ball[0] in case.existing:
            assert seen[ball] == pytest.approx(profit, abs=1e-9)
        else:
            assert seen.get(ball, -math.inf) <= profit + 1e-9

    best = best_balls(problem, problem.clients, values, floor)
    for site, found in zip(case.facilities, best.profit, strict=True):
        least = 0 if site in case.existing else floor
        expected = max([least, *(gain for (f, _), gain in profits.items() if f == site)])
        assert max(found, least) == pytest.approx(expected, abs=1e-9)


def test_the_screen_leaves_something_out():
    saved = 0
    for case, values, _, floor in map(priced_case, range(20)):
        problem = problem_of(case)
        effort = best_balls(problem, problem.clients, values, floor).effort
        saved += effort < len(case.facilities) * np.count_nonzero(values)
    assert saved >= 10
