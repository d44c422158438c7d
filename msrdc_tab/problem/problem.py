"""The instance as the solver sees it: whole distances, and existing facilities already paid for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from msrdc_tab.base import settings as tuned
from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import Indexed
from msrdc_tab.problem.sites import Sites

DEAREST = 2.0**1000
"""A cost or penalty above this counts as this much, so that their sums do not overflow."""

Value = TypeVar("Value")


def _for_every_k(compute: Callable[["Problem"], Value]) -> cached_property[Value]:
    """A cached property whose value the problems that `with_k` makes all share."""

    def shared(problem: "Problem") -> Any:
        if compute not in problem._known:
            problem._known[compute] = compute(problem)
        return problem._known[compute]

    return cached_property(shared)


@dataclass(frozen=True, eq=False)
class Solution:
    """Balls with radii in the metric's unit, and their cost without `Problem.base_cost`.

    The cost includes the penalties of the clients that they leave uncovered.
    """

    centres: Ints
    radii: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """An existing facility is open at radius 0 from the start. Its balls cost g(r) - g(0) and
    use none of `k`, which counts new facilities only."""

    instance: Indexed
    metric: Metric
    sites: Sites
    limits: Limits
    settings: tuned.Settings
    k: int = 0
    counting: bool = False
    """Count new facilities in place of their cost, and cover only the clients that must be."""
    _known: dict[object, Any] = field(default_factory=dict, init=False)

    @staticmethod
    def of(instance: Indexed, limits: Limits, ceiling: float = np.inf) -> "Problem":
        """Edges longer than `ceiling` count as that long."""
        metric = Metric(instance.network, limits, ceiling)
        sites = Sites(instance, metric, limits)
        return Problem(instance, metric, sites, limits, tuned.SETTINGS).with_k(instance.k)

    def with_k(self, k: int) -> "Problem":
        """The same problem with at most k facilities in all."""
        other = replace(self, k=min(k - len(self.instance.existing), len(self.clients)))
        object.__setattr__(other, "_known", self._known)
        return other

    @property
    def clients(self) -> Ints:
        return self.instance.clients

    @property
    def facilities(self) -> Ints:
        return self.instance.facilities

    @_for_every_k
    def penalties(self) -> Floats:
        """For each vertex, the cost of leaving it uncovered. Infinite if that is not allowed."""
        penalties = self.instance.penalties
        if penalties is None:
            return np.full(self.instance.network.size, np.inf)
        most = 0 if self.counting else DEAREST
        return np.where(penalties < np.inf, np.minimum(penalties, most), np.inf)

    @_for_every_k
    def optional(self) -> Ints:
        """The clients that have a penalty."""
        return self.clients[self.penalties[self.clients] < np.inf]

    @_for_every_k
    def required(self) -> Ints:
        """The clients that must be covered."""
        return self.clients[np.isinf(self.penalties[self.clients])]

    @_for_every_k
    def uses(self) -> Ints:
        """For each vertex, how much of `k` a ball there takes."""
        uses = np.ones(self.instance.network.size, np.int32)
        uses[self.instance.existing] = 0
        return uses

    @_for_every_k
    def base_cost(self) -> float:
        return math.fsum(self.paid[self.instance.existing])

    @_for_every_k
    def paid(self) -> Floats:
        """For each vertex, g(0) if it is an existing facility, and otherwise 0."""
        existing, paid = self.instance.existing, np.zeros(self.instance.network.size)
        paid[existing] = self.instance.costs(existing, np.zeros(len(existing))).clip(max=DEAREST)
        return paid

    @_for_every_k
    def has_whole_costs(self) -> bool:
        """Whether every cost is known to be a whole number, so that bounds round up."""
        if self.counting:
            return True
        if (self.penalties[self.optional] % 1).any():
            return False
        return self.instance.costs.are_whole(has_whole_radii=self.metric.units.are_whole)

    @_for_every_k
    def is_priced(self) -> bool:
        """Whether a larger ball is known to cost more, at every facility."""
        return self.instance.costs.rises and not self.counting

    @_for_every_k
    def _is_extreme(self) -> bool:
        """Whether a float may be too small for a cost, or too coarse for a radius."""
        units, sites = self.metric.units, self.sites.usable
        dearest = self.instance.costs(sites, units.given(self.sites.reach[sites])).max(initial=0)
        longest = units.given(np.array(units.longest))
        return len(units.tiers) > 1 or bool(dearest > DEAREST or longest > DEAREST)

    @cached_property
    def is_small_cover(self) -> bool:
        """Whether a few short lists hold every ball, so that the LP's plan is only moments away."""
        most = self.settings.small_cover
        is_cover = self.sites.has_largest_radii and not (self.is_priced or len(self.optional))
        return is_cover and len(self.clients) <= most[0] and self.sites.entries <= most[1]

    @_for_every_k
    def is_thin(self) -> bool:
        """Whether the network is like a path, a cycle or a narrow strip."""
        thin, count = self.settings.thin, len(self.clients)
        is_long = count >= thin**3 and not self.metric.edges.is_directed
        return is_long and self.metric.bandwidth <= min(thin, count / thin**3)

    def cost(self, centres: Ints, radii: Floats) -> Floats:
        """The cost of each ball; infinite if it is not allowed."""
        costs = self.instance.costs(centres, self.metric.units.given(radii))
        if self._is_extreme:
            is_allowed = (costs < np.inf) & (radii <= self.sites.reach[centres])
            costs = np.where(is_allowed, np.minimum(costs, DEAREST), np.inf)
        if self.counting:
            return np.where(np.isinf(costs), np.inf, self.uses[centres].astype(np.float64))
        return np.maximum(costs - self.paid[centres], 0) if len(self.instance.existing) else costs

    def solution(self, centres: Ints, radii: Floats) -> Solution:
        """Balls that cover all clients without a penalty."""
        costs = self.cost(centres, radii)
        if len(self.optional):
            left = self.optional[self.metric.nearest(centres, radii)[0][self.optional] > 0]
            costs = np.append(costs, self.penalties[left])
        return Solution(centres, radii, math.fsum(costs))

    def stretched(self, centres: Ints, radii: Floats) -> Floats:
        """The radii, or the largest allowed where that costs no more."""
        if self.is_priced:
            return radii
        reach = np.maximum(self.sites.reach[centres], radii)
        return np.where(self.cost(centres, reach) <= self.cost(centres, radii), reach, radii)
