"""The plans within a target, cheapest first, by the method of Lawler.

A plan is a set of sites that is cheaper than each of its subsets. A *branch* is all sets that have
some sites and lack some others, and one walk up over the ways finds its cheapest set. No superset
of that is a plan. So the rest of the branch splits by the first of those sites that a set lacks.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from msrdc_tab.base.arrays import Bools, Ints
from msrdc_tab.margins.sites import Sites
from msrdc_tab.margins.within import Within
from msrdc_tab.problem.problem import Solution


@dataclass(frozen=True, order=True)
class _Branch:
    cost: float
    """That of its cheapest set, or less while that is not known."""
    is_unknown: bool
    serial: int
    having: Ints = field(compare=False)
    lacking: Ints = field(compare=False)
    balls: Ints = field(compare=False)


def ranked(within: Within, sites: Sites) -> Iterator[Solution]:
    """The first is the optimum that `sites` has."""
    ways, columns, serial = within.ways, within.pool.columns, count()
    everyone = np.arange(within.problem.instance.network.size)
    optimum = ways.below(np.array([sites.root]), ways.best)[1]
    heap = [_Branch(0, False, next(serial), everyone[:0], everyone[:0], optimum)]
    while heap:
        branch = heapq.heappop(heap)
        having, lacking = branch.having, branch.lacking
        if branch.is_unknown:
            if (balls := _cheapest(within, having, lacking)) is not None:
                cost = within.solution(balls).cost
                heapq.heappush(heap, _Branch(cost, False, next(serial), having, lacking, balls))
            continue
        opened = needed = columns.centres[branch.balls[columns.uses[branch.balls] > 0]]
        if len(having):  # A site that the branch must have may be of no use.
            balls = _cheapest(within, everyone[:0], np.setdiff1d(everyone, opened))
            assert balls is not None
            needed = columns.centres[balls[columns.uses[balls] > 0]]
        if len(needed) == len(opened):
            yield within.solution(branch.balls)
        without = sites.if_closed.cost
        free = np.setdiff1d(needed[without[needed] < np.inf], having)
        for place, site in enumerate(free.tolist()):
            cost = max(without[site], branch.cost)
            own = np.append(having, free[:place]), np.append(lacking, site)
            heapq.heappush(heap, _Branch(cost, True, next(serial), *own, branch.balls))


def _cheapest(within: Within, having: Ints, lacking: Ints) -> Ints | None:
    """The columns of a branch's cheapest set, or None if that is above the target."""
    ways = within.ways
    is_barred: Bools = np.where(
        within.opens, np.isin(within.site, lacking), np.isin(within.site, having)
    )
    own = np.append(within.pool.columns.costs, 0)[ways.ball]
    totals = ways.totals(np.where(is_barred, np.inf, own))
    root = within.best_root(totals)
    return None if root is None else ways.below(np.array([root]), ways.cheapest(totals))[1]
