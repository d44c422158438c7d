"""A lower bound from counting clients, which sees what the LP cannot: that balls come whole.

The sizes of a solution's balls add up to at least the number of clients, and a ball of each size
has a least cost. On a cycle of 500 unit edges a ball covers an odd number of vertices, so three
balls pay for 501, where the LP pays for 500.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.duals import ROUNDING
from msrdc_tab.duals.pricing import balls_at
from msrdc_tab.problem.problem import Problem

_MOST_PAIRS = 100_000_000
"""Looking at so many distances takes some seconds."""


def counting_suits(problem: Problem) -> bool:
    """Counting pays in a thin network of equal edges. It looks at every distance."""
    lengths, pairs = problem.metric.edges.lengths, len(problem.clients) * len(problem.facilities)
    return problem.is_thin and (lengths == lengths[:1]).all() and pairs < _MOST_PAIRS


def counted_bound(problem: Problem, ceiling: float) -> float:
    """The least cost of k balls with enough clients between them, or `ceiling` if that is less.

    Clients with a penalty are left out.
    """
    clients, sites = problem.required, problem.sites.usable
    problem.metric.expect(clients)
    # Entry s of each array is the least cost of covering s clients or more.
    total = np.append(0.0, np.full(len(clients), ceiling))
    power = total.copy()
    for balls in balls_at(problem, sites, problem.sites.reach[sites], clients):
        np.minimum.at(power, balls.stop - balls.first, balls.costs)
    power, count = (
        np.minimum.accumulate(power[::-1])[::-1],
        problem.k + len(problem.instance.existing),
    )
    while count:
        if count % 2:
            total = _together(total, power, problem.limits)
        if count := count // 2:
            power = _together(power, power, problem.limits)
    return float(total[-1]) * (1 - ROUNDING)


def _together(first: Floats, second: Floats, limits: Limits) -> Floats:
    """The least costs of two groups of balls, from those of each."""
    least = np.minimum(first, second)
    # A size that costs as much as the next one is never the better choice.
    for size in np.flatnonzero(first[:-1] < first[1:]).tolist():
        limits.check()
        np.minimum(least[size:], first[size] + second[: len(second) - size], out=least[size:])
    return least
