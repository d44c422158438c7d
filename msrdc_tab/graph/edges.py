"""A weighted graph as arrays, and the searches that cross all of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from msrdc_tab.base.arrays import Bools, Floats, Ints, counting_order, offsets, pieces, spans
from msrdc_tab.base.network import Network

_LARGE, _FEW = 2_000_000, 8
"""From this many edges, a `sketch` has only about so many at each vertex."""
_DENSE = 8
"""With fewer arcs for each vertex, it does not pay to pick out those that a search can use."""


@dataclass(frozen=True, eq=False)
class Edges:
    """A graph on the vertices 0 to size - 1, each edge once."""

    size: int
    tails: Ints
    heads: Ints
    lengths: Floats
    back: Floats | None = None
    """In a directed graph, the lengths from head to tail. A closed direction is infinite."""

    @staticmethod
    def of(network: Network) -> "Edges":
        """The lengths as given, turned so that distances run from the facility to the client."""
        there, back = network.outward
        is_directed = not np.array_equal(there, back)
        return Edges(
            network.size, network.tails, network.heads, there, back if is_directed else None
        )

    @property
    def is_directed(self) -> bool:
        return self.back is not None

    @property
    def ways(self) -> Floats:
        """A row of lengths for each direction."""
        return np.array([self.lengths, self.lengths if self.back is None else self.back])

    def __getitem__(self, some: Bools | slice) -> "Edges":
        back = None if self.back is None else self.back[some]
        return Edges(self.size, self.tails[some], self.heads[some], self.lengths[some], back)

    def among(self, vertices: Ints) -> "Edges":
        """The graph between some vertices, which are numbered by their places."""
        place = np.full(self.size, -1)
        place[vertices] = np.arange(len(vertices))
        own = self[(place[self.tails] >= 0) & (place[self.heads] >= 0)]
        return Edges(len(vertices), place[own.tails], place[own.heads], own.lengths, own.back)

    @property
    def search_work(self) -> float:
        """What one search of the whole graph adds to `Limits.work`."""
        return 1e-4 + 2e-7 * self.size + 1e-8 * len(self.tails)

    def inside(self, groups: Ints) -> "Edges":
        """The edges whose ends are in the same group. The number -1 is no group."""
        is_inside = np.empty(len(self.tails), np.bool_)
        for piece in pieces(len(is_inside)):
            group = groups[self.tails[piece]]
            is_inside[piece] = (group == groups[self.heads[piece]]) & (group >= 0)
        return self[is_inside]

    def mapped(self, change: Callable[[Floats], Floats]) -> "Edges":
        """The same graph with other lengths. `change` must leave infinite ones as they are."""

        def changed(lengths: Floats) -> Floats:
            if lengths.min(initial=np.inf) == np.inf:
                return lengths
            new = np.empty(len(lengths))
            for piece in pieces(len(lengths)):
                new[piece] = change(lengths[piece])
            return new

        back = None if self.back is None else changed(self.back)
        return Edges(self.size, self.tails, self.heads, changed(self.lengths), back)

    @cached_property
    def reverse(self) -> "Edges":
        """The graph with each arc turned round, whose searches find distances *to* a vertex."""
        if self.back is None:
            return self
        return Edges(self.size, self.tails, self.heads, self.back, self.lengths)

    @cached_property
    def undirected(self) -> "Edges":
        """The graph with directions forgotten, which says what lies close together."""
        if self.back is None:
            return self
        return Edges(self.size, self.tails, self.heads, np.minimum(self.lengths, self.back))

    @cached_property
    def sketch(self) -> "Edges":
        """The undirected graph, only to tell what lies together. Of a large and dense one, each
        vertex keeps a few edges by chance, and the more likely the shorter they are."""
        if len(self.tails) < max(_LARGE, 4 * _FEW * self.size):
            return self.undirected
        degree = np.bincount(self.tails, None, self.size) + np.bincount(self.heads, None, self.size)
        random, is_kept = np.random.default_rng(0), np.empty(len(self.tails), np.bool_)
        for piece in pieces(len(is_kept)):
            own = self[piece].undirected
            is_short = own.lengths <= np.quantile(own.lengths[::16], 0.1)
            luck = np.minimum(degree[own.tails], degree[own.heads]) * random.random(len(is_short))
            is_kept[piece] = luck < np.where(is_short, 5 * _FEW, _FEW / 2)
        return self[is_kept].undirected

    @cached_property
    def matrix(self) -> "csr_array[np.float64]":
        """The arcs, for scipy. Stored zeros are arcs of length 0."""
        sources, targets, lengths = self._arcs()
        if (sources[1:] < sources[:-1]).any():
            order = counting_order(sources, self.size)
            sources, targets, lengths = sources[order], targets[order], lengths[order]
        starts = np.searchsorted(sources, np.arange(self.size + 1)).astype(np.int32)
        return csr_array((lengths, targets.astype(np.int32), starts), shape=(self.size, self.size))

    def _arcs(self) -> tuple[Ints, Ints, Floats]:
        """The sources, targets and lengths of the open directions. The millions of pairs in a table
        of distances all lead one way, and are not copied."""
        if self.back is not None:
            if self.back.min(initial=np.inf) == np.inf > self.lengths.max(initial=0):
                return self.tails, self.heads, self.lengths
            if self.lengths.min(initial=np.inf) == np.inf > self.back.max(initial=0):
                return self.heads, self.tails, self.back
        lengths = self.ways.ravel()
        is_open = lengths < np.inf
        sources, targets = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        return sources[is_open], targets[is_open], lengths[is_open]

    @cached_property
    def component(self) -> Ints:
        """For each vertex, the number of its component, with directions forgotten."""
        return np.asarray(connected_components(self.matrix, directed=False)[1])

    @cached_property
    def is_strong(self) -> bool:
        """Whether each vertex can reach all of its component."""
        return self.back is None or bool(
            connected_components(self.matrix, connection="strong")[0] == self.component.max() + 1
        )

    @cached_property
    def hops(self) -> int:
        """No path has more edges than this: one more than the vertices that it can pass through."""
        is_entered = np.zeros(self.size, np.bool_)
        is_entered[self.matrix.indices] = True
        return int(np.count_nonzero(np.diff(self.matrix.indptr)[is_entered])) + 1

    @property
    def longest(self) -> float:
        """No finite distance is above this, which may be infinite itself."""
        if not self.is_strong:
            return np.inf
        roots = np.unique(self.component, return_index=True)[1]
        depths = [
            float(dijkstra(edges.matrix, indices=roots, min_only=True).max(initial=0))
            for edges in {self, self.reverse}
        ]
        return (depths[0] + depths[-1]) * (1 + 1e-9)

    def peaks(self, some: Ints, heights: Floats) -> Ints:
        """Of some vertices, those that have no higher neighbour among them."""
        is_peak = np.zeros(self.size, np.bool_)
        is_peak[some] = True
        inner = is_peak[self.tails] & is_peak[self.heads]
        tails, heads = self.tails[inner], self.heads[inner]
        is_peak[np.where(heights[tails] < heights[heads], tails, heads)] = False
        return np.flatnonzero(is_peak)

    def matrix_from(self, sources: Ints) -> "csr_array[np.float64]":
        """The arcs that a search from some sources can use. Where no path has two, as in a table
        of distances, those are only their own. scipy reads all that it is given."""
        matrix = self.matrix
        if matrix.nnz < _DENSE * self.size or 4 * len(sources) > self.size or self.hops > 1:
            return matrix
        sizes = np.zeros(self.size, np.int64)
        sizes[sources] = np.diff(matrix.indptr)[sources]
        own = spans(matrix.indptr[:-1], sizes)
        parts = matrix.data[own], matrix.indices[own], offsets(sizes).astype(np.int32)
        return csr_array(parts, shape=matrix.shape)

    def nearest(self, centres: Ints, radii: Floats | None = None) -> tuple[Floats, Ints]:
        """For each vertex, the least d(centre, vertex) - radius, and that centre or -1.

        This is one search however many centres there are.
        """
        size = self.size
        if not len(centres):
            return np.full(size, np.inf), np.full(size, -1)
        matrix = self.matrix_from(centres)
        top = 0.0 if radii is None else float(radii.max())
        if radii is None or radii.min() == top:
            far, _, owner = dijkstra(
                matrix, indices=centres, min_only=True, return_predecessors=True
            )
            return far - top, np.maximum(owner, -1, dtype=np.int64)
        # A new vertex for each centre, joined to it by what its radius lacks of the largest.
        extended = with_entries(matrix, np.ones(len(centres), np.int64), centres, top - radii)
        new = size + np.arange(len(centres))
        far, _, source = dijkstra(extended, indices=new, min_only=True, return_predecessors=True)
        return far[:size] - top, np.append(centres, -1)[np.maximum(source[:size] - size, -1)]


def with_entries(
    matrix: "csr_array[np.float64]", counts: Ints, heads: Ints, lengths: Floats
) -> "csr_array[np.float64]":
    """The arcs, and further vertices that each have so many of these arcs into the graph."""
    size = matrix.shape[0] + len(counts)
    parts = (
        np.concatenate([matrix.data, lengths]),
        np.concatenate([matrix.indices, heads], dtype=np.int32),
        np.concatenate([matrix.indptr, matrix.nnz + np.cumsum(counts)], dtype=np.int32),
    )
    return csr_array(parts, shape=(size, size))
