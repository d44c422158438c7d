"""Short searches from many sources, in time that follows what they reach.

scipy returns a dense row for each source, even if the search has a limit. So sources that lie
together are searched together, on the *area* of the graph that they reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from msrdc_tab.base.arrays import Floats, Ints, firsts, ranks
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges

TOGETHER = 200
"""For this many sources, dense rows cost less than cutting out a smaller area."""
_PARTS = 32

Block = tuple[Ints, Ints, Floats]
"""Some places among the sources, some among the targets, and a matrix of their distances."""


@dataclass(frozen=True, eq=False)
class Area:
    """A part of a graph that holds the balls around some of the sources."""

    vertices: Ints
    matrix: "csr_array[np.float64]"
    places: Ints
    """Which of the sources these are."""
    sources: Ints
    """Their numbers within the area."""


def areas(
    edges: Edges, sources: Ints, radii: Floats, is_target: Ints, limits: Limits
) -> Iterator[Area]:
    """Areas with few sources or few targets. Each source of radius 0 or more is in one."""
    live = np.flatnonzero(radii >= 0)
    pending = [Area(np.arange(edges.size), edges.matrix, live, sources[live])] if len(live) else []
    while pending:
        area = pending.pop()
        fewer = min(len(area.places), int(np.count_nonzero(is_target[area.vertices])))
        if fewer <= TOGETHER or fewer * len(area.vertices) <= 8 * TOGETHER**2:
            yield area
            continue
        for part in _groups(area, edges.is_directed):
            limits.check()
            own, places = area.sources[part], area.places[part]
            far = dijkstra(area.matrix, indices=own, min_only=True, limit=radii[places].max())
            near = np.flatnonzero(far < np.inf)
            matrix = area.matrix[near][:, near]
            pending.append(Area(area.vertices[near], matrix, places, np.searchsorted(near, own)))


def searched(
    edges: Edges, sources: Ints, radii: Floats, targets: Ints, limits: Limits
) -> Iterator[Block]:
    """Blocks that hold each source's targets within its radius. No target may repeat."""
    place = np.zeros(edges.size, np.int64)
    place[targets] = np.arange(1, len(targets) + 1)
    for area in areas(edges, sources, radii, place, limits):
        ends, size = np.flatnonzero(place[area.vertices]), len(area.vertices)
        named, reach = place[area.vertices[ends]] - 1, radii[area.places]
        if 2 * len(ends) < len(reach):
            limits.check(12 * len(ends) * size)
            back = np.empty((len(ends), len(reach)))
            turned = area.matrix.T.tocsr() if edges.is_directed else area.matrix
            for block in limits.blocks(len(ends), size):
                far = dijkstra(turned, indices=ends[block], limit=reach.max())
                back[block] = far.take(area.sources, axis=1)
            for block in limits.blocks(len(reach), 4 * len(ends)):
                yield area.places[block], named, back[:, block].T
            continue
        # A search has one limit, so a few very large balls should not share it with the rest.
        large = reach > 4 * reach.mean()
        for some in filter(len, map(np.flatnonzero, (large, ~large))):
            for block in limits.blocks(len(some), size):
                own = some[block]
                far = dijkstra(area.matrix, indices=area.sources[own], limit=reach[own].max())
                yield area.places[own], named, far if len(ends) == size else far.take(ends, axis=1)


def _groups(area: Area, is_directed: bool) -> list[Ints]:
    """An area's sources, grouped by the nearest of a sample. No group has more than half."""
    matrix, sources = area.matrix, area.sources
    count = min(_PARTS, 2 * len(sources) // TOGETHER + 1, len(sources))
    sample = np.unique(np.random.default_rng(0).choice(sources, count, replace=False))
    # What lies close together does not depend on directions.
    nearest = dijkstra(matrix, not is_directed, sample, min_only=True, return_predecessors=True)
    group = nearest[2][sources]
    if (apart := group < 0).any():
        group[apart] = -1 - connected_components(matrix, directed=False)[1][sources[apart]] % count
    order = np.argsort(group, kind="stable")
    cuts = firsts(group[order]) | (ranks(group[order]) % (len(sources) // 2) == 0)
    return np.split(order, np.flatnonzero(cuts)[1:])
