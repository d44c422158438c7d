"""Finding each facility's most profitable ball under given prices."""

from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.screen import ladders
from msrdc_tab.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Quote:
    """Prices that hold for every ball of a problem."""

    prices: Prices
    profit: Floats
    """For each facility, at least y(ball) - g(r) of any of its balls with a priced client."""


@dataclass(frozen=True, eq=False)
class Best:
    """Each facility's largest profit, and the radius that makes it."""

    profit: Floats
    radius: Floats
    effort: int
    """How many balls were looked at."""


def best_balls(problem: Problem, clients: Ints, values: Floats, floor: float) -> Best:
    """Prices all facilities. A profit below `floor` may be given as `floor`."""
    clients, values = clients[values > 0], values[values > 0]
    everyone, effort = np.arange(len(problem.facilities)), 0
    profit, radius = np.full(len(everyone), float(floor)), np.zeros(len(everyone))
    for places, ladder, prices in ladders(problem, everyone, clients, values, floor):
        most, radius[places] = ladder.best(prices)
        profit[places] = most if len(prices) == len(values) else np.maximum(most, floor)
        effort += ladder.order.size
    return Best(profit, radius, effort)
