"""A lower bound from counting clients, which sees what the LP cannot: that balls come whole.

The sizes of a solution's balls add up to at least the number of clients, and a ball of each size
has a least cost. On a cycle of 500 unit edges a ball covers an odd number of vertices, so three
balls pay for 501, where the LP pays for 500.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.ladder import Ladder
from msrdc_tab.bounds.prices import ROUNDING
from msrdc_tab.problem.problem import Problem


def counted_bound(problem: Problem, ceiling: float) -> float:
    """The least cost of k balls with enough clients between them, or `ceiling` if that is less."""
    clients, sites, limits = problem.clients, problem.facilities, problem.limits
    # Entry s of each array is the least cost of covering s clients or more.
    power = np.append(0.0, np.full(len(clients), ceiling))
    total = power.copy()
    for block in limits.blocks(len(sites), 16 * len(clients)):
        costs = Ladder.through(problem, sites[block], clients).cost
        np.minimum(power[1:], costs.min(axis=0), out=power[1:])
    balls = problem.k + len(problem.instance.existing)
    while balls:
        if balls % 2:
            total = _together(total, power, limits)
        if balls := balls // 2:
            power = _together(power, power, limits)
    return float(total[-1]) * (1 - ROUNDING)


def _together(first: Floats, second: Floats, limits: Limits) -> Floats:
    """The least costs of two groups of balls, from those of each."""
    least = np.minimum(first, second)
    # A size that costs as much as the next one is never the better choice.
    for size in np.flatnonzero(first[:-1] < first[1:]).tolist():
        limits.check()
        np.minimum(least[size:], first[size] + second[: len(second) - size], out=least[size:])
    return least
