"""The part of a graph that some balls run through."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.areas import areas
from msrdc_tab.graph.edges import Edges


def along_paths(edges: Edges, sources: Ints, radii: Floats, targets: Ints, limits: Limits) -> Edges:
    """Only the edges of one shortest path from each source to each target within its radius.

    Those distances stay, and no other shrinks.
    """
    is_target = np.zeros(edges.size, np.bool_)
    is_target[targets] = True
    used = [np.zeros(0, np.int64)]
    for area in areas(edges, sources, radii, np.ones(edges.size, np.bool_), limits):
        size, reach = len(area.vertices), radii[area.places]
        for block in limits.blocks(len(reach), 2 * size):
            far, tree = dijkstra(
                area.matrix,
                indices=area.sources[block],
                limit=reach[block].max(),
                return_predecessors=True,
            )
            # A cell is a source and a vertex. All paths are walked back from their targets at
            # once, each until it meets its source or a cell that is marked already.
            on_path = ((far <= reach[block, None]) & is_target[area.vertices]).ravel()
            before, cell = tree.ravel(), np.flatnonzero(on_path)
            while len(cell := cell[before[cell] >= 0]):
                cell += before[cell] - cell % size
                cell = cell[~on_path[cell]]
                on_path[cell] = True
            cell = np.flatnonzero(on_path & (before >= 0))
            ends = area.vertices[cell % size], area.vertices[before[cell]]
            used.append(np.unique(np.minimum(*ends) * edges.size + np.maximum(*ends)))
    keys = np.minimum(edges.tails, edges.heads) * edges.size + np.maximum(edges.tails, edges.heads)
    return edges[np.isin(keys, np.concatenate(used))]
