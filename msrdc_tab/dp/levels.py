"""The geometry of the tables: which clients lie within each level of each vertex."""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Floats, Ints, firsts, offsets, ranks, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.runs import count_up_to
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby, listed


class Levels:
    """The distinct distances from each vertex to the clients within its reach, numbered from 1.

    Level 0 holds nothing. Levels pass between vertices by containment of client sets:
    subtracting an edge's length from a level's distance instead would lose coverage.
    """

    def __init__(self, edges: Edges, clients: Ints, reach: Floats, limits: Limits) -> None:
        """`reach` says for each vertex how far beyond it any ball can cover, at least 0. A client
        goes by its place in `clients`."""
        blocks = searched(edges, np.arange(edges.size), reach, clients, limits)
        parts = [_numbered(near) for near in chain([Nearby.joined([])], listed(blocks, reach))]
        limits.check(sum(array.nbytes for part in parts for array in part))
        vertex, length, top, *rest = map(np.concatenate, zip(*parts, strict=True))
        self.client, self.level, self._distance, self._size = rest
        """The *entries*: each vertex's list of clients, nearest first, with the level of each."""
        place = np.argsort(vertex)
        self.start, self.length = offsets(length)[place], length[place]
        """For each vertex, where its list starts among the entries, and how long it is."""
        self.top = top[place]
        """The highest level of each vertex."""
        self._base = offsets(top + 1)[place]  # Level j of vertex v stands at `_base[v] + j`.
        self.beyond = int(self.top.max(initial=0)) + 1
        """Above every level: that of a client out of reach."""
        self.dtype: type[np.signedinteger[Any]] = (
            np.int16 if 2 * self.beyond < np.iinfo(np.int16).max else np.int32
        )

    def lists(self, vertices: Ints) -> tuple[Ints, Ints, Ints]:
        """The entries of some vertices: which of them it belongs to, its client and its level."""
        length = self.length[vertices]
        entry = spans(self.start[vertices], length)
        return np.repeat(np.arange(len(length)), length), self.client[entry], self.level[entry]

    def distance(self, vertices: Ints, levels: Ints) -> Floats:
        """The distance at each level, or -1 at level 0."""
        return np.asarray(self._distance[self._base[vertices] + levels])

    def size(self, vertices: Ints, levels: Ints) -> Ints:
        """How many clients each B(v, j) holds. They are the first of the list of v."""
        return np.asarray(self._size[self._base[vertices] + levels])

    def first_client(self, vertices: Ints, levels: Ints) -> Ints:
        """The paper's c: the first client at exactly each level, which must be above 0."""
        return np.asarray(self.client[self.start[vertices] + self.size(vertices, levels - 1)])

    def within(self, vertices: Ints, distances: Floats) -> Ints:
        """The highest level of each vertex at no more than the distance, or 0."""
        first = self._base[vertices] + 1
        return count_up_to(self._distance, first, first + self.top[vertices], distances)


def reach_of(edges: Edges, centres: Ints, radii: Floats) -> Floats:
    """How far beyond each vertex some balls cover, at least 0. They are by centre and radius."""
    largest = firsts(centres[::-1])[::-1]
    return np.maximum(-edges.nearest(centres[largest], radii[largest])[0], 0)


def _numbered(near: Nearby) -> tuple[NDArray[Any], ...]:
    """What `Levels` keeps of some lists: by vertex, by entry, and by level from 0."""
    owner = near.lists[last := near.last_of_ties()]
    top = np.bincount(owner, minlength=len(near.sources))
    level = np.repeat(ranks(owner).astype(np.int32) + 1, np.diff(last, prepend=-1))
    level_0 = offsets(top)[:-1]
    distance = np.insert(near.distance[last], level_0, -1)
    size = np.insert((last + 1 - near.starts[owner]).astype(np.int32), level_0, 0)
    return near.sources, near.sizes, top, near.target.astype(np.int32), level, distance, size
