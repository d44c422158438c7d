"""The geometry of the tables: which clients lie within each level of each vertex."""

from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.limits import Limits


class Levels:
    """The distinct finite distances from each vertex to the clients, numbered from 1.

    Levels pass between vertices by containment of client sets. Subtracting an edge's length
    from a level's distance instead would lose coverage.
    """

    def __init__(self, distances: Floats, limits: Limits) -> None:
        """`distances` has a row for each vertex and a column for each client."""
        size, clients = distances.shape
        limits.check(12 * distances.size)
        self.beyond = clients + 1
        """Above every level: that of a client out of reach."""
        self.dtype: type[np.signedinteger[Any]] = (
            np.int16 if 2 * self.beyond < np.iinfo(np.int16).max else np.int32
        )
        self.of_client: Ints = np.empty((size, clients), self.dtype)
        """For each vertex and client, the lowest level that holds the client."""
        self.distance: Floats = np.full((size, clients + 2), np.inf)
        """For each vertex and level, the distance. Level 0 holds nothing, at -infinity."""
        for block in limits.blocks(size, 4 * clients):
            order = np.argsort(distances[block], axis=1)
            vertex = np.arange(len(order))[:, None]
            ascending = distances[block][vertex, order]
            steps = np.ones(order.shape, self.dtype)
            steps[:, 1:] = ascending[:, 1:] != ascending[:, :-1]
            level: Ints = np.cumsum(steps, axis=1, dtype=self.dtype)
            level[np.isinf(ascending)] = self.beyond
            self.of_client[block][vertex, order] = level
            self.distance[block][vertex, level] = ascending
        self.distance[:, 0] = -np.inf
        self.top: Ints = np.isfinite(self.distance).sum(axis=1).astype(self.dtype)
        """The highest level of each vertex."""

    def members(self, vertices: Ints, levels: Ints) -> Bools:
        """B(v, j) for each pair, as a row of flags over the clients."""
        return self.of_client[vertices] <= levels.astype(self.dtype)[:, None]

    def carry(self, sources: Ints, levels: Ints, targets: Ints) -> Ints:
        """The largest level i with B(target, i) within B(source, level), or 0."""
        held = self.members(sources, levels) * self.dtype(self.beyond)
        nearest_left_out = np.maximum(self.of_client[targets], held).min(1, initial=self.beyond)
        return np.asarray(np.minimum(nearest_left_out - 1, self.top[targets]))

    def push(self, clients: Bools, targets: Ints) -> Ints:
        """The smallest level i with B(target, i) holding the flagged clients, or `beyond`."""
        return np.asarray((self.of_client[targets] * clients).max(axis=1, initial=0))

    def within(self, vertices: Ints, distances: Floats) -> Ints:
        """The highest level of each vertex at no more than the distance, or 0."""
        low = np.zeros(len(vertices), np.int64)
        for bit in reversed(range(self.beyond.bit_length())):
            probe = np.minimum(low + (1 << bit), self.beyond)
            low = np.where(self.distance[vertices, probe] <= distances, probe, low)
        return low

    def first_client(self, vertices: Ints, levels: Ints) -> Ints:
        """The paper's c: the first client at exactly each level, which must be above 0."""
        if not len(vertices):
            return np.zeros(0, np.int64)
        return np.asarray((self.of_client[vertices] == levels[:, None]).argmax(axis=1))
