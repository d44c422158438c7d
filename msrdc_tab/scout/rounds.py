"""What the scout does: local search and windows, in turns that grow longer."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from typing import Protocol

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.problem.problem import Solution
from msrdc_tab.scout.windows import Windows

News = tuple[float, Solution | None]
"""The work done so far, and a solution if it is the best until then."""
_FIRST, _GROWTH, _LONGEST = 0.3, 1.5, 20.0
"""The work in a turn of local search."""
_SHARE = 1 / 4, 3.0
"""The least and the most work in a turn of windows, as a share of that."""


class LocalSearch(Protocol):
    def run(self, best: Floats, work: float) -> Iterator[Floats | None]:
        """Yields often, and a plan whenever it has one that is valid."""


class Exploration:
    def __init__(self, terrain: Terrain, start: Solution) -> None:
        self._terrain, self._problem = terrain, terrain.problem()
        self._plan = np.full(terrain.edges.size, -1.0)
        self._plan[start.centres] = np.minimum(start.radii, terrain.reach[start.centres])
        self._cost = terrain.cost(self._plan)

    def __iter__(self) -> Iterator[News]:
        """Windows get more of the work for as long as they gain more with it."""
        limits, length, share = self._problem.limits, _FIRST, _SHARE[0]
        local, windows = self._local_search(), Windows(self._terrain, limits)
        while True:
            first = self._cost
            if local:
                yield from self._kept(local.run(self._plan, length))
            end, second = limits.work + share * length, self._cost
            while limits.work < end:
                yield from self._kept([windows.improved(self._plan)])
            is_better = second - self._cost > share * (first - second)
            share = float(np.clip(share * (2 if is_better else 0.5), *_SHARE))
            length = min(length * _GROWTH, _LONGEST)

    def _kept(self, plans: Iterable[Floats | None]) -> Iterator[News]:
        for plan in plans:
            found = None
            if plan is not None and (cost := self._terrain.cost(plan)) < self._cost:
                self._plan, self._cost = plan, cost
                found = Solution(np.flatnonzero(plan >= 0), plan[plan >= 0], cost)
            yield self._problem.limits.work, found

    def _local_search(self) -> LocalSearch | None:
        """None for a small network, which should not wait for the compiler, and without numba."""
        terrain, problem = self._terrain, self._problem
        if terrain.edges.size < problem.settings.compiled_from or not find_spec("numba"):
            return None
        from msrdc_tab.heuristics.local.coarse import Coarse
        from msrdc_tab.heuristics.local.weighting import Weighting

        return (Weighting if terrain.counts_balls else Coarse)(terrain, problem, self._plan)
