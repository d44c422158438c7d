"""Large neighbourhood search, with the exact search as its move.

A *window* frees a few balls that lie together. The clients that no other ball covers, on the part
of the network around them, are a small problem of the same kind.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.heuristics.terrain import Terrain
from msrdc_tab.search.bounded import search
from msrdc_tab.search.state import Run, State

_RATION = 0.3
"""The work that a window may take. Its number of balls follows from what the last ones took."""
_MARGIN = 1.2, 2.0
"""A window reaches this many radii from its balls: if clients must be covered, and if not."""
_SPLIT = 0.3
"""The share of windows that lie in two places, once k is used up."""


class Windows:
    def __init__(self, terrain: Terrain, limits: Limits) -> None:
        self._terrain, self._random = terrain, np.random.default_rng(0)
        self._size, self._visits, self._limits = 3.0, np.zeros(terrain.edges.size), limits

    def improved(self, plan: Floats) -> Floats | None:
        """A better plan, if the next window gives one."""
        terrain, edges, freed = self._terrain, self._terrain.edges, self._freed(plan)
        rest = plan.copy()
        rest[freed] = -1
        kept = np.flatnonzero(rest >= 0)
        margin = _MARGIN[not np.isinf(terrain.penalties).any()]
        area = np.flatnonzero(
            edges.undirected.nearest(freed, np.ceil(margin * plan[freed]))[0] <= 0
        )
        is_bare = edges.nearest(kept, rest[kept])[0][area] > 0
        penalties = np.where(is_bare, terrain.penalties[area], 0)
        reach = np.where(rest[area] < 0, terrain.reach[area], -1)
        self._limits.work += 3 * edges.search_work
        if not penalties.any():
            return rest if terrain.paid(rest) < terrain.paid(plan) else None
        part = terrain.part(area, penalties, reach, terrain.k - terrain.uses[kept].sum())
        problem = replace(part.problem(), counting=terrain.counts_balls)
        units, state = problem.metric.units, State(problem, Run("bounds"), gap=1e-4)
        radii = np.minimum(
            plan[freed] * units.scale, problem.sites.reach[np.searchsorted(area, freed)]
        )
        state.offer(old := problem.solution(np.searchsorted(area, freed), radii))
        with problem.limits.rationed(_RATION):
            search(state)
        self._limits.work += problem.limits.work + 0.005
        if problem.limits.work < _RATION / 2:
            self._size = min(self._size * 1.05, len(kept) + len(freed) + 2)
        elif not state.is_settled:
            self._size = max(self._size / 1.15, 2)
        if (new := state.incumbent) is None or new is old:
            return None
        np.maximum.at(rest, area[new.centres], np.ceil(units.given(new.radii)))
        return rest

    def _freed(self, plan: Floats) -> Ints:
        """The balls around one that has seldom been freed. If k is used up, sometimes those around
        two, so that a ball can move far."""
        terrain, centres, random = self._terrain, np.flatnonzero(plan >= 0), self._random
        size = int(self._size + random.random())
        is_split = (
            terrain.uses[centres].sum() >= terrain.k and size > 3 and random.random() < _SPLIT
        )
        seeds = centres[
            np.argsort(self._visits[centres] + 2 * random.random(len(centres)))[: 1 + is_split]
        ]
        far = dijkstra(terrain.edges.undirected.matrix, indices=seeds, min_only=True)[centres]
        freed = centres[np.argsort(far * random.uniform(1, 1.5, len(centres)))[:size]]
        self._visits[freed] += 1 / size
        self._visits[seeds] += 1
        return freed
