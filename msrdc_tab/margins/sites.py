"""What the best plan costs with each site open, and with it closed.

Each vertex is forgotten once. The least `through` among the ways that open it there is the optimum
with a ball at it, and the least among the other ways is the optimum without one. But no way opens
a ball that covers nothing new. So a site can also be open *idly*: at radius 0, beside the best plan
that leaves one of k to spare.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, highest
from msrdc_tab.margins.within import Within
from msrdc_tab.problem.problem import Solution


@dataclass(frozen=True, eq=False)
class Choice:
    """One of the two answers, for every vertex of the network."""

    cost: Floats
    """Infinite if it is above the target."""
    way: Ints
    """A way of the plan behind the cost, or -1."""
    is_idle: Bools
    """Whether the vertex is added to that plan."""


class Sites:
    def __init__(self, within: Within) -> None:
        self._within, self._ways = within, within.ways
        root = within.best_root(within.ways.through)
        assert root is not None
        self.root = root
        """The row of the optimum."""

    @cached_property
    def if_closed(self) -> Choice:
        within = self._within
        way = self._cheapest(~within.opens)
        is_unused = np.ones(len(way), np.bool_)
        is_unused[within.site[within.opens]] = False
        way[is_unused] = self._ways.best[self.root]
        way[within.problem.instance.existing] = -1  # No plan closes these.
        return Choice(self._through(way), way, np.zeros(len(way), np.bool_))

    @cached_property
    def if_open(self) -> Choice:
        within, problem = self._within, self._within.problem
        way, existing = self._cheapest(within.opens), problem.instance.existing
        way[existing] = self._ways.best[self.root]
        cost, idle = self._through(way), np.full(len(way), np.inf)
        # Unlike the problem's k, the instance's is not cut down to the number of clients.
        spare = within.best_root(self._ways.through, problem.instance.k - len(existing) - 1)
        if spare is not None:
            new = np.setdiff1d(problem.facilities, existing)
            idle[new] = self._ways.through[self._ways.best[spare]] + problem.cost(
                new, np.zeros(len(new))
            )
        is_idle = (within.as_much_as(idle) < cost) & (idle <= within.pool.target)
        way[is_idle] = self._ways.best[spare or 0]
        return Choice(np.where(is_idle, idle, cost), way, is_idle)

    def solution(self, choice: Choice, site: int) -> Solution:
        """The plan behind a cost that is within the target."""
        found = self._within.solution(self._ways.around(choice.way[site]))
        if not choice.is_idle[site]:
            return found
        centres, radii = np.append(found.centres, site), np.append(found.radii, 0)
        return Solution(centres, radii, float(choice.cost[site]))

    def _cheapest(self, are_wanted: Bools) -> Ints:
        """For each vertex, the way of least `through` among some that decide on it, or -1."""
        site = self._within.site
        some = np.flatnonzero(are_wanted & (site >= 0))
        best = some[highest(-self._ways.through[some], site[some])]
        way = np.full(self._within.problem.instance.network.size, -1)
        way[site[best]] = best
        return way

    def _through(self, way: Ints) -> Floats:
        return np.where(way < 0, np.inf, self._ways.through[way])
