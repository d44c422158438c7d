"""From points to the nearest vertex, or to the nearest place on an edge."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.positions import vertex_degrees
from msrdc_tab.reading.options import Snapping
from msrdc_tab.reading.places.points import row_name
from msrdc_tab.reading.places.segments import Feet, Segments, by_place, tree_of
from msrdc_tab.reading.sphere import distance_text, in_space, kilometres
from msrdc_tab.reading.tables.table import Table

if TYPE_CHECKING:
    from scipy.spatial import KDTree

FAR = 1000
"""A point is far from the network at so many metres. Half a long edge at its vertex is added,
since the point may lie beside that edge."""
_FAR_NEARER = 150
"""A street is far nearer than a vertex if it is so by this many metres, and 4 times as near."""
_SAMPLE = 200


class Found(NamedTuple):
    """Where each of some points meets the network."""

    vertices: Ints
    """The nearest vertex, or -1 if the point lies further from the network than is allowed."""
    feet: Feet
    """The edge is -1 where the point goes to that vertex. The metres hold in either case."""


class Snapper:
    """Finds the places of points on one network, and warns where they are doubtful."""

    def __init__(self, network: Network, snapping: Snapping, among: Bools | bool = True) -> None:
        places = vertex_degrees(network)
        if places is None:
            raise InputError(
                "it has coordinates and no column of vertices, but the graph has no coordinates to "
                "snap it to: give them with --nodes"
            )
        if network.has_sides and (
            snapping.snap == "street" or snapping.snap_main_part or snapping.count_snap
        ):
            raise InputError(
                "a table of distances has no streets: leave out --snap, --snap-main-part and "
                "--count-snap"
            )
        self._network, self._places, self._snapping = network, places, snapping
        self._is_open = np.asarray(np.isfinite(places).all(axis=1) & among)
        if snapping.snap_main_part:
            self._is_open &= _in_largest(network, "strong")
        self._trees: dict[str, tuple[Ints, KDTree]] = {}

    def find(self, table: Table, degrees: Floats, role: str) -> Found:
        self._check_order(degrees, role)
        vertices, metres = self.nearest(degrees, role)
        feet = Feet(np.full(len(degrees), -1), np.zeros(len(degrees)), metres)
        if self._snapping.snap == "street":
            feet = self._on_streets(degrees, metres)
        elif not self._network.has_sides:
            self._doubt_streets(table, degrees, metres)
        limit = self._snapping.max_snap
        is_off = feet.metres > (np.inf if limit is None else limit)
        if limit is None:
            self._doubt_far(table, vertices, feet.metres)
        found = Found(
            np.where(is_off, -1, vertices), feet._replace(edges=np.where(is_off, -1, feet.edges))
        )
        if not (self._snapping.snap_main_part or self._network.has_sides):
            self._doubt_parts(table, degrees, found)
        return found

    def nearest(self, degrees: Floats, role: str) -> tuple[Ints, Floats]:
        """The vertex nearest to each point, and the metres to it. On two sides it is the role's."""
        network = self._network
        side = network.terminals if role == "clients" else network.sites
        key = role if side is not None and (network.has_sides or role == "plan") else ""
        if key not in self._trees:
            known = np.flatnonzero(self._is_open)
            known = np.intersect1d(known, side) if key and side is not None else known
            if not len(known):
                raise InputError(
                    f"none of the graph's {role} has coordinates: give them with --nodes"
                )
            self._trees[key] = known, tree_of(in_space(self._places[known]))
        known, tree = self._trees[key]
        order, vertices = by_place(degrees), np.empty(len(degrees), np.int64)
        vertices[order] = known[np.asarray(tree.query(in_space(degrees[order]))[1])]
        return vertices, 1000 * kilometres(degrees, self._places[vertices])

    @cached_property
    def _streets(self) -> tuple[Ints, Segments]:
        tails, heads = self._network.tails, self._network.heads
        edges = np.flatnonzero(self._is_open[tails] & self._is_open[heads])
        return edges, Segments(self._places, tails[edges], heads[edges])

    def _on_streets(self, degrees: Floats, metres: Floats) -> Feet:
        """The places on edges that are nearer than these metres to the vertices."""
        edges, segments = self._streets
        feet = segments.nearest(degrees, metres)
        return feet._replace(edges=np.append(edges, -1)[feet.edges])

    @cached_property
    def _halves(self) -> Floats:
        """Half of each edge, in straight metres."""
        network = self._network
        return 500 * kilometres(self._places[network.tails], self._places[network.heads])

    def _check_order(self, degrees: Floats, role: str) -> None:
        if len(sample := degrees[:: len(degrees) // _SAMPLE + 1]):
            given, swapped = (np.median(self.nearest(sample[:, ::way], role)[1]) for way in (1, -1))
            if given > 20 * max(swapped, FAR):
                raise InputError(
                    f"longitude and latitude look swapped, here or in the graph: the points lie "
                    f"{distance_text(given)} from it, but would lie {distance_text(swapped)} from "
                    "it the other way round. Exchange the two"
                )

    def _doubt_far(self, table: Table, vertices: Ints, metres: Floats) -> None:
        network, far = self._network, np.flatnonzero(metres > FAR)
        if len(far) and not network.has_sides and self._snapping.snap == "vertex":
            reach = np.zeros(network.size)
            for ends in (network.tails, network.heads):
                np.fmax.at(reach, ends, self._halves)
            far = far[metres[far] > FAR + reach[vertices[far]]]
        if len(far):
            worst = int(far[metres[far].argmax()])
            way = "counts" if self._snapping.count_snap else "does not count"
            warn(
                f"{len(far):,} of {len(metres):,} points lie far from any street, and "
                f"{row_name(table, worst)} is {distance_text(metres[worst])} from the nearest "
                f"{self._snapping.snap}. That way {way}: check the coordinates, or give --max-snap"
            )

    def _doubt_streets(self, table: Table, degrees: Floats, metres: Floats) -> None:
        rows = np.flatnonzero(metres > _FAR_NEARER)
        if not len(rows):
            return
        network = self._network
        is_open = self._is_open[network.tails] & self._is_open[network.heads]
        # Only a long edge can pass that much nearer than both its ends.
        is_long = is_open & (self._halves > _FAR_NEARER)
        streets = Segments(self._places, network.tails[is_long], network.heads[is_long])
        bounds = np.minimum(metres[rows] - _FAR_NEARER, metres[rows] / 4)
        feet = streets.nearest(degrees[rows], bounds)
        if (is_nearer := feet.edges >= 0).any():
            worst = np.where(is_nearer, metres[rows] - feet.metres, 0).argmax()
            warn(
                f"{is_nearer.sum():,} of {len(metres):,} points lie far nearer to a street than to "
                f"their nearest vertex. {row_name(table, int(rows[worst]))} is moved "
                f"{distance_text(metres[rows[worst]])}, and a street passes at "
                f"{distance_text(feet.metres[worst])}: give --snap street"
            )

    @cached_property
    def _is_main(self) -> Bools:
        return _in_largest(self._network, "weak", least=0.5)

    def _doubt_parts(self, table: Table, degrees: Floats, found: Found) -> None:
        network, (edges, _, metres) = self._network, found.feet
        vertices = np.where(edges < 0, found.vertices, np.append(network.tails, 0)[edges])
        rows = np.flatnonzero((vertices >= 0) & ~self._is_main[vertices])
        if not (len(rows) and (self._is_main & self._is_open).any()):
            return
        main = Snapper(network, self._snapping, self._is_main)
        away = main._on_streets(degrees[rows], main.nearest(degrees[rows], "")[1]).metres
        if len(near := np.flatnonzero(away <= 2 * metres[rows] + 50)):
            warn(
                f"{len(near):,} of {len(metres):,} points land on a small part that is not joined "
                f"to the main network, though that is about as near. "
                f"{row_name(table, int(rows[near[0]]))} lies "
                f"{distance_text(away[near[0]])} from it: give --snap-main-part, or --join"
            )


def _in_largest(network: Network, connection: Literal["weak", "strong"], least: float = 1) -> Bools:
    """Which vertices are in the longest part, or in one with the share `least` of its length."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    tails, heads, lengths = network.arcs
    arcs = csr_array((np.ones(len(tails)), (tails, heads)), shape=(network.size,) * 2)
    part = connected_components(arcs, connection=connection)[1]
    is_within = part[tails] == part[heads]
    sizes = np.bincount(part[tails], lengths * is_within, part.max() + 1)
    sizes = sizes if sizes.any() else np.bincount(part)
    return np.asarray(part == sizes.argmax() if least == 1 else sizes[part] > least * sizes.max())
