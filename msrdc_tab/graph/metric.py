"""Exact distances in a network, computed when first asked for."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.graph.edges import Edges, whole_lengths
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.graph.sweeps import Sweeps

_ALL_PAIRS_UP_TO = 160
"""Up to this many vertices, one call for all distances is cheaper than many small ones."""
_SWEEPS_FROM = 1500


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

    def between(self, sources: Ints, targets: Ints) -> Floats:
        """A row for each source. Each source's distances are kept, so put the few there."""
        if (unknown := np.count_nonzero(self._place[sources] < 0)) > len(targets):
            return self.between(targets, sources).T
        if unknown:
            self._learn(sources)
        self._limits.check(16 * len(sources) * len(targets))
        if 4 * len(targets) < self.edges.size:
            cells: Ints = self._place[sources][:, None] * self.edges.size + targets
            return self._store.ravel()[cells]
        rows: Floats = self._store[self._place[sources]]
        in_order = len(targets) == self.edges.size and (targets[1:] > targets[:-1]).all()
        return rows if in_order else rows.take(targets, axis=1)

    def claim(self, sources: Ints, targets: Ints, owner: Ints, far: Floats, first: int = 0) -> None:
        """Updates each target's `owner` and how `far` it is, where a source is nearer than that.

        The sources are numbered from `first`, and the earliest wins a tie.
        """
        for block in self._limits.blocks(len(sources), len(targets)):
            distances = self.between(sources[block], targets)
            near = distances.min(axis=0, initial=np.inf)
            closer = np.flatnonzero(near < far)
            if len(closer):
                owner[closer] = first + block.start + distances[:, closer].argmin(axis=0)
                far[closer] = near[closer]

    def nearest(self, centres: Ints, radii: Floats | None = None) -> tuple[Floats, Ints]:
        """For each vertex, the least d(centre, vertex) - radius, and that centre or -1.

        This is one search however many centres there are. They must be distinct.
        """
        size, matrix = self.edges.size, self.edges.matrix
        top = 0.0 if radii is None else float(radii.max(initial=0))
        delays = np.zeros(len(centres)) if radii is None else top - radii
        # A new vertex for each centre, joined to it by the centre's delay.
        total = size + len(centres)
        extended = csr_array(
            (
                np.concatenate([matrix.data, delays]),
                np.concatenate([matrix.indices, centres], dtype=np.int32),
                np.concatenate([matrix.indptr, matrix.nnz + np.arange(1, len(centres) + 1)]).astype(
                    np.int32
                ),
            ),
            shape=(total, total),
        )
        far, _, source = dijkstra(
            extended, indices=np.arange(size, total), min_only=True, return_predecessors=True
        )
        return far[:size] - top, np.append(centres, -1)[np.maximum(source[:size] - size, -1)]

    @cached_property
    def components(self) -> int:
        return int(self.component.max(initial=-1)) + 1

    @cached_property
    def _search(self) -> Callable[[Ints], Floats]:
        """The faster way to compute rows of distances in this graph."""
        if self.edges.size >= _SWEEPS_FROM:
            shrunk = shrink(self.edges, np.zeros(0, np.int64), self._limits)
            if 3 * shrunk.edges.size < self.edges.size:
                return Sweeps(shrunk, self._store.dtype)
        return lambda sources: dijkstra(self.edges.matrix, indices=sources)

    def _learn(self, sources: Ints) -> None:
        new, size = sources[self._place[sources] < 0], self.edges.size
        new = np.arange(size) if size <= _ALL_PAIRS_UP_TO else np.unique(new)
        for block in self._limits.blocks(len(new), size):
            part = new[block]
            end = self._stored + len(part)
            if end > len(self._store):
                # Growing in place spares a copy. No view of the store ever leaves this class.
                room = min(size, end + end // 8)
                self._limits.check((room - len(self._store)) * size * self._store.itemsize)
                self._store.resize((room, size), refcheck=False)
            self._store[self._stored : end] = self._search(part)
            self._place[part] = np.arange(self._stored, end)
            self._stored = end
