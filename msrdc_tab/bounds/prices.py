"""Prices for clients and balls, the lower bound that they prove, and the balls that beat them.

For any client prices y >= 0 and ball price p >= 0, call g(r) + p - y(ball) a ball's reduced cost.
If none is negative, every solution costs at least sum(y) - p k plus its balls' reduced costs.
That holds whether or not the LP that suggested y was solved accurately.
"""

import math
from dataclasses import dataclass

import numpy as np

from msrdc_tab.bounds.problem import Problem
from msrdc_tab.model.arrays import Floats, Ints

ROUNDING = 1e-13
"""A generous bound on the relative error of a float sum here."""


@dataclass(frozen=True, eq=False)
class Prices:
    """Prices under which no ball has a negative reduced cost."""

    clients: Ints
    values: Floats
    per_ball: float
    rebate: float
    """An existing facility pays no ball price, so each one's largest profit is refunded here."""
    sites: Ints
    profit: Floats
    """For each of `sites`, at least the largest y(ball) - g(r) of its balls."""
    k: int

    @property
    def bound(self) -> float:
        return math.fsum(self.values) - self.per_ball * self.k - self.rebate

    @property
    def margin(self) -> float:
        """More than rounding can move a bound made from these prices."""
        return ROUNDING * (math.fsum(self.values) + self.per_ball * self.k + self.rebate)

    def charge(self, problem: Problem) -> Floats:
        """For each of `sites`, what is added to g(r) - y(ball) to give the reduced cost."""
        return np.where(problem.uses[self.sites], self.per_ball, np.maximum(self.profit, 0))

    def of(self, clients: Ints) -> Floats:
        """The prices of some clients, ascending, which include all that have one."""
        values = np.zeros(len(clients))
        values[np.searchsorted(clients, self.clients)] = self.values
        return values


def settle(problem: Problem, clients: Ints, values: Floats, profit: Floats) -> Prices:
    """Completes client prices, given the largest profit at each facility."""
    new = problem.uses[problem.facilities] > 0
    per_ball = float(profit[new].max(initial=0))
    rebate = math.fsum(np.maximum(profit[~new], 0))
    return Prices(clients, values, per_ball, rebate, problem.facilities, profit, problem.k)


class Ladder:
    """The balls of some facilities through some clients: a row a facility, by growing radius.

    Where clients tie in distance, only the last rung of the tie is a whole ball.
    """

    def __init__(self, problem: Problem, sites: Ints, clients: Ints) -> None:
        distances = np.ascontiguousarray(problem.metric.between(clients, sites).T)
        self.sites = sites
        self.order = np.argsort(distances, axis=1)
        self.radius: Floats = np.sort(distances, axis=1)
        self.cost = problem.cost(sites[:, None], self.radius)

    def profits(self, values: Floats) -> Floats:
        """y(ball) - g(r) for every rung."""
        profits: Floats = values.take(self.order)
        np.cumsum(profits, axis=1, out=profits)
        profits -= self.cost
        return profits

    def best(self, values: Floats) -> tuple[Floats, Floats]:
        """For each facility, its largest profit and the radius that makes it."""
        if not self.order.size:
            return np.zeros(len(self.sites)), np.zeros(len(self.sites))
        profits = self.profits(values)
        rung = np.arange(len(profits)), profits.argmax(axis=1)
        return profits[rung], self.radius[rung]


def best_balls(problem: Problem, clients: Ints, values: Floats) -> tuple[Floats, Floats]:
    """`Ladder.best` over all facilities. A ball that holds no priced client makes at most 0."""
    sites = problem.facilities
    parts = [
        Ladder(problem, sites[block], clients).best(values)
        for block in problem.watch.blocks(len(sites), 2 * len(clients))
    ]
    profit, radius = map(np.concatenate, zip(*parts, strict=True))
    return profit, radius
