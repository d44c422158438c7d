"""The instance as the solver sees it: whole distances, and existing facilities already paid for."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import Indexed

CELL = 48
"""The least number of facilities for each hub."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Balls with radii in the metric's unit, and their cost without `Problem.base_cost`."""

    centres: Ints
    radii: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """An existing facility is open at radius 0 from the start. Its balls cost g(r) - g(0) and
    use none of `k`, which counts new facilities only."""

    instance: Indexed
    metric: Metric
    limits: Limits
    k: int
    counting: bool = False
    """Count new facilities in place of their cost."""

    def with_k(self, k: int) -> "Problem":
        """The same problem with at most k facilities in all."""
        return replace(self, k=min(k - len(self.instance.existing), len(self.clients)))

    @property
    def clients(self) -> Ints:
        return self.instance.clients

    @property
    def facilities(self) -> Ints:
        return self.instance.facilities if self.k > 0 else self.instance.existing

    @cached_property
    def uses(self) -> Ints:
        """For each vertex, how much of `k` a ball there takes."""
        uses = np.ones(self.instance.network.size, np.int32)
        uses[self.instance.existing] = 0
        return uses

    @cached_property
    def base_cost(self) -> float:
        return math.fsum(self.paid[self.instance.existing])

    @cached_property
    def paid(self) -> Floats:
        """For each vertex, g(0) if it is an existing facility, and otherwise 0."""
        existing, paid = self.instance.existing, np.zeros(self.instance.network.size)
        paid[existing] = self.instance.costs(existing, np.zeros(len(existing)))
        return paid

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether every cost is known to be a whole number, so that bounds round up."""
        powers = self.instance.costs.powers
        if self.counting:
            return True
        return powers is not None and self.metric.scale <= 1 and not (powers % 1).any()

    def cost(self, centres: Ints, radii: Floats) -> Floats:
        """The cost of each ball; infinite if it is not allowed. `centres` broadcasts to `radii`."""
        lengths = np.divide(radii, self.metric.scale, dtype=np.float64)
        if self.metric.components > 1:
            apart = np.isinf(lengths)
            costs = np.where(apart, np.inf, self._cost(centres, np.where(apart, 0, lengths)))
            return np.asarray(costs)
        return self._cost(centres, lengths)

    def solution(self, centres: Ints, radii: Floats) -> Solution:
        return Solution(centres, radii.astype(np.float64), math.fsum(self.cost(centres, radii)))

    @cached_property
    def reach(self) -> Floats:
        """For each vertex, the largest radius allowed there: -1 if none, or if no facility."""
        sites, longest = self.instance.facilities, self.metric.longest
        low, high = np.full(len(sites), -1.0), np.full(len(sites), longest + 1)
        probed = sites[:1] if self.instance.costs.is_uniform else sites
        low, high, middle = low[: len(probed)], high[: len(probed)], np.full(len(probed), longest)
        # Bisection, since a cost function may turn infinite anywhere. Mostly one look settles it.
        while (unsettled := np.flatnonzero((low < middle) & (middle < high))).size:
            allowed = np.isfinite(self.cost(probed[unsettled], middle[unsettled]))
            low[unsettled[allowed]] = middle[unsettled[allowed]]
            high[unsettled[~allowed]] = middle[unsettled[~allowed]]
            middle = low + (high - low) // 2
        reach = np.full(self.instance.network.size, -1.0)
        reach[sites] = low
        return reach

    @cached_property
    def cells(self) -> tuple[Ints, Floats]:
        """For each facility, the nearest of a sample of *hubs*, and its distance.

        The hub is -1 for an existing facility, and in a component with none.
        """
        sites = self.facilities
        new = sites[self.uses[sites] > 0]
        away, hub = self.metric.nearest(new[:: max(CELL, math.isqrt(len(new)) // 2)])
        return np.where(self.uses[sites] > 0, hub[sites], -1), away[sites]

    def distances(self, sites: Ints, clients: Ints) -> Floats:
        """A row for each site. They are searched from the clients, unless those are many."""
        if 2 * len(clients) > len(self.facilities):
            return self.metric.between(sites, clients)
        return self.metric.between(clients, sites).T

    def nearest_facility(self, clients: Ints) -> tuple[Ints, Floats]:
        """The nearest facility of each of some clients, and its distance."""
        sites = self.facilities
        if len(sites) == self.instance.network.size or not len(clients):
            return clients, np.zeros(len(clients))
        distances = self.metric.between(clients, sites)
        return sites[distances.argmin(axis=1)], distances.min(axis=1)

    def stretched(self, centres: Ints, radii: Floats) -> Floats:
        """The radii, or the largest allowed where that costs no more."""
        powers = self.instance.costs.powers
        if powers is not None and powers[[0, 2]].all() and not self.counting:
            return radii
        reach = np.maximum(self.reach[centres], radii)
        return np.where(self.cost(centres, reach) <= self.cost(centres, radii), reach, radii)

    def _cost(self, centres: Ints, lengths: Floats) -> Floats:
        costs = self.instance.costs(centres, lengths)
        if self.counting:
            return np.where(np.isinf(costs), np.inf, self.uses[centres].astype(np.float64))
        return np.maximum(costs - self.paid[centres], 0) if len(self.instance.existing) else costs
