"""Distances in a large tree-like graph, several times faster than Dijkstra's algorithm.

This is PHAST on a contraction hierarchy. `shrink` removes vertices in rounds, each with at most
two neighbours, which are *above* it, and leaves a small core. For every shortest path there is
one as short that climbs to ever higher vertices, crosses the core, and descends. The climb touches
few vertices, the core is searched, and the descent takes a few array operations a round.
"""

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.graph.edges import with_entries
from msrdc_tab.graph.shrink import Shrunk


class Sweeps:
    """Vertices are renumbered in the order of their removal, with the core last."""

    def __init__(self, shrunk: Shrunk, dtype: DTypeLike) -> None:
        rounds = shrunk.rounds
        order = np.concatenate([*(step.vertices for step in rounds), shrunk.kept])
        self._place = np.empty_like(order)
        self._place[order] = np.arange(len(order))
        self._above = self._place[np.concatenate([step.neighbours for step in rounds], axis=1)]
        self._up = np.concatenate([step.up for step in rounds], axis=1).astype(dtype)
        self._down = np.concatenate([step.down for step in rounds], axis=1).astype(dtype)
        ends = np.cumsum([len(step.vertices) for step in rounds]).tolist()
        self._rounds = list(map(slice, [0, *ends], ends))
        self._core, self._removed = shrunk.edges, ends[-1]

    def __call__(self, sources: Ints) -> Floats:
        """A row of distances for each source."""
        # Until the end a source has a column, so that the descent moves whole rows.
        far = np.full((len(self._place), len(sources)), np.inf, self._up.dtype)
        places = enumerate(self._place[sources].tolist())
        fronts = [self._climb(source, far[:, column]) for column, source in places]
        if any(fronts):
            gates = np.array([gate for front in fronts for gate in front]) - self._removed
            lengths = np.array([length for front in fronts for length in front.values()])
            matrix = with_entries(self._core.matrix, np.array([*map(len, fronts)]), gates, lengths)
            across = dijkstra(matrix, indices=self._core.size + np.arange(len(sources)))
            far[self._removed :] = across[:, : self._core.size].T
        for removed in reversed(self._rounds):
            for above, lengths in zip(self._above[:, removed], self._down[:, removed], strict=True):
                through = far.take(above, axis=0)
                through += lengths[:, None]
                np.minimum(far[removed], through, out=far[removed])
        return far.take(self._place, axis=0).T

    def _climb(self, source: int, far: Floats) -> dict[int, float]:
        """Notes the distances along edges that lead upwards. Returns those that end in the core."""
        front = {source: 0.0}
        while front and (vertex := min(front)) < self._removed:
            far[vertex] = here = front.pop(vertex)
            edges = self._above[:, vertex].tolist(), self._up[:, vertex].tolist()
            for above, length in zip(*edges, strict=True):
                if above != vertex:
                    front[above] = min(front.get(above, np.inf), here + length)
        return front
