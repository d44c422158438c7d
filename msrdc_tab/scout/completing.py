"""From a plan that misses some clients to one that is valid."""

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.heuristics.terrain import Terrain
from msrdc_tab.problem.problem import Problem


class Shortfall:
    """The clients that must be covered, and that a plan misses."""

    def __init__(self, terrain: Terrain, problem: Problem, plan: Floats) -> None:
        self._terrain, self._problem, self._plan = terrain, problem, plan
        centres = np.flatnonzero(plan >= 0)
        self._depth, self._owner = terrain.edges.nearest(centres, plan[centres])
        self._is_missed = (self._depth > 0) & (terrain.penalties == np.inf)
        problem.limits.work += terrain.edges.search_work

    def farthest(self) -> Ints:
        """Of each patch of them, the one farthest out. The farthest of these comes first."""
        return self._peaks(self._is_missed, self._depth)

    def completed(self, most: float = np.inf, turns: int = 6) -> Floats | None:
        """The plan with larger or new balls that hold them, if k and `most` allow so many."""
        terrain, plan, owner = self._terrain, self._plan.copy(), self._owner
        need = self._depth + plan[owner]
        is_lost = self._is_missed & (need > terrain.reach[owner])
        if not is_lost.any():
            np.maximum.at(plan, owner[self._is_missed], need[self._is_missed])
            return plan
        # Along one-way streets, only a ball at the near end of a patch covers it.
        depth = self._depth if turns % 2 == 0 else -self._depth
        homes = self._problem.sites.home[0][self._peaks(is_lost, depth)]
        plan[homes] = np.where((plan[homes] >= 0) | terrain.is_flat, terrain.reach[homes], 0)
        if not turns or terrain.uses[plan >= 0].sum() > min(most, terrain.k):
            return None
        return Shortfall(terrain, self._problem, plan).completed(most, turns - 1)

    def _peaks(self, is_missed: Bools, depth: Floats) -> Ints:
        """The missed clients with no missed neighbour of greater depth, deepest first."""
        edges, is_peak = self._terrain.edges, is_missed.copy()
        inner = is_missed[edges.tails] & is_missed[edges.heads]
        tails, heads = edges.tails[inner], edges.heads[inner]
        is_peak[np.where(depth[tails] < depth[heads], tails, heads)] = False
        peaks = np.flatnonzero(is_peak)
        return peaks[np.argsort(-depth[peaks], kind="stable")]
