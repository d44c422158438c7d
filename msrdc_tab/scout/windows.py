"""Large neighbourhood search, with the exact search as its move.

A *window* frees a few balls that lie together. The clients that no other ball covers, on the part
of the network around them, are a small problem of the same kind.
"""

from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.limits import Limits
from msrdc_tab.heuristics.local.districts import Districts
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.search.bounded import search
from msrdc_tab.search.run import Run
from msrdc_tab.search.state import State

_RATION = 0.6
"""The work that a window may take. Its number of balls follows from what the last ones took."""
_MARGIN = 1.2, 2.0
"""A window reaches this many radii from its balls: if clients must be covered, and if not."""
_GROWTH, _SHRINKING = 1.05, 1.15
"""Windows grow slowly while they are quick, and shrink fast if not: an unsolved one is wasted."""


class Windows:
    def __init__(self, terrain: Terrain, limits: Limits) -> None:
        self._terrain, self._districts = terrain, Districts(terrain)
        self._size, self._limits = 3.0, limits

    def improved(self, plan: Floats) -> Floats | None:
        """A better plan, if the next window gives one."""
        terrain, edges = self._terrain, self._terrain.edges
        freed = self._districts.freed(plan, self._size)
        rest = plan.copy()
        rest[freed] = -1
        kept = np.flatnonzero(rest >= 0)
        margin = _MARGIN[not np.isinf(terrain.penalties).any()]
        depth = edges.undirected.nearest(freed, np.ceil(margin * plan[freed]))[0]
        area = np.flatnonzero(depth <= 0)
        is_bare = edges.nearest(kept, rest[kept])[0][area] > 0
        penalties = np.where(is_bare, terrain.penalties[area], 0)
        reach = np.where(rest[area] < 0, terrain.reach[area], -1)
        self._limits.work += 3 * edges.search_work
        if not penalties.any():
            return rest if terrain.paid(rest) < terrain.paid(plan) else None
        spare = terrain.k - terrain.uses[kept].sum()
        part = terrain.part(area, edges.among(area), penalties, reach, spare)
        problem = replace(part.problem(), counting=terrain.counts_balls)
        units, state = problem.metric.units, State(problem, Run(), gap=1e-4)
        centres = np.searchsorted(area, freed)
        radii = np.minimum(plan[freed] * units.scale, problem.sites.reach[centres])
        old = problem.solution(centres, radii)
        state.offer(old)
        with problem.limits.rationed(_RATION):
            search(state)
        self._limits.work += problem.limits.work + 0.005
        if problem.limits.work < _RATION / 2:
            self._size = min(self._size * _GROWTH, len(kept) + len(freed) + 2)
        elif not state.is_settled:
            self._size = max(self._size / _SHRINKING, 2)
        if (new := state.incumbent) is None or new is old:
            return None
        np.maximum.at(rest, area[new.centres], np.ceil(units.given(new.radii)))
        return rest
