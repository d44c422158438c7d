"""Duals, and the lower bound that they prove.

Give each client a value y >= 0, each cut a value m >= 0 and each ball the price p >= 0. A column's
*profit* is what it earns from its clients and cuts, less its cost. A facility's *rebate* is the
most by which one of its columns' profits exceeds p. A column's *reduced cost* is p and the rebate
less its profit, and so is never negative.

Every solution then costs at least the *bound* plus its columns' reduced costs. p and the rebates
are always recomputed here, so no bound rests on the accuracy of the LP that suggested y and m.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.problem.pool import Pool

ROUNDING = 1e-13
"""A generous bound on the relative error of a sum of duals or costs."""


@dataclass(frozen=True, eq=False)
class Duals:
    clients: Ints
    values: Floats
    per_ball: float
    sites: Ints
    """The facilities that have a rebate, ascending."""
    rebates: Floats
    cuts: Cuts
    cut_values: Floats
    bound: float
    margin: float
    """More than rounding can move a bound made from these duals."""

    @staticmethod
    def of_clients(
        clients: Ints, values: Floats, sites: Ints, profit: Floats, uses: Ints, k: int
    ) -> "Duals":
        """Completes the clients' values, given at least the largest profit of each facility."""
        new = uses > 0
        per_ball = _kth_largest(profit[new], k)
        rebates = profit - per_ball * uses
        sites, rebates = sites[rebates > 0], rebates[rebates > 0]
        sums = _bound(float(values.sum()), per_ball * k + float(rebates.sum()))
        return Duals(
            clients, values, per_ball, sites, rebates, Cuts.none(len(clients)), values[:0], *sums
        )

    @staticmethod
    def of_pool(
        pool: Pool, values: Floats, cuts: Cuts, cut_values: Floats, profit: Floats
    ) -> "Duals":
        """Completes the values of a pool's clients and cuts, given each column's profit."""
        columns = pool.columns
        starts = np.flatnonzero(firsts(columns.centres))
        # A penalty shares its centre with balls, but uses none of k.
        free = np.maximum(np.maximum.reduceat(np.where(columns.uses, 0, profit), starts), 0)
        best = np.maximum.reduceat(profit, starts)
        per_ball = _kth_largest(best - free, pool.k)
        rebates = np.maximum(best - per_ball, free)
        sites, rebates = columns.centres[starts[rebates > 0]], rebates[rebates > 0]
        earned = cut_values * cuts.least(pool.k)
        gains = math.fsum(values) + math.fsum(earned[earned > 0]) + pool.paid
        losses = per_ball * pool.k + math.fsum(rebates) - math.fsum(earned[earned < 0])
        used = cut_values > 0
        return Duals(
            pool.clients,
            values,
            per_ball,
            sites,
            rebates,
            cuts[used],
            cut_values[used],
            *_bound(gains, losses),
        )

    @property
    def proved(self) -> float:
        return self.bound - self.margin

    def room(self, target: float) -> float:
        """The most that the reduced costs of a solution within the target can add up to."""
        return target - self.bound + self.margin + ROUNDING * abs(target)

    def reduced(self, centres: Ints, uses: Ints, profit: Floats) -> Floats:
        """The reduced costs of columns with these profits."""
        rebate = np.zeros(max(centres.max(initial=0), self.sites.max(initial=0)) + 1)
        rebate[self.sites] = self.rebates
        return np.asarray(np.maximum(self.per_ball * uses + rebate[centres] - profit, 0))

    def of(self, clients: Ints) -> Floats:
        """The values of any clients, in their order. One that these duals lack has 0."""
        values = np.zeros(max(clients.max(initial=0), self.clients.max(initial=0)) + 1)
        values[self.clients] = self.values
        return values[clients]


def summable(
    values: Floats, rounded: Callable[[Floats], Floats] = np.rint, total: float = 0
) -> Floats:
    """The values without their last digits, so that sums of them and of their halves are exact,
    up to their own total or the one given."""
    unit = 2.0 ** max(int(np.frexp(max(total, values.sum()))[1]) - 51, -1000)
    return rounded(values / unit) * unit


def _kth_largest(profits: Floats, k: int) -> float:
    """The price of a ball that proves most: with it, no more than k facilities have a rebate."""
    paying = profits[profits > 0]
    return (
        0.0
        if len(paying) < max(k, 1)
        else float(-np.partition(-paying, max(k - 1, 0))[max(k - 1, 0)])
    )


def _bound(gains: float, losses: float) -> tuple[float, float]:
    return gains - losses, ROUNDING * (gains + losses)
