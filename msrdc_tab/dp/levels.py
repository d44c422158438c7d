"""The geometry of the tables: which clients lie within each level of each vertex."""

from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, offsets, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.frames import collect, column, frame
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
        self._base = offsets(self.top + 1)
        place = np.arange(len(last)) + vertex + 1
        self._distance, self._size = (
            np.full(self._base[-1], -1.0),
            np.zeros(self._base[-1], np.int64),
        )
        self._distance[place], self._size[place] = (
            near.distance[last],
            last + 1 - near.starts[vertex],
        )
        self.level = np.repeat(place - self._base[vertex], np.diff(last, prepend=-1))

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
        low = base = self._base[vertices]
        top = base + self.top[vertices]
        for bit in reversed(range(self.beyond.bit_length())):
            probe = np.minimum(low + (1 << bit), top)
            low = np.where(self._distance[probe] <= distances, probe, low)
        return low - base

    def holding(self, sources: Ints, targets: Ints, span: tuple[Ints, Ints, Ints] | None) -> Ints:
        """For each pair and each level j of its source, from 0: the lowest level of the target
        that holds B(source, j), or `beyond`. The pairs' answers stand end to end.

        With a `span` of (rank by client, low by pair, high by pair), only the clients whose rank
        is from low to high need be held.
        """
        sizes = self.near.sizes[sources]
        pair = np.repeat(np.arange(len(sources)), sizes)
        client = self.near.target[spans(self.near.starts[sources], sizes)]
        counts = np.ones(len(pair), np.bool_)
        if span is not None:
            counts = (span[1][pair] <= span[0][client]) & (span[0][client] <= span[2][pair])
        wanted = frame(pair=pair, key=targets[pair] << 32 | client, counts=counts)
        ends = np.unique(targets)
        own = spans(self.near.starts[ends], self.near.sizes[ends])
        key = np.repeat(ends, self.near.sizes[ends]) << 32 | self.near.target[own]
        listed = frame(key=key, level=self.level[own])
        # The pair's number leads, so one running maximum starts afresh with each pair.
        level = pl.col("level").fill_null(self.beyond) * pl.col("counts")
        query = (
            wanted.lazy()
            .join(listed.lazy(), on="key", how="left", maintain_order="left")
            .select(level=(pl.col("pair") * 2**32 + level).cum_max() % 2**32)
        )
        running = np.append(column(collect(query), "level"), 0)
        held = self._size[spans(self._base[sources], self.top[sources] + 1)]
        entry = np.repeat(offsets(sizes)[:-1], self.top[sources] + 1) + held - 1
        return np.asarray(running[np.where(held > 0, entry, -1)].astype(self.dtype))
