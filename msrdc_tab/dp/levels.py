"""The geometry of the tables: which clients lie within each level of each vertex."""

from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, offsets, ranks
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.runs import count_up_to
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby


class Levels:
    """The distinct distances from each vertex to the clients within its reach, numbered from 1.

    Level 0 holds nothing. Levels pass between vertices by containment of client sets:
    subtracting an edge's length from a level's distance instead would lose coverage.
    """

    def __init__(self, edges: Edges, clients: Ints, reach: Floats, limits: Limits) -> None:
        """`reach` says for each vertex how far beyond it any ball can cover."""
        everyone = np.arange(edges.size)
        self.near = near = Nearby.of(searched(edges, everyone, reach, clients, limits), reach)
        """Each vertex's clients, by their places in `clients`."""
        limits.check(48 * len(near.target))
        vertex = near.lists[last := near.last_of_ties()]
        self.top = np.bincount(vertex, minlength=edges.size)
        """The highest level of each vertex."""
        self.beyond = int(self.top.max(initial=0)) + 1
        """Above every level: that of a client out of reach."""
        self.dtype: type[np.signedinteger[Any]] = (
            np.int16 if 2 * self.beyond < np.iinfo(np.int16).max else np.int32
        )
        # What belongs to level j of vertex v stands at `_base[v] + j`.
        self._base = offsets(self.top + 1)
        level_0 = offsets(self.top)[:-1]
        self._distance = np.insert(near.distance[last], level_0, -1)
        self._size = np.insert((last + 1 - near.starts[vertex]).astype(np.int32), level_0, 0)
        self.level = np.repeat((ranks(vertex) + 1).astype(self.dtype), np.diff(last, prepend=-1))
        """For each entry of `near`, the lowest level that holds it."""

    def distance(self, vertices: Ints, levels: Ints) -> Floats:
        """The distance at each level, or -1 at level 0."""
        return np.asarray(self._distance[self._base[vertices] + levels])

    def size(self, vertices: Ints, levels: Ints) -> Ints:
        """How many clients each B(v, j) holds. They are the first of the list of v."""
        return np.asarray(self._size[self._base[vertices] + levels])

    def first_client(self, vertices: Ints, levels: Ints) -> Ints:
        """The paper's c: the first client at exactly each level, which must be above 0."""
        return np.asarray(
            self.near.target[self.near.starts[vertices] + self.size(vertices, levels - 1)]
        )

    def within(self, vertices: Ints, distances: Floats) -> Ints:
        """The highest level of each vertex at no more than the distance, or 0."""
        first = self._base[vertices] + 1
        return count_up_to(self._distance, first, first + self.top[vertices], distances)
