"""Exact distances in a network, computed when first asked for.

They come from one of two places. A `Store` keeps whole rows for the vertices that will be asked
about again. Anything else is found by short searches, in areas.py. `Metric.blocks` chooses,
and hands out dense blocks, which the other methods turn into lists, sets or sums. Sources and
targets are arrays of vertices, and results name them by their places in those arrays.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from msrdc_tab.base.arrays import Floats, Incidence, Ints, incidence, pieces, slices
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.graph.areas import Block, direct, pairs_from_targets, searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby, covered, listed
from msrdc_tab.graph.store import Store
from msrdc_tab.graph.units import Units

_SCAN_FROM, _SPARSE = 1 << 18, 1 / 8
"""From this many pairs, of which at most this share are near, picking those out beats sorting."""
_PORTION, _MOST_NEAR = 1 << 20, 1 << 23
"""The near pairs to make into lists at once, and the most that searches may gather."""
_TABLE_FROM = 1 << 20
"""With fewer arcs, searching a table of distances is quick enough."""
_FEW_BALLS = 32
"""So few balls are large ones, whose distances are worth keeping."""


class Metric:
    """Distances from facilities to clients, in whole `units`; infinite where there is no way.

    Edges longer than `ceiling` count as that long, which frees digits for the short ones.
    """

    def __init__(self, network: Network, limits: Limits, ceiling: float = np.inf) -> None:
        self._limits, self.given = limits, Edges.of(network)
        """The graph with the lengths that the user gave."""
        capped = self.given
        if ceiling < np.inf:
            capped = capped.mapped(lambda w: np.where(w < np.inf, np.minimum(w, ceiling), w))
        weights = capped.matrix.data if capped.is_directed else capped.lengths
        self.units = Units.of(weights, capped.hops, capped.longest)
        self.edges, self.component = capped.mapped(self.units.whole), capped.component
        self.is_strong, self.longest = capped.is_strong, self.units.longest
        """No finite distance is above this."""
        self.given = replace(self.given)  # Without the matrix that it has made, which is large.
        self._outward = Store(self.edges, self.longest, limits)
        """Rows of distances from facilities."""
        self._inward = self._outward
        """Rows of distances to clients."""
        if self.edges.is_directed:
            self._inward = Store(self.edges.reverse, self.longest, limits)

    @property
    def scale(self) -> float:
        return self.units.scale

    @cached_property
    def is_table(self) -> bool:
        """Whether this is a large and sparse table of distances: no path has two arcs, and most
        pairs have none. Reading its arcs then beats both searches and whole rows."""
        arcs = self.edges.matrix.nnz
        if arcs < _TABLE_FROM or self.edges.hops > 1:
            return False
        sources = int(np.count_nonzero(np.diff(self.edges.matrix.indptr)))
        return arcs < _SPARSE * sources * (self.edges.size - sources)

    @cached_property
    def loss(self) -> Floats:
        """For each edge, the share of its length that rounding has taken."""
        return np.concatenate(list(self._losses()))

    @cached_property
    def is_rounded(self) -> bool:
        return any(loss.any() for loss in self._losses())

    def _losses(self) -> Iterator[Floats]:
        for piece in pieces(len(self.edges.tails)):
            given, whole = self.given[piece].ways, self.edges[piece].ways
            counts = (given > 0) & (whole <= self.longest)
            loss = np.zeros(given.shape)
            loss[counts] = 1 - self.units.given(whole[counts]) / given[counts]
            yield loss.max(axis=0)

    def expect(self, clients: Ints) -> bool:
        """A hint that distances to these clients will be asked for again and again, and from far
        off. Says whether that will now be quick."""
        return not self.is_table and self._inward.remember(clients)

    def blocks(self, sources: Ints, radii: Floats, targets: Ints) -> Iterator[Block]:
        """Distances from each source to at least the targets within its radius: from a store
        if one has either side, and else from searches that go no further than they must."""
        forwards = self._outward.knows(sources)
        if not (forwards or self._inward.knows(targets)):
            yield from searched(self.edges, sources, radii, targets, self._limits)
            return
        live, named = np.flatnonzero(radii >= 0), np.arange(len(targets))
        for block in self._limits.blocks(len(live), 4 * len(targets)):
            own = sources[live[block]]
            if forwards:
                yield live[block], named, self._outward.between(own, targets)
            else:
                yield live[block], named, self._inward.between(targets, own).T

    def at_hand(self, sources: Ints, targets: Ints) -> Floats | None:
        """The distances as given, if they are few, exact and stored, and so are had at once."""
        if len(sources) * len(targets) > _PORTION or self.is_rounded:
            return None
        if self._outward.knows(sources):
            return self.units.given(self._outward.between(sources, targets).astype(np.float64))
        return None

    def lists(
        self, sources: Ints, radii: Floats, targets: Ints, *, will_recur: bool = False
    ) -> Iterator[Nearby]:
        """The targets within each source's radius. No source of radius 0 or more may repeat.

        Sorting whole blocks wastes time if few pairs are near. So if a sample of the targets says
        so, the near pairs are picked out of their stored rows, or of searches that start at them.
        `will_recur` is a hint that the same sources will be asked about again.
        """
        live, limits = np.flatnonzero(radii >= 0), self._limits
        if self.is_table:
            for part in direct(self.edges, sources, radii, targets, limits):
                yield Nearby.of_pairs(*part)
            return
        if will_recur and not self._inward.knows(targets):  # Without a limit a search is a row.
            self._outward.remember(np.unique(sources[radii >= self.longest]))
        pairs, sample = len(live) * len(targets), targets[:: len(targets) // 8 + 1]
        if pairs <= _SCAN_FROM or self._outward.knows(sources):
            yield from listed(self.blocks(sources, radii, targets), radii)
            return
        if self._inward.knows(targets):
            sample = targets[:: len(targets) // 32 + 1]  # Stored rows allow a larger one.
            count = (
                (self._inward.between(sample, sources) <= radii).sum() * len(targets) / len(sample)
            )
            if count < _SPARSE * pairs:
                for some in np.array_split(live, int(count // _PORTION) + 1):
                    own = np.full(len(radii), -1.0)
                    own[some] = radii[some]
                    yield self._inward.near(targets, sources, own)
                return
        elif 2 * len(targets) < len(live):
            # These searches share one limit, so the few that would raise it far are left over.
            usual = np.where(radii <= 1.25 * np.quantile(radii[live], 0.9), radii, -1)
            sampled = pairs_from_targets(self.edges, sources, usual, sample, limits)[0]
            if len(sampled) * len(targets) < len(sample) * _MOST_NEAR:
                near = pairs_from_targets(self.edges, sources, usual, targets, limits)
                yield from _in_portions(*near)
                radii = np.where(usual < 0, radii, -1)
        yield from listed(self.blocks(sources, radii, targets), radii)

    def nearby(self, sources: Ints, radii: Floats, targets: Ints) -> Nearby:
        """The targets within each source's radius, as a list for every source."""
        if self.is_table:
            return Nearby.ordered(self.lists(sources, radii, targets), radii)
        return Nearby.of(self.blocks(sources, radii, targets), radii)

    def covers(self, centres: Ints, radii: Floats, targets: Ints) -> Incidence:
        """A row for each ball, with the places of the targets that it holds."""
        if self.is_table:
            parts = zip(*direct(self.edges, centres, radii, targets, self._limits), strict=True)
            ball, member, _ = map(np.concatenate, parts)
            return incidence(np.bincount(ball, minlength=len(centres)), member, len(targets))
        return covered(self.blocks(centres, radii, targets), radii, len(targets))

    def coverage(
        self, centres: Ints, radii: Floats, shares: Floats, targets: Ints, expected: Ints
    ) -> Floats:
        """For each target, the sum of the shares of the balls that hold it. No distances to the
        `expected` clients are forgotten on the way."""
        outward, inward = self._outward, self._inward
        if shares.sum() <= _FEW_BALLS and inward.knows(expected) and outward.is_tree_like:
            outward.remember(np.append(expected, centres) if outward is inward else centres)
        total = np.zeros(len(targets))
        for balls, named, far in self.blocks(centres, radii, targets):
            inside = far <= radii[balls, None].astype(far.dtype)
            total[named] += np.einsum("b,bt->t", shares[balls].astype(np.float32), inside)
        return total

    def nearest(self, centres: Ints, radii: Floats | None = None) -> tuple[Floats, Ints]:
        """For each vertex, the least d(centre, vertex) - radius, and that centre or -1."""
        self._limits.work += self.edges.search_work
        return self.edges.nearest(centres, radii)

    def closest(self, clients: Ints, others: Ints) -> tuple[Floats, Ints]:
        """For each of the others, how far off the closest of some clients lies, and which it is.
        This is only to tell what lies together, so directions may be forgotten."""
        # Reading a distance takes about a fortieth of the time that a search spends on a vertex.
        is_quicker = 0 < len(clients) * len(others) < 40 * self.edges.size
        if is_quicker and self.is_strong and self._inward.knows(clients):
            far = self._inward.between(clients, others)
            return far.min(axis=0), clients[far.argmin(axis=0)]
        self._limits.work += self.edges.search_work
        far, owner = self.edges.sketch.nearest(clients)
        return far[others], owner[others]

    @cached_property
    def walk(self) -> Ints:
        """Each vertex's place in an order in which neighbours stay close, as along a path."""
        order = reverse_cuthill_mckee(self.edges.sketch.matrix, symmetric_mode=True)
        return np.argsort(order)

    @cached_property
    def bandwidth(self) -> int:
        """The most places that an edge spans in `walk`. It is small in a long, thin network."""
        return int(np.abs(self.walk[self.edges.tails] - self.walk[self.edges.heads]).max(initial=1))


def _in_portions(source: Ints, target: Ints, distance: Floats) -> Iterator[Nearby]:
    """The lists of a few sources at a time. Pricing takes a hundred bytes for each pair."""
    for some in slices(np.bincount(source, minlength=1), _PORTION):
        own = np.flatnonzero((some.start <= source) & (source < some.stop))
        yield Nearby.of_pairs(source[own], target[own], distance[own])
