"""Choosing balls that lie together, to be placed anew."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.heuristics.local.terrain import Terrain

_SPLIT = 0.3
"""The share of districts that lie in two places, once k is used up."""


class Districts:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._random = terrain, np.random.default_rng(0)
        self._visits = np.zeros(terrain.edges.size)

    def freed(self, plan: Floats, about: float) -> Ints:
        """About so many balls around one that has seldom been freed. If k is used up, sometimes
        those around two, so that a ball can move far."""
        terrain, centres, random = self._terrain, np.flatnonzero(plan >= 0), self._random
        size = int(about + random.random())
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
