"""Prices for clients and balls, and the lower bound that they prove.

For client prices y >= 0 and a ball price p >= 0, call g(r) + p - y(ball) a ball's reduced cost.
If none is negative, every solution costs at least sum(y) - p k plus its balls' reduced costs.
p is always recomputed from y, so no bound rests on the accuracy of the LP that suggested y.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints

ROUNDING = 1e-13
"""A generous bound on the relative error of a sum of prices or costs."""


@dataclass(frozen=True, eq=False)
class Prices:
    """Prices under which no ball has a negative reduced cost."""

    clients: Ints
    values: Floats
    per_ball: float
    rebate: float
    """A ball at an existing facility pays no ball price. Its profit is taken off here instead."""
    k: int

    @staticmethod
    def settled(clients: Ints, values: Floats, profit: Floats, uses: Ints, k: int) -> "Prices":
        """Completes client prices. `profit` is y(ball) - g(r) for every ball, or the largest
        such for every facility, and `uses` is how much of k each takes."""
        new, paying = uses > 0, values > 0
        rebate = math.fsum(np.maximum(profit[~new], 0))
        return Prices(clients[paying], values[paying], float(profit[new].max(initial=0)), rebate, k)

    @cached_property
    def bound(self) -> float:
        return math.fsum(self.values) - self.per_ball * self.k - self.rebate

    @cached_property
    def margin(self) -> float:
        """More than rounding can move a bound made from these prices."""
        return ROUNDING * (float(self.values.sum()) + self.per_ball * self.k + self.rebate)

    def room(self, target: float) -> float:
        """The most that the reduced costs of a solution within the target can add up to."""
        return target - self.bound + self.margin + ROUNDING * target

    def reduced(self, profit: Floats, uses: Ints) -> Floats:
        """The reduced costs of balls with these profits."""
        return np.maximum(self.per_ball * uses - profit, 0)

    def of(self, clients: Ints) -> Floats:
        """The prices of some clients, ascending, which include all that have one."""
        values = np.zeros(len(clients))
        values[np.searchsorted(clients, self.clients)] = self.values
        return values
