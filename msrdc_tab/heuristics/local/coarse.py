"""Annealing for a few large balls, on a network that has only some of the clients.

A move reads all clients of a ball, so on a city a short run makes too few. Most vertices of
a street network have one or two edges, and go once they are no clients.
"""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.local.annealing import Annealing
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.problem.problem import Problem

_FIRST, _PER_BALL = 3000, 60
"""The clients of the first sample, and so many more for each ball. Balls that hold these must grow
by a few percent of their cost to hold all."""
_GROWTH, _MOST = 1.25, 0.5
"""Each sample is larger by this factor, up to this share of the clients."""


class Coarse:
    """Each run has a larger sample of clients, until all are as quick."""

    def __init__(self, terrain: Terrain, problem: Problem, plan: Floats) -> None:
        self._terrain, self._problem = terrain, problem
        self._size = _FIRST + _PER_BALL * int(np.count_nonzero(plan >= 0))
        most = int(_MOST * len(problem.clients))
        self._clients = spread(problem, most, False) if self._size <= most else problem.clients[:0]
        self._fine: Annealing | None = None

    def run(self, best: Floats, work: float) -> Iterator[Floats | None]:
        if self._size <= len(self._clients):
            sample, self._size = self._clients[: self._size], int(_GROWTH * self._size)
            return self._sampled(sample, best, work)
        self._fine = self._fine or Annealing(self._terrain, self._problem, best)
        return self._fine.run(best, work)

    def _sampled(self, sample: Ints, best: Floats, work: float) -> Iterator[Floats | None]:
        """Each client of the sample owes the penalties of those who are closest to it."""
        terrain, problem, clients = self._terrain, self._problem, self._problem.clients
        closest = problem.metric.closest(sample, clients)[1]
        payer = np.where(closest < 0, clients, closest)
        penalties = np.bincount(payer, terrain.penalties[clients], len(best)).astype(np.float64)
        homes = problem.sites.home[0][sample]
        is_needed = (penalties > 0) | (best >= 0) | (terrain.uses == 0)
        is_needed[homes[homes >= 0]] = True
        shrunk = shrink(terrain.edges, np.flatnonzero(is_needed), problem.limits)
        kept = shrunk.kept
        part = terrain.part(kept, shrunk.edges, penalties[kept], terrain.reach[kept], terrain.k)
        annealing = Annealing(part, part.problem(problem.limits), best[kept])
        for plan in annealing.cooled(work):
            if plan is not None:
                lifted = np.full(len(best), -1.0)
                lifted[kept] = plan
                plan = terrain.completed(problem, lifted, np.inf)
            yield plan
