"""Whom a plan serves, what it costs, and which rules it breaks, on the lengths as given."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from heapq import heappop, heappush

import numpy as np
import polars as pl

from msrdc_tab.base.errors import listing, warn
from msrdc_tab.model.instance import Indexed
from msrdc_tab.model.outcome import Stats
from msrdc_tab.plans.distances import reached_from
from msrdc_tab.plans.reading import Plan
from msrdc_tab.proof.checker.core import Cost, Roads
from msrdc_tab.proof.checker.task import blurred, exact, task_of
from msrdc_tab.result import Result


class Survey:
    """Existing facilities are open whether the plan names them or not. If it gives no radius at
    all they serve their nearest clients too, and otherwise they have radius 0."""

    def __init__(self, data: Indexed, plan: Plan, *, sites_only: bool = False) -> None:
        if sites_only:
            plan = dict.fromkeys([*plan, *data.existing.tolist()])
        has_radii = not plan or any(radius is not None for radius in plan.values())
        plan = dict.fromkeys(data.existing.tolist(), 0.0 if has_radii else None) | plan
        self._data, self.centres = data, np.array(sorted(plan), np.int64)
        is_site = self._is_site = np.isin(self.centres, data.facilities)
        network = reached_from(data.network, self.centres)
        self._task = task_of(replace(data, network=network, facilities=self.centres[is_site]))
        self._roads, self._largest = Roads(self._task), cache(self._largest_reach)
        self._stated = {site: radius for site, radius in plan.items() if radius is not None}
        reaches = {site: self._reach(radius) for site, radius in self._stated.items()}
        reached = _nearest_covering(self._roads, reaches)
        if bare := plan.keys() - reaches.keys():
            most = {site: self._largest(self._task.facilities.get(site)) for site in bare}
            nearest = _nearest_covering(self._roads, most)
            reaches |= dict.fromkeys(bare, 0)
            for client in (nearest.keys() - reached.keys()).intersection(self._task.clients):
                site, far = nearest[client]
                reaches[site] = max(reaches[site], far)
            reached = _nearest_covering(self._roads, reaches) if self._stated else nearest
        unit = self._roads.unit
        radii = {site: _length(far, unit) for site, far in reaches.items()} | self._stated
        self.radii = np.array([radii[site] for site in self.centres.tolist()], np.float64)
        is_served = np.isin(data.clients, list(reached))
        self.clients, self.left = data.clients[is_served], data.clients[~is_served]
        served = [reached[client] for client in self.clients.tolist()]
        self.owner = np.array([site for site, _ in served], np.int64)
        distance = np.array([_length(far, unit) for _, far in served], np.float64)
        self._distance = np.minimum(distance, self.radii[np.searchsorted(self.centres, self.owner)])
        self._costs = np.full(len(plan), np.inf)
        self._costs[is_site] = data.costs(self.centres[is_site], self.radii[is_site])
        penalties = np.full(data.network.size, np.inf) if data.penalties is None else data.penalties
        self._fines = penalties[self.left]

    @cached_property
    def cost(self) -> float | None:
        return None if self.faults else math.fsum(np.append(self._costs, self._fines))

    @cached_property
    def faults(self) -> str:
        """The rules that the plan breaks, in words. Empty if it is valid."""
        data, centres, is_site = self._data, self.centres, self._is_site
        broken = {
            "it opens sites that are not among the facilities": centres[~is_site],
            "it exceeds the largest radius at": centres[is_site & np.isinf(self._costs)],
            "it misses {} that must be covered": self.left[np.isinf(self._fines)],
        }
        faults = [f"it opens {len(centres):,} facilities, but k is {data.k:,}"]
        faults *= len(centres) > data.k
        for words, some in broken.items():
            if len(some):
                clients = f"{len(some):,} client{'s' * (len(some) != 1)}"
                faults.append(f"{words.format(clients)}: {listing(data.network.names(some), 5)}")
        return "; ".join(faults)

    def doubt_radii(self) -> None:
        """Warns if a radius could grow to the largest for nothing, and cover more clients."""
        short = {}
        for site, radius in self._stated.items() if len(self.left) else ():
            cost = self._task.facilities.get(site)
            most = self._largest(cost)
            is_free = cost and cost(most * self._roads.unit) == cost(exact(radius))
            if is_free and most > self._reach(radius):
                short[site] = most
        gained = np.isin(self.left, list(_nearest_covering(self._roads, short))) & (self._fines > 0)
        if count := int(gained.sum()):
            sites = listing(self._data.network.names(np.array(sorted(short))), 3)
            warn(
                f"the plan's radii stop short of the largest at {sites}, and leave out {count:,} "
                f"client{'s' * (count != 1)} whom it would cost nothing to reach: to let the "
                "sites reach as far as they may, give --sites-only"
            )

    def result(self) -> Result:
        """The plan as one that was only checked."""
        column = self._data.network.column
        balls = [
            column("facility", self.centres),
            pl.Series("radius", self.radii),
            pl.Series("cost", self._costs),
        ]
        served = [
            column("client", self.clients),
            column("facility", self.owner),
            pl.Series("distance", self._distance),
        ]
        left = [column("client", self.left), pl.Series("penalty", self._fines)]
        return Result(
            "invalid" if self.faults else "valid",
            self.cost,
            0.0,
            self.faults or None,
            pl.DataFrame(balls),
            pl.DataFrame(served),
            Stats(None, 0, 0, {"total": 0}),
            uncovered=pl.DataFrame(left),
        )

    def _largest_reach(self, cost: Cost | None) -> int:
        """A site that is no facility is at fault already, and need not miss clients too."""
        unit = self._roads.unit
        return self._roads.furthest(lambda far: not cost or cost(far * unit) is not None)

    def _reach(self, radius: float) -> int:
        return math.floor(blurred(exact(radius), self._roads.unit) / self._roads.unit)


def as_it_stands(data: Indexed, plan: Plan) -> Result:
    """A plan of today, under the problem's largest radii. It may have more sites than k, and sites
    that are not on offer: those reach as far as any other may."""
    sites = np.union1d(data.facilities, np.array(list(plan), np.int64))
    largest = np.broadcast_to(data.costs.max_radius, data.network.size).copy()
    largest[np.setdiff1d(sites, data.facilities)] = largest[data.facilities].max(initial=0)
    costs = replace(data.costs, max_radius=largest)
    facilities = sites if len(data.facilities) else data.facilities
    within = {site: radius and min(radius, float(largest[site])) for site, radius in plan.items()}
    lenient = replace(data, k=len(sites), facilities=facilities, costs=costs)
    return Survey(lenient, within, sites_only=not plan).result()


def _nearest_covering(roads: Roads, reaches: dict[int, int]) -> dict[int, tuple[int, int]]:
    """For each vertex, the nearest of the sites that reach it, and the distance between them.

    All sites search at once. A later one goes on through a vertex only if it has more of its
    reach left than all before it.
    """
    first: dict[int, tuple[int, int]] = {}
    most: dict[int, int] = {}
    queue = sorted((0, site, site) for site in reaches)
    while queue:
        far, site, vertex = heappop(queue)
        if reaches[site] - far > most.get(vertex, -1):
            most[vertex] = reaches[site] - far
            first.setdefault(vertex, (site, far))
            for neighbour, length in roads.leaving[vertex]:
                heappush(queue, (far + length, site, neighbour))
    return first


def _length(far: int, unit: Fraction) -> float:
    try:
        return far / unit.denominator
    except OverflowError:
        return math.inf
