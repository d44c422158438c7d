"""A weighted graph as three arrays, with lengths that add without rounding."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints

EXACT = 2.0**53
"""Floats hold every whole number up to this."""


@dataclass(frozen=True, eq=False)
class Edges:
    """An undirected graph on the vertices 0 to size - 1, each edge once."""

    size: int
    tails: Ints
    heads: Ints
    lengths: Floats

    @cached_property
    def matrix(self) -> "csr_array[np.float64]":
        """Both directions of each edge, for scipy. Stored zeros are edges of length 0."""
        sources = np.concatenate([self.tails, self.heads])
        order = np.argsort(sources, kind="stable")
        targets = np.concatenate([self.heads, self.tails])[order].astype(np.int32)
        starts = np.zeros(self.size + 1, np.int32)
        np.cumsum(np.bincount(sources, minlength=self.size), out=starts[1:])
        lengths = np.concatenate([self.lengths, self.lengths])[order]
        return csr_array((lengths, targets, starts), shape=(self.size, self.size))

    def nearest(self, centres: Ints, radii: Floats | None = None) -> tuple[Floats, Ints]:
        """For each vertex, the least d(centre, vertex) - radius, and that centre or -1.

        This is one search however many centres there are.
        """
        size, matrix = self.size, self.matrix
        if not len(centres):
            return np.full(size, np.inf), np.full(size, -1)
        top = 0.0 if radii is None else float(radii.max())
        if radii is None or radii.min() == top:
            far, _, owner = dijkstra(
                matrix, indices=centres, min_only=True, return_predecessors=True
            )
            return far - top, np.maximum(owner, -1, dtype=np.int64)
        # A new vertex for each centre, joined to it by what its radius lacks of the largest.
        total, ends = size + len(centres), matrix.nnz + np.arange(1, len(centres) + 1)
        parts = (
            np.concatenate([matrix.data, top - radii]),
            np.concatenate([matrix.indices, centres], dtype=np.int32),
            np.concatenate([matrix.indptr, ends], dtype=np.int32),
        )
        extended, new = csr_array(parts, shape=(total, total)), np.arange(size, total)
        far, _, source = dijkstra(extended, indices=new, min_only=True, return_predecessors=True)
        return far[:size] - top, np.append(centres, -1)[np.maximum(source[:size] - size, -1)]


def whole_lengths(weights: Floats, longest_path: float) -> tuple[Floats, float]:
    """The weights times a power of ten as whole numbers, and that power.

    Ties between distances decide what a ball covers, so sums must be exact: 0.1 + 0.2 is 0.3.
    The power is the least that holds every weight exactly. Where none does that and keeps
    `longest_path` below 2^53, it is the largest that keeps it there, and weights round down, so
    that a bound proved on the lengths also holds for the weights.
    """
    if not longest_path:
        return np.ceil(weights), 1.0
    finest = min(math.floor(math.log10(EXACT) - math.log10(longest_path)), 300)
    if longest_path * 10.0 ** (finest + 1) < EXACT:
        finest += 1
    for digits in range(min(0, finest), finest + 1):
        scale = 10.0**digits
        lengths = np.rint(np.minimum(weights, 2 * EXACT / scale) * scale)
        if np.array_equal(lengths / scale, weights):
            return lengths, scale
    return lengths - (lengths / scale > weights), scale
