"""Exact distances in a network, computed when first asked for."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse.csgraph import connected_components, dijkstra, reverse_cuthill_mckee

from msrdc_tab.base.arrays import Floats, Incidence, Ints, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.graph.areas import Block, searched
from msrdc_tab.graph.edges import Edges, whole_lengths
from msrdc_tab.graph.nearby import Nearby, covered, listed
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.graph.sweeps import Sweeps

STORE, _ROWS = 1_000_000_000, (600, 5000)
"""The bytes for whole rows of distances, and the least and most rows. Where more would be wanted,
balls are small, and short searches are quicker than reading whole rows."""
_ALL_PAIRS_UP_TO = 160
"""Up to this many vertices, one call for all distances is cheaper than many small ones."""
_SWEEPS_FROM = 1500
_SCAN_FROM, _SPARSE = 1 << 18, 1 / 8
"""From this many pairs, of which at most this share are near, picking those out beats sorting."""
_MOST_NEAR = 1 << 23
"""The most near pairs to hold at once."""


class Metric:
    """Distances as whole numbers of 1 / `scale` of the user's unit; infinite between components.

    Edges longer than `ceiling` count as that long, which frees digits for the short ones.
    """

    def __init__(self, network: Network, limits: Limits, ceiling: float = np.inf) -> None:
        self._limits = limits
        weights = np.minimum(network.weights, ceiling)
        raw = Edges(network.size, network.tails, network.heads, weights)
        self.component: Ints = connected_components(raw.matrix, directed=False)[1]
        order = np.argsort(self.component, kind="stable")
        depth = dijkstra(raw.matrix, indices=order[firsts(self.component[order])], min_only=True)
        longest = min(2 * float(depth.max(initial=0)), float(weights.sum()))
        lengths, self.scale = whole_lengths(weights, longest)
        self.is_exact = bool(np.array_equal(lengths / self.scale, network.weights))
        self.is_coarse = bool((weights - lengths / self.scale > 1e-11 * weights).any())
        """Whether rounding has cost some weight more than its last few digits."""
        self.longest = float(np.ceil(longest * self.scale * (1 + 1e-9)))
        """No finite distance is above this."""
        same = np.array_equal(lengths, weights)
        self.edges = raw if same else Edges(raw.size, raw.tails, raw.heads, lengths)
        dtype: DTypeLike = np.float32 if self.longest < 2**24 else np.float64
        self._store: Floats = np.empty((0, raw.size), dtype)
        self._place = np.full(raw.size, -1)
        self._stored = 0

    def remember(self, sources: Ints) -> bool:
        """Keeps all distances from these vertices if they fit the store. Says whether they do."""
        size = self.edges.size
        room = max(min(STORE // max(size * self._store.itemsize, 1), _ROWS[1]), _ROWS[0])
        if len(sources) > room:
            return False
        if (self._place[sources] < 0).any():
            sources = np.arange(size) if size <= _ALL_PAIRS_UP_TO else np.unique(sources)
            self._learn(sources, room)
        return True

    def knows(self, sources: Ints) -> bool:
        return bool((self._place[sources] >= 0).all())

    def blocks(self, sources: Ints, radii: Floats, targets: Ints) -> Iterator[Block]:
        """Distances from each source to at least the targets within its radius: from the store
        if it has either side, and else from searches that go no further than they must."""
        forwards = self.knows(sources)
        if not (forwards or self.knows(targets)):
            yield from searched(self.edges, sources, radii, targets, self._limits)
            return
        live, named = np.flatnonzero(radii >= 0), np.arange(len(targets))
        for block in self._limits.blocks(len(live), 4 * len(targets)):
            own = sources[live[block]]
            far = self._stored_between(*((own, targets) if forwards else (targets, own)))
            yield live[block], named, far if forwards else far.T

    def lists(self, sources: Ints, radii: Floats, targets: Ints) -> Iterator[Nearby]:
        """The targets within each source's radius. No source of radius 0 or more may repeat."""
        pairs = len(sources) * len(targets)
        if pairs > _SCAN_FROM and self.knows(targets) and not self.knows(sources):
            sample = self._stored_between(targets[:: len(targets) // 8 + 1], sources)
            if (sample <= radii).mean() < min(_SPARSE, _MOST_NEAR / pairs):
                return iter([self._scanned(sources, radii, targets)])
        return listed(self.blocks(sources, radii, targets), radii)

    def covers(self, centres: Ints, radii: Floats, targets: Ints) -> Incidence:
        """A row for each ball, with the places of the targets that it holds."""
        return covered(self.blocks(centres, radii, targets), radii, len(targets))

    def coverage(self, centres: Ints, radii: Floats, shares: Floats, targets: Ints) -> Floats:
        """For each target, the sum of the shares of the balls that hold it."""
        total = np.zeros(len(targets))
        for balls, named, far in self.blocks(centres, radii, targets):
            inside = far <= radii[balls, None].astype(far.dtype)
            total[named] += np.einsum("b,bt->t", shares[balls].astype(np.float32), inside)
        return total

    def nearest(self, centres: Ints, radii: Floats | None = None) -> tuple[Floats, Ints]:
        """For each vertex, the least d(centre, vertex) - radius, and that centre or -1."""
        return self.edges.nearest(centres, radii)

    def nearest_of(self, sources: Ints, targets: Ints) -> tuple[Floats, Ints]:
        """For each target, the distance to the nearest source, and that source."""
        # Reading a distance takes about a fortieth of the time that a search spends on a vertex.
        if len(sources) * len(targets) < 40 * self.edges.size and self.knows(sources):
            far = self._stored_between(sources, targets)
            return far.min(axis=0), sources[far.argmin(axis=0)]
        far, owner = self.nearest(sources)
        return far[targets], owner[targets]

    def _scanned(self, sources: Ints, radii: Floats, targets: Ints) -> Nearby:
        """Picks the few near pairs from the targets' rows, and sorts only those."""
        live, size = np.flatnonzero(radii >= 0), self.edges.size
        place, reach = np.zeros(size, np.int64), np.full(size, -1, self._store.dtype)
        place[sources[live]], reach[sources[live]] = live, np.minimum(radii[live], self.longest)
        among = np.sort(sources[live]) if 8 * len(live) < size else np.arange(size)
        reach, parts = reach[among], []
        for block in self._limits.blocks(len(targets), 4 * len(among)):
            far = self._stored_between(targets[block], among)
            row, column = np.divmod(near := np.flatnonzero(far <= reach), len(among))
            parts.append((place[among[column]], row + block.start, far.take(near)))
        return Nearby.of_pairs(*map(np.concatenate, zip(*parts, strict=True)))

    def _stored_between(self, sources: Ints, targets: Ints) -> Floats:
        if 4 * len(targets) < self.edges.size:
            cells: Ints = self._place[sources][:, None] * self.edges.size + targets
            return self._store.ravel().take(cells)
        rows: Floats = self._store[self._place[sources]]
        is_whole = len(targets) == self.edges.size and (targets[1:] > targets[:-1]).all()
        return rows if is_whole else rows.take(targets, axis=1)

    @cached_property
    def walk(self) -> Ints:
        """Each vertex's place in an order in which neighbours stay close, as along a path."""
        order = reverse_cuthill_mckee(self.edges.matrix, symmetric_mode=True)
        return np.argsort(order)

    @cached_property
    def bandwidth(self) -> int:
        """The most places that an edge spans in `walk`. It is small in a long, thin network."""
        return int(np.abs(self.walk[self.edges.tails] - self.walk[self.edges.heads]).max(initial=1))

    @cached_property
    def components(self) -> int:
        return int(self.component.max(initial=-1)) + 1

    @property
    def is_tree_like(self) -> bool:
        """Whether a whole row of distances costs no more than searching a tenth of the graph."""
        return isinstance(self._search, Sweeps)

    @cached_property
    def _search(self) -> Callable[[Ints], Floats]:
        """The faster way to compute rows of distances in this graph."""
        if self.edges.size >= _SWEEPS_FROM:
            shrunk = shrink(self.edges, np.zeros(0, np.int64), self._limits)
            if 3 * shrunk.edges.size < self.edges.size:
                return Sweeps(shrunk, self._store.dtype)
        return lambda sources: dijkstra(self.edges.matrix, indices=sources)

    def _learn(self, sources: Ints, room: int) -> None:
        """Stores the rows of these vertices. If the store is full, they replace other rows."""
        new, size = sources[self._place[sources] < 0], self.edges.size
        fresh = np.arange(self._stored, min(self._stored + len(new), max(room, len(sources))))
        places = fresh
        if len(fresh) < len(new):
            spare = np.setdiff1d(np.arange(self._stored), self._place[sources])
            places = np.append(fresh, spare[: len(new) - len(fresh)])
            self._place[np.isin(self._place, places)] = -1
        if (end := self._stored + len(fresh)) > len(self._store):
            # Growing in place spares a copy. No view of the store ever leaves this class.
            rows = max(end, min(size, room, end + end // 8))
            self._limits.check((rows - len(self._store)) * size * self._store.itemsize)
            self._store.resize((rows, size), refcheck=False)
        self._stored = end
        for block in self._limits.blocks(len(new), size):
            self._store[places[block]] = self._search(new[block])
            self._place[new[block]] = places[block]
