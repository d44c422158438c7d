"""A rough solution of a large pool's LP: an early bound, and a start for the simplex method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals, summable
from msrdc_tab.duals.pdhg import Covering, Point
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem

_ROUNDS, _CLOSE = 10, 5e-4
"""The most rounds of steps. They end once the bound is this close to the cost of the shares."""


@dataclass(frozen=True, eq=False)
class Estimate:
    duals: Duals
    shares: Floats
    columns: Floats
    """For each column, how likely it is to be basic: its share less its reduced cost."""
    rows: Floats
    """The same for the surplus of each client."""


def estimates(problem: Problem, pool: Pool, per_ball: float) -> Iterator[Estimate]:
    """Each is closer than the last. `per_ball` is a guess at the dual of k."""
    columns, rows, holders = pool.columns, len(pool.clients), pool.columns.covers.T.tocsr()
    unit = float(np.average(columns.costs + per_ball * columns.uses, weights=columns.sizes)) or 1.0
    lp = Covering(columns, pool.k, unit, np.full(rows, np.inf), problem.limits)
    point = Point(np.zeros(len(columns)), np.zeros(rows), per_ball, 0.3)
    for _ in range(_ROUNDS):
        point = lp.advanced(point)
        # Each client's value falls until none of its columns is overpaid.
        due = columns.costs + point.per_ball * columns.uses
        income = np.asarray(columns.covers @ point.values)
        ratio = np.divide(due, income, out=np.ones(len(due)), where=income > due)
        values = point.values * np.minimum.reduceat(ratio[holders.indices], holders.indptr[:-1])
        profit = columns.covers @ (values := summable(values)) - columns.costs
        duals = Duals.of_pool(pool, values, Cuts.none(rows), values[:0], profit)
        surplus = np.maximum(np.asarray(holders @ point.shares) - 1, 0)
        yield Estimate(
            duals,
            point.shares,
            point.shares - lp.reduced(point) / unit,
            surplus - point.values / unit,
        )
        if (
            abs((columns.costs * point.shares).sum() + pool.paid - duals.bound)
            < _CLOSE * duals.bound
        ):
            return
