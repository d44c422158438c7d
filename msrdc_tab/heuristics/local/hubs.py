"""A coarse map of the sites, on which local search takes its walks."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from msrdc_tab.base.arrays import Ints, ranks
from msrdc_tab.graph.edges import Edges
from msrdc_tab.heuristics.local.compiled import inlined
from msrdc_tab.heuristics.local.terrain import Terrain

_DEGREE = 7


class Hubs(NamedTuple):
    """Some of the sites. Two are *neighbours* if an edge joins the vertices nearest to each."""

    nearest: Ints
    """For each vertex, its hub or -1."""
    rows: Ints
    neighbours: Ints
    """Those of a hub, from its entry in `rows` on."""


def streets_of(edges: Edges) -> Edges:
    """The shortest few edges of each vertex, so that a walk takes small steps in a dense graph."""
    edges = edges.undirected
    ends, lengths = np.append(edges.tails, edges.heads), np.tile(edges.lengths, 2)
    order, is_kept = np.lexsort((lengths, ends)), np.zeros(len(edges.tails), np.bool_)
    is_kept[order[ranks(ends[order]) < _DEGREE] % len(is_kept)] = True
    return edges[is_kept]


def hubs_of(terrain: Terrain, edges: Edges, count: float) -> Hubs:
    """About so many sites, and the existing ones. Crossings make the best centres."""
    is_site = terrain.reach >= 0
    score = np.diff(edges.matrix.indptr) + 3 * np.random.default_rng(0).random(edges.size)
    least = np.quantile(score[is_site], max(1 - count / is_site.sum(), 0))
    sites = np.flatnonzero(is_site & ((score >= least) | (terrain.uses == 0)))
    nearest = edges.nearest(sites)[1]
    nearest[sites] = sites
    ends = nearest[np.array([edges.tails, edges.heads])]
    ends = ends[:, ends[0] != ends[1]]
    pairs = np.ones(ends.size, np.bool_), (ends.ravel(), ends[::-1].ravel())
    matrix = csr_array(pairs, shape=(edges.size, edges.size))
    return Hubs(nearest, matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))


@inlined
def walked(hubs: Hubs, vertex: int, hops: int) -> int:
    """Where a random walk from a vertex's hub ends, or -1. It seldom turns back."""
    rows, hub, last = hubs.rows, hubs.nearest[vertex], -1
    if hub >= 0 and rows[hub + 1] > rows[hub]:
        for _ in range(hops):
            degree = rows[hub + 1] - rows[hub]
            turn = int(np.random.random() * degree)
            turn = (turn + (hubs.neighbours[rows[hub] + turn] == last)) % degree
            hub, last = hubs.neighbours[rows[hub] + turn], hub
    return int(hub)
