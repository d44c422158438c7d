"""The entry for any key: the least cost among the rows that are at least as good as the key.

A slot's *worth* is its level, negated for a demand, and 0 for none. A row is at least as good
as a key if no slot is worth less and it has no more balls.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.network import Travel
from msrdc_tab.graph.edges import Edges
from msrdc_tab.tables.labels import Labels


class _Pair(NamedTuple):
    cost: float
    """Infinite if no row answers the key."""
    balls: pl.DataFrame
    """The balls behind the cost: `facility`, `radius`, `cost`."""


class Entry(_Pair):
    """What `Tables.lookup` finds. It unpacks as `cost, balls`."""

    uncovered: pl.DataFrame
    """The clients whose penalties make up the rest of the cost: `client`, `penalty`."""


class Geometry:
    """Levels, worked out again from an export's whole edge lengths, so that ties are exact."""

    def __init__(
        self, vertices: pl.DataFrame, edges: pl.DataFrame, labels: Labels, travel: Travel | None
    ) -> None:
        u, v = (labels.vertices(edges[end]) for end in ("vu" if travel == "to-facility" else "uv"))
        lengths = edges["units"].cast(pl.Float64).to_numpy()
        closed = None if travel is None else np.full(len(lengths), np.inf)
        self._matrix = Edges(vertices.height, u, v, lengths, closed).matrix
        self._clients, self._labels = vertices["working_client"].to_numpy(), labels

    def levels(self, bag: Ints) -> Ints:
        """For each bag vertex v and every vertex c, the highest level of v within d(v, c)."""
        levels = np.zeros((len(bag), len(self._clients)), np.int64)
        for place, vertex in enumerate(bag):
            distance = dijkstra(self._matrix, indices=vertex)
            steps = np.unique(distance[self._clients & np.isfinite(distance)])
            levels[place] = np.searchsorted(steps, distance, side="right")
        return levels

    def worths(self, rows: pl.DataFrame, levels: Ints) -> Ints:
        """The worth of each slot of each row, with a row of the matrix for each slot."""
        worths = np.zeros((len(levels), rows.height), np.int64)
        for place, level in enumerate(levels):
            sign = 1 - 2 * (rows[f"dir_{place}"] == "down").to_numpy()
            worths[place] = sign * np.append(level, 0)[self._labels.vertices(rows[f"c_{place}"])]
        return worths


def all_entries(worths: Ints, k: Ints, cost: Floats, asked: Ints, most: int) -> Floats:
    """The entries for every choice of one worth from each row of `asked`, and k from 0 to `most`.

    Each row's cost is put at the best key that it answers, and running minima along every axis
    hand it on to all worse keys.
    """
    axes = [np.unique(-wanted, return_inverse=True) for wanted in asked]
    grid = np.full([*(len(steps) + 1 for steps, _ in axes), most + 1], np.inf)
    places = [np.searchsorted(steps, -w) for (steps, _), w in zip(axes, worths, strict=True)]
    np.minimum.at(grid, (*places, k), cost)
    for axis in range(grid.ndim):
        np.minimum.accumulate(grid, axis=axis, out=grid)
    return grid[np.ix_(*(position for _, position in axes), np.arange(most + 1))]
