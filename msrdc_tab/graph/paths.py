"""Distances in a small graph, and the part of it that some balls run through."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges


def distances_from(edges: Edges, sources: Ints, limits: Limits) -> Floats:
    """A row for each source."""
    limits.check(8 * len(sources) * edges.size)
    distances = np.empty((len(sources), edges.size))
    for block in limits.blocks(len(sources), 2 * edges.size):
        distances[block] = dijkstra(edges.matrix, indices=sources[block])
    return distances


def along_paths(edges: Edges, sources: Ints, targets: Ints, wanted: Bools, limits: Limits) -> Edges:
    """Only the edges of one shortest path from each source to each target that it wants.

    Those distances stay, and no other shrinks. `wanted` has a row for each source.
    """
    keys = edges.tails * edges.size + edges.heads
    used = np.zeros(len(keys), np.bool_)
    for block in limits.blocks(len(sources), 2 * edges.size):
        before = dijkstra(edges.matrix, indices=sources[block], return_predecessors=True)[1]
        on_path = np.zeros(before.shape, np.bool_)
        source, target = np.nonzero(wanted[block])
        vertex = targets[target]
        while len(source):
            on_path[source, vertex] = True
            vertex = before[source, vertex]
            fresh = (vertex >= 0) & ~on_path[source, np.maximum(vertex, 0)]
            source, vertex = source[fresh], vertex[fresh]
        source, vertex = np.nonzero(on_path & (before >= 0))
        ends = np.sort([vertex, before[source, vertex]], axis=0)
        used |= np.isin(keys, ends[0] * edges.size + ends[1])
    return Edges(edges.size, edges.tails[used], edges.heads[used], edges.lengths[used])
