"""Whole rows of distances from some vertices, kept because they are read again and again."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.graph.sweeps import Sweeps

STORE, _ROWS = 750_000_000, (600, 5000)
"""The bytes for the rows, and the least and most rows. Where more would be wanted, balls are
small, and short searches are quicker than reading whole rows."""
_ALL_PAIRS_UP_TO = 160
"""Up to this many vertices, one call for all distances is cheaper than many small ones."""
_SWEEPS_FROM = 1500
"""With fewer vertices, shrinking a graph for `Sweeps` does not pay."""


class Store:
    def __init__(self, edges: Edges, longest: float, limits: Limits) -> None:
        """The lengths are whole, and no distance is above `longest`."""
        self._edges, self._longest, self._limits = edges, longest, limits
        self._rows: Floats = np.empty((0, edges.size), np.float32 if longest < 2**24 else float)
        self._place = np.full(edges.size, -1)
        """For each vertex, the number of its row, or -1."""
        self._used = 0

    def remember(self, sources: Ints) -> bool:
        """Keeps all distances from these vertices if they fit. Says whether they do."""
        size = self._edges.size
        room = max(min(STORE // max(size * self._rows.itemsize, 1), _ROWS[1]), _ROWS[0])
        if len(sources) > room:
            return False
        if not self.knows(sources):
            self._learn(np.arange(size) if size <= _ALL_PAIRS_UP_TO else np.unique(sources), room)
        return True

    def knows(self, sources: Ints) -> bool:
        return bool((self._place[sources] >= 0).all())

    def between(self, sources: Ints, targets: Ints) -> Floats:
        """The distances from some known sources."""
        size = self._edges.size
        if 4 * len(targets) < size:
            cells: Ints = self._place[sources][:, None] * size + targets
            return self._rows.ravel().take(cells)
        rows: Floats = self._rows[self._place[sources]]
        is_whole = len(targets) == size and (targets[1:] > targets[:-1]).all()
        return rows if is_whole else rows.take(targets, axis=1)

    def near(self, sources: Ints, targets: Ints, radii: Floats) -> Nearby:
        """For each target, the known sources within its radius. This picks the few near pairs out
        of the rows, and sorts only those."""
        live, size = np.flatnonzero(radii >= 0), self._edges.size
        # By vertex: its place among the targets, and its radius, which is -1 for any other.
        place, reach = np.zeros(size, np.int64), np.full(size, -1, self._rows.dtype)
        place[targets[live]], reach[targets[live]] = live, np.minimum(radii[live], self._longest)
        # Reading whole rows is quicker than picking out many of their entries.
        among = np.sort(targets[live]) if 8 * len(live) < size else np.arange(size)
        reach, parts, pairs = reach[among], [], 0
        for block in self._limits.blocks(len(sources), len(among)):
            far = self.between(sources[block], among)
            row, column = np.divmod(near := np.flatnonzero(far <= reach), len(among))
            parts.append((place[among[column]], row + block.start, far.take(near)))
            self._limits.enforce(64 * (pairs := pairs + len(near)))
        self._limits.work += 6e-8 * pairs
        return Nearby.of_pairs(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def is_tree_like(self) -> bool:
        """Whether a whole row of distances costs no more than searching a tenth of the graph."""
        return isinstance(self._search, Sweeps)

    @cached_property
    def _search(self) -> Callable[[Ints], Floats]:
        """The faster way to compute rows in this graph."""
        if self._edges.size >= _SWEEPS_FROM:
            shrunk = shrink(self._edges, np.zeros(0, np.int64), self._limits)
            if 3 * shrunk.edges.size < self._edges.size:
                return Sweeps(shrunk, self._rows.dtype)
        matrix = self._edges.matrix  # Naming `self` below would keep the rows alive after the run.
        return lambda sources: dijkstra(matrix, indices=sources)

    def _learn(self, sources: Ints, room: int) -> None:
        """Stores the rows of these vertices. If the store is full, they replace other rows."""
        new, size = sources[self._place[sources] < 0], self._edges.size
        fresh = np.arange(self._used, min(self._used + len(new), max(room, len(sources))))
        places = fresh
        if len(fresh) < len(new):
            spare = np.setdiff1d(np.arange(self._used), self._place[sources])
            places = np.append(fresh, spare[: len(new) - len(fresh)])
            self._place[np.isin(self._place, places)] = -1
        if (end := self._used + len(fresh)) > len(self._rows):
            # Growing in place spares a copy. No view of the rows ever leaves this class.
            rows = max(end, min(size, room, end + end // 64))
            self._limits.check((rows - len(self._rows)) * size * self._rows.itemsize)
            self._rows.resize((rows, size), refcheck=False)
        self._used = end
        for block in self._limits.blocks(len(new), size):
            self._rows[places[block]] = self._search(new[block])
            self._place[new[block]] = places[block]
            self._limits.work += len(new[block]) * size * (1.5e-8 if self.is_tree_like else 1.2e-7)
