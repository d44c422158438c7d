"""Short searches from many sources, in time that follows what they reach.

scipy returns a dense row for each source, even if the search has a limit. So sources that lie
together are searched together, on the *area* of the graph that they reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from msrdc_tab.base.arrays import LARGEST, Bools, Floats, Ints, firsts, ranks, slices
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges

TOGETHER = 200
"""For this many sources, dense rows cost less than cutting out a smaller area."""
_PARTS = 32
"""The most groups into which an area's sources are split at once."""
_PORTION = 1 << 18
"""The arcs of a table to read at once."""

Block = tuple[Ints, Ints, Floats]
"""Some places among the sources, some among the targets, and a matrix of their distances."""
_Rows = Iterator[tuple[Ints | slice, Floats]]
"""Some of an area's sources at a time, with their distances to the `ends`: the targets in it."""


@dataclass(frozen=True, eq=False)
class Area:
    """A part of a graph that holds the balls around some of the sources."""

    vertices: Ints
    """The graph's number for each of its vertices."""
    matrix: "csr_array[np.float64]"
    places: Ints
    """Which of the sources these are."""
    sources: Ints
    """Their numbers within the area."""


def areas(
    edges: Edges, sources: Ints, radii: Floats, is_target: Bools, limits: Limits
) -> Iterator[Area]:
    """Splits the sources into groups that lie together, and those again, until each group's area
    is cheap to search. Each source of radius 0 or more is in one area."""
    live = np.flatnonzero(radii >= 0)
    pending = [Area(np.arange(edges.size), edges.matrix, live, sources[live])] if len(live) else []
    while pending:
        area = pending.pop()
        searches = min(len(area.places), int(np.count_nonzero(is_target[area.vertices])))
        if searches <= TOGETHER or searches * len(area.vertices) <= 8 * TOGETHER**2:
            yield area
            continue
        for group in _groups(area, edges.is_directed):
            limits.check(work=4e-4 + 2e-8 * len(area.vertices))
            own, places = area.sources[group], area.places[group]
            far = dijkstra(area.matrix, indices=own, min_only=True, limit=radii[places].max())
            near = np.flatnonzero(far < np.inf)
            matrix = area.matrix[near][:, near]
            pending.append(Area(area.vertices[near], matrix, places, np.searchsorted(near, own)))


def searched(
    edges: Edges, sources: Ints, radii: Floats, targets: Ints, limits: Limits
) -> Iterator[Block]:
    """Blocks that hold each source's targets within its radius. No target may repeat.

    An area is searched from its sources, or from its targets if those are far fewer.
    """
    place = np.full(edges.size, -1)
    place[targets] = np.arange(len(targets))
    for area in areas(edges, sources, radii, place >= 0, limits):
        ends = np.flatnonzero(place[area.vertices] >= 0)
        named = place[area.vertices[ends]]
        search = _backwards if 2 * len(ends) < len(area.sources) else _forwards
        for some, far in search(area, radii[area.places], ends, limits):
            yield area.places[some], named, far


def pairs_from_targets(
    edges: Edges, sources: Ints, radii: Floats, targets: Ints, limits: Limits
) -> tuple[Ints, Ints, Floats]:
    """Each source and target within its radius, with their distance, by searching backwards."""
    live, reach = np.flatnonzero(radii >= 0), np.full(len(targets), radii.max())
    parts, pairs = [(live[:0], live[:0], radii[:0])], 0
    for own, named, far in searched(edges.reverse, targets, reach, sources[live], limits):
        row, column = np.nonzero(far <= np.minimum(radii[live[named]], LARGEST))
        parts.append((live[named[column]], own[row], far[row, column]))
        limits.enforce(64 * (pairs := pairs + len(row)))
    source, target, distance = map(np.concatenate, zip(*parts, strict=True))
    limits.check(work=6e-8 * pairs)
    return source, target, distance


def direct(
    edges: Edges, sources: Ints, radii: Floats, targets: Ints, limits: Limits
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Each source and target within its radius, with their distance, where no path has two arcs.
    They come by ascending source, some sources at a time."""
    matrix, place = edges.matrix, np.full(edges.size, -1)
    place[targets] = np.arange(len(targets))
    live = np.flatnonzero(radii >= 0)
    for part in slices(np.diff(matrix.indptr)[sources[live]], _PORTION):
        own = sources[some := live[part]]
        rows = matrix[own]
        limits.check(64 * rows.nnz, 3e-8 * rows.nnz)
        source = np.repeat(some, np.diff(rows.indptr) + 1)
        # Each source also reaches itself.
        target = place[np.insert(rows.indices, rows.indptr[:-1], own)]
        distance = np.insert(rows.data, rows.indptr[:-1], 0)
        is_near = (target >= 0) & (distance <= radii[source])
        yield source[is_near], target[is_near], distance[is_near]


def _searches(
    matrix: "csr_array[np.float64]", starts: Ints, limit: float, limits: Limits
) -> Floats:
    far = dijkstra(matrix, indices=starts, limit=limit)
    limits.work += 1e-7 * np.count_nonzero(far[::4] < np.inf) * min(len(far), 4)
    return far


def _forwards(area: Area, radii: Floats, ends: Ints, limits: Limits) -> _Rows:
    size = len(area.vertices)
    # A search has one limit, so a few very large balls should not share it with the rest.
    is_large = radii > 4 * radii.mean()
    for alike in filter(len, map(np.flatnonzero, (is_large, ~is_large))):
        for block in limits.blocks(len(alike), size):
            some = alike[block]
            far = _searches(area.matrix, area.sources[some], radii[some].max(), limits)
            yield some, far if len(ends) == size else far.take(ends, axis=1)


def _backwards(area: Area, radii: Floats, ends: Ints, limits: Limits) -> _Rows:
    limits.check(8 * len(ends) * len(radii))
    turned, back = area.matrix.T.tocsr(), np.empty((len(ends), len(radii)))
    for block in limits.blocks(len(ends), len(area.vertices)):
        far = _searches(turned, ends[block], radii.max(), limits)
        back[block] = far.take(area.sources, axis=1)
    for block in limits.blocks(len(radii), 4 * len(ends)):
        yield block, back[:, block].T


def _groups(area: Area, is_directed: bool) -> list[Ints]:
    """An area's sources, grouped by the nearest of a sample. No group has more than half."""
    matrix, sources = area.matrix, area.sources
    count = min(_PARTS, 2 * len(sources) // TOGETHER + 1, len(sources))
    sample = np.unique(np.random.default_rng(0).choice(sources, count, replace=False))
    # What lies close together does not depend on directions.
    *_, owner = dijkstra(matrix, not is_directed, sample, min_only=True, return_predecessors=True)
    group = owner[sources]
    if (apart := group < 0).any():  # Components without a sample share some groups of their own.
        group[apart] = -1 - connected_components(matrix, directed=False)[1][sources[apart]] % count
    order = np.argsort(group, kind="stable")
    cuts = firsts(group[order]) | (ranks(group[order]) % (len(sources) // 2) == 0)
    return np.split(order, np.flatnonzero(cuts)[1:])
