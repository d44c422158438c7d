"""Each site's clients from near to far, searched when they are first wanted and then kept."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.graph.edges import Edges
from msrdc_tab.heuristics.local.compiled import inlined
from msrdc_tab.heuristics.local.terrain import Terrain

ROOM = 40_000_000
"""The entries to keep. When they are used up, all lists are forgotten."""
FOLLOW = 4e-8
"""The work of following an arc."""
_AHEAD = 1.2
"""A search goes this much farther than it was asked to."""

Indices = NDArray[np.uint32]
"""Compiled code reads by these faster, as it need not test their sign."""


class Graph(NamedTuple):
    """A sparse matrix of lengths, and the space that a search of it needs."""

    rows: Indices
    heads: Indices
    lengths: Floats
    far: Floats
    """Infinite between two searches."""
    keys: Floats
    heap: Indices
    found: Indices
    distances: Floats


class Reach(NamedTuple):
    graph: Graph
    is_client: Bools
    largest: Floats
    """Each site's largest radius."""
    step: float
    clients: Indices
    """Site s has its list from `start[s]` to `stop[s]`."""
    steps: NDArray[np.uint16]
    """The distance of each entry."""
    start: Ints
    stop: Ints
    known: Ints
    """The steps up to which each list is whole, or -1."""
    counts: Ints
    """The entries in use, and the arcs that searches have followed."""


def graph_of(edges: Edges) -> Graph:
    matrix, size = edges.matrix, edges.size
    heap = np.empty(matrix.nnz + 2), np.empty(matrix.nnz + 2, np.uint32)
    found = np.empty(size, np.uint32), np.empty(size)
    return Graph(
        matrix.indptr.astype(np.uint32),
        matrix.indices.astype(np.uint32),
        matrix.data,
        np.full(size, np.inf),
        *heap,
        *found,
    )


def reach_of(terrain: Terrain) -> Reach:
    size = terrain.edges.size
    entries = np.empty(ROOM + size, np.uint32), np.empty(ROOM + size, np.uint16)
    lists = np.zeros(size, np.int64), np.zeros(size, np.int64), np.full(size, -1)
    fixed = graph_of(terrain.edges), terrain.penalties > 0, terrain.reach, float(terrain.step)
    return Reach(*fixed, *entries, *lists, np.zeros(2, np.int64))


@inlined
def listed(reach: Reach, site: int, steps: int) -> tuple[int, int]:
    """Where a site's clients within so many steps begin and end."""
    if reach.known[site] < steps:
        _list(reach, site, int(_AHEAD * steps))
    low, high = reach.start[site], reach.stop[site]
    while low < high and reach.steps[high - 1] > steps:
        middle = (low + high - 1) >> 1
        low, high = (middle + 1, high) if reach.steps[middle] <= steps else (low, middle)
    return reach.start[site], high


@inlined
def _list(reach: Reach, site: int, steps: int) -> None:
    graph, counts, limit = reach.graph, reach.counts, min(steps * reach.step, reach.largest[site])
    if counts[0] + len(reach.known) > len(reach.clients):
        reach.known[:], counts[0] = -1, 0
    reach.start[site] = end = counts[0]
    count, arcs = search(graph, site, limit)
    for i in range(count):
        reach.clients[end], reach.steps[end] = (
            graph.found[i],
            np.ceil(graph.distances[i] / reach.step),
        )
        end += reach.is_client[graph.found[i]]
    reach.stop[site], counts[0], counts[1] = end, end, counts[1] + arcs
    reach.known[site] = steps if limit < reach.largest[site] else 1 << 62


@inlined
def search(graph: Graph, source: int, limit: float) -> tuple[int, int]:
    """Dijkstra's search. Puts the vertices within the limit into `found`, nearest first.
    Returns how many they are, and how many arcs it followed."""
    rows, heads, lengths, far, keys, heap, found, distances = graph
    keys[0], heap[0], far[source], size, count, arcs = 0, source, 0, 1, 0, 0
    while size:
        distance, vertex, size = keys[0], heap[0], size - 1
        key, hole, child = keys[size], 0, 1
        while child < size:
            child += keys[child + 1] < keys[child]
            if key <= keys[child]:
                break
            keys[hole], heap[hole], hole, child = keys[child], heap[child], child, 2 * child + 1
        keys[hole], heap[hole] = key, heap[size]
        if distance > far[vertex]:
            continue
        found[count], distances[count], count = vertex, distance, count + 1
        for arc in range(rows[vertex], rows[vertex + 1]):
            key, arcs = distance + lengths[arc], arcs + 1
            if key <= limit and key < far[heads[arc]]:
                far[heads[arc]], hole, size = key, size, size + 1
                while hole and keys[(hole - 1) >> 1] > key:
                    parent = (hole - 1) >> 1
                    keys[hole], heap[hole], hole = keys[parent], heap[parent], parent
                keys[hole], heap[hole] = key, heads[arc]
    for vertex in found[:count]:
        far[vertex] = np.inf
    return count, arcs
