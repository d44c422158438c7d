"""Edges as straight segments on the earth: finding those near a point, and cutting them there."""

from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, ranks
from msrdc_tab.reading.sphere import EARTH_RADIUS_KM, in_space, kilometres, wrapped

if TYPE_CHECKING:
    from scipy.spatial import KDTree

METRES = 1000 * EARTH_RADIUS_KM
SAME_PLACE = 0.01
"""Places that lie no more metres apart are one."""
_LONGEST_PIECE = 200
_BLOCK = 400_000
"""So many pairs of a point and a piece are measured at a time."""


class Feet(NamedTuple):
    """For some points, the nearest place on an edge."""

    edges: Ints
    fractions: Floats
    """How far along the edge it is, from 0 at the tail to 1 at the head."""
    metres: Floats
    """How far the point lies from it."""

    def take(self, rows: Ints | Bools) -> "Feet":
        return Feet(self.edges[rows], self.fractions[rows], self.metres[rows])


def tree_of(points: Floats) -> "KDTree":
    from scipy.spatial import KDTree

    # A tree whose cells are not shrunk to their points is much faster for points far outside.
    return KDTree(points, balanced_tree=False, compact_nodes=False)


def by_place(degrees: Floats) -> Ints:
    """An order in which near points follow each other. A tree answers several times faster so."""
    return np.argsort(np.floor(degrees[:, 0] * 200) * 200 + degrees[:, 1])


def along(starts: Floats, ends: Floats, fractions: Floats) -> Floats:
    """The places at these fractions of the way, which may cross 180 degrees."""
    return wrapped(starts + wrapped(ends - starts) * fractions[:, None])


class Segments:
    """Each edge is cut into short pieces, whose middles stand in a k-d tree."""

    def __init__(self, places: Floats, tails: Ints, heads: Ints) -> None:
        space = METRES * in_space(places)
        spans = np.nan_to_num(np.linalg.norm(space[heads] - space[tails], axis=1))
        usual = min(float(np.median(spans)), _LONGEST_PIECE) if len(spans) else 0
        self._longest = max(usual, spans.sum() / (3 * len(spans) + 100_000), SAME_PLACE)
        self._counts = np.ceil(spans / self._longest).astype(np.int64)
        self._edges = np.repeat(np.arange(len(spans)), self._counts)
        self._ranks = ranks(self._edges)
        starts, ends = space[tails[self._edges]], space[heads[self._edges]]
        inner = np.flatnonzero(self._ranks)
        edges = self._edges[inner]
        knots = along(
            places[tails[edges]], places[heads[edges]], self._ranks[inner] / self._counts[edges]
        )
        starts[inner] = ends[inner - 1] = METRES * in_space(knots)
        self._steps = ends - starts
        self._tree = tree_of((starts + ends) / 2)

    def nearest(self, degrees: Floats, bounds: Floats) -> Feet:
        """The nearest place on any edge. The edge is -1 where none is nearer than the bound.

        The bounds must be at most the metres to the nearest vertex. A nearer place is then the
        foot of a perpendicular, and Pythagoras limits how far the middle of its piece can be.
        """
        points = METRES * in_space(degrees)
        best = Feet(np.full(len(points), -1), np.zeros(len(points)), bounds.copy())
        todo, count = by_place(degrees), 4
        while len(todo) and self._tree.n:
            count, left = min(count, self._tree.n), []
            for rows in np.array_split(todo, len(todo) * count // _BLOCK + 1):
                away, pieces = self._tree.query(points[rows], list(range(1, count + 1)))
                feet = self._feet(np.repeat(points[rows], count, axis=0), np.ravel(pieces))
                least = feet.metres.reshape(-1, count).argmin(axis=1)
                feet = feet.take(least + count * np.arange(len(rows)))
                is_nearer = feet.metres < best.metres[rows]
                for known, found in zip(best, feet.take(is_nearer), strict=True):
                    known[rows[is_nearer]] = found
                reach = np.hypot(best.metres[rows], self._longest / 2)
                left.append(rows[np.asarray(away)[:, -1] < reach])
            todo = np.concatenate(left) if count < self._tree.n else todo[:0]
            count *= 4
        return best

    def within(self, degrees: Floats, metres: Floats) -> tuple[Ints, Feet]:
        """Each pair of a point and a piece of an edge that is no further from it than this."""
        points = METRES * in_space(degrees)
        lists = self._tree.query_ball_point(points, metres + self._longest / 2)
        rows = np.repeat(np.arange(len(points)), np.fromiter(map(len, lists), np.int64))
        feet = self._feet(points[rows], np.fromiter(chain.from_iterable(lists), np.int64))
        is_near = feet.metres <= metres[rows]
        return rows[is_near], feet.take(is_near)

    def _feet(self, points: Floats, pieces: Ints) -> Feet:
        offsets, steps = points - self._tree.data[pieces], self._steps[pieces]
        ahead = np.einsum("ij,ij->i", offsets, steps) / np.einsum("ij,ij->i", steps, steps)
        ahead = ahead.clip(-0.5, 0.5)
        offsets -= steps * ahead[:, None]
        edges = self._edges[pieces]
        fractions = (self._ranks[pieces] + 0.5 + ahead) / self._counts[edges]
        return Feet(edges, fractions, np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))


class Cut(NamedTuple):
    """Edges that were cut at some feet. The parts of each edge follow each other."""

    places: Floats
    """Those of all vertices, the new ones last."""
    tails: Ints
    heads: Ints
    parents: Ints
    """The edge that each part is of."""
    shares: Floats
    vertices: Ints
    """The vertex at each foot."""


def cut(places: Floats, tails: Ints, heads: Ints, feet: Feet) -> Cut:
    """Feet within a millimetre of each other become one vertex, and those at an end become that."""
    edges = feet.edges
    spans = 1000 * kilometres(places[tails[edges]], places[heads[edges]])
    vertices = np.where(feet.fractions < 0.5, tails[edges], heads[edges])
    inner = np.flatnonzero(np.minimum(feet.fractions, 1 - feet.fractions) * spans > SAME_PLACE)
    millimetres = (1000 * spans * feet.fractions)[inner].round().astype(np.int64)
    keys = edges[inner] << 35 | millimetres
    _, first, new = np.unique(keys, return_index=True, return_inverse=True)
    vertices[inner] = len(places) + new
    edges, fractions = edges[inner[first]], feet.fractions[inner[first]]
    parents = np.repeat(np.arange(len(tails)), np.bincount(edges, minlength=len(tails)) + 1)
    before = edges + np.arange(len(edges))  # The part that ends at each new vertex.
    starts, ends = tails[parents], heads[parents]
    starts[before + 1] = ends[before] = len(places) + np.arange(len(edges))
    low, high = np.zeros(len(parents)), np.ones(len(parents))
    low[before + 1] = high[before] = fractions
    added = along(places[tails[edges]], places[heads[edges]], fractions)
    return Cut(np.vstack([places, added]), starts, ends, parents, high - low, vertices)


def shared(totals: Floats, parents: Ints, span: Floats) -> Floats:
    """The total of each line or edge, shared among its parts in round numbers that add up to it."""
    total = totals[parents]
    span = np.where(np.bincount(parents, span)[parents] > 0, span, 1)
    share = span / np.bincount(parents, span)[parents]
    is_shared = (share < 1) & (total >= 0) & (total < 1e15)
    decimals = 9 - int(np.log10(total[is_shared].max(initial=1)))
    reached, rank = share.copy(), ranks(parents)
    later = np.argsort(rank, kind="stable")
    for parts in np.split(later, np.cumsum(np.bincount(rank)))[1:]:  # All second parts, and so on.
        reached[parts] += reached[parts - 1]
    marks = (reached * np.where(is_shared, total, 0)).round(decimals)
    own = (marks - np.where(rank == 0, 0, np.roll(marks, 1))).round(decimals)
    return np.where(is_shared, own.clip(0), total)


def first_of(groups: Ints, count: int) -> Ints:
    """The position at which each of so many groups first appears."""
    first = np.zeros(count, np.int64)
    first[groups[::-1]] = np.arange(len(groups))[::-1]
    return first


def lowest_linked(size: int, one: Ints, other: Ints) -> Ints:
    """For each of so many items, the lowest that these pairs link it to."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(one)), (one, other)), shape=(size, size))
    part = connected_components(links, directed=False)[1]
    lowest = np.empty(size, np.int64)
    lowest[part[::-1]] = np.arange(size)[::-1]
    return lowest[part]
