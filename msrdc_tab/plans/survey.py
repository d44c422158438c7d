"""Whom a plan serves, what it costs, and which rules it breaks, on the lengths as given."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from heapq import heapify, heappop, heappush

import numpy as np
import polars as pl

from msrdc_tab.base.errors import listing
from msrdc_tab.model.instance import Indexed
from msrdc_tab.plans.reading import Plan
from msrdc_tab.proof.checker.core import Cost, Roads
from msrdc_tab.proof.checker.task import blurred, exact, task_of


class Survey:
    """Existing facilities are open whether the plan names them or not. If it gives no radius at
    all they serve their nearest clients too, and otherwise they have radius 0."""

    def __init__(self, data: Indexed, plan: Plan) -> None:
        has_radii = not plan or any(radius is not None for radius in plan.values())
        plan = dict.fromkeys(data.existing.tolist(), 0.0 if has_radii else None) | plan
        self._data, self.centres = data, np.array(sorted(plan), np.int64)
        is_site = self._is_site = np.isin(self.centres, data.facilities)
        task = task_of(replace(data, facilities=self.centres[is_site]))
        roads = Roads(task)

        @cache
        def largest(cost: Cost | None) -> int:
            """A site that is no facility is at fault already, and need not miss clients too."""
            return roads.furthest(lambda far: not cost or cost(far * roads.unit) is not None)

        @cache
        def reach(radius: float) -> int:
            return math.floor(blurred(exact(radius), roads.unit) / roads.unit)

        # A client goes to the ball that holds it most deeply, or else to the nearest bare site.
        balls = [(-reach(r), f, 0) for f, r in plan.items() if r is not None]
        bare = [(0, f, largest(task.facilities.get(f))) for f, r in plan.items() if r is None]
        reached = _first_arrivals(roads, bare) | _first_arrivals(roads, balls)
        is_served = np.isin(data.clients, list(reached))
        self.clients, self.left = data.clients[is_served], data.clients[~is_served]
        served = [reached[client] for client in self.clients.tolist()]
        self.owner = np.array([site for site, _ in served], np.int64)
        self._distance = np.array([_length(far, roads.unit) for _, far in served], np.float64)
        ball = np.searchsorted(self.centres, self.owner)
        self.radii = np.zeros(len(plan))
        np.maximum.at(self.radii, ball, self._distance)
        for i, site in enumerate(self.centres.tolist()):
            self.radii[i] = self.radii[i] if plan[site] is None else plan[site]
        self._distance = np.minimum(self._distance, self.radii[ball])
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

    def frames(self) -> dict[str, pl.DataFrame]:
        """The frames of a `Result`."""
        column = self._data.network.column
        parts = {
            "balls": [
                column("facility", self.centres),
                pl.Series("radius", self.radii),
                pl.Series("cost", self._costs),
            ],
            "assignment": [
                column("client", self.clients),
                column("facility", self.owner),
                pl.Series("distance", self._distance),
            ],
            "uncovered": [column("client", self.left), pl.Series("penalty", self._fines)],
        }
        return {name: pl.DataFrame(columns) for name, columns in parts.items()}


def _first_arrivals(roads: Roads, trips: list[tuple[int, int, int]]) -> dict[int, tuple[int, int]]:
    """For each vertex, the site whose vehicle gets there first, and the distance between them.

    A trip is a time of leaving, a site, and a time of stopping. A later vehicle drives on through
    a vertex only if it has more time left than all before it.
    """
    first: dict[int, tuple[int, int]] = {}
    most: dict[int, int] = {}
    queue = [(start, site, site, start, end) for start, site, end in trips]
    heapify(queue)
    while queue:
        now, site, vertex, start, end = heappop(queue)
        if end - now > most.get(vertex, -1):
            most[vertex] = end - now
            first.setdefault(vertex, (site, now - start))
            for neighbour, length in roads.leaving[vertex]:
                heappush(queue, (now + length, site, neighbour, start, end))
    return first


def _length(far: int, unit: Fraction) -> float:
    try:
        return far / unit.denominator
    except OverflowError:
        return math.inf
