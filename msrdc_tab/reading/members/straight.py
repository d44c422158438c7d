"""No network at all: an arc in a straight line from each facility to each client in its reach."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, offsets, spans
from msrdc_tab.base.errors import InputError, naming, warn
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates, Origin
from msrdc_tab.reading.members.members import Members, as_members, read_members, with_terms
from msrdc_tab.reading.members.totals import Totals, with_totals
from msrdc_tab.reading.networks.sides import two_sided
from msrdc_tab.reading.options import Reading, Snapping, Stated
from msrdc_tab.reading.places.points import Points, id_column, read_points
from msrdc_tab.reading.places.segments import tree_of
from msrdc_tab.reading.sphere import chords, in_space, kilometres
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.opening import name_of
from msrdc_tab.reading.tables.table import Table

MAX_PAIRS = 25_000_000
STRAIGHT = "straight lines, in kilometres"
_BLOCK = 48
"""So many neighbouring sites are compared at once with all the homes around them."""


def between_points(
    source: Any, sources: Mapping[str, Any], stated: Stated
) -> tuple[Network, dict[str, Totals]]:
    """The network between the points of a file or frame, and the totals of each role.

    A role has all those points, or those that its own table lists by id, or that table's points.
    """
    reading = stated.reading
    allowed = Reading(decimal=reading.decimal, encoding=reading.encoding, layer=reading.layer)
    if (
        reading != replace(allowed, weight=reading.weight and "geo")
        or stated.snapping != Snapping()
    ):
        raise InputError(
            f"with --points the distances are {STRAIGHT}: leave out the options for reading "
            "edges, such as --weight, --hops, --matrix, --travel and --snap"
        )
    with naming(name := name_of(source, "points")):
        everyone = read_points(source, "points", reading)
        _doubt_axes(everyone)
        labels = _labels(everyone.table)
    roles = ["clients", "facilities", *(["existing"] if "existing" in sources else [])]
    groups = {
        role: _chosen(everyone, labels, name, sources.get(role), role, stated) for role in roles
    }
    homes, sites = groups["clients"], groups["facilities"]
    facilities, places, radii = sites.labels, sites.places, sites.radii(stated)
    starts = {"facilities": np.arange(len(places))}
    if standing := groups.get("existing"):
        facilities, places, starts["existing"] = _joined(
            facilities, places, standing.labels, standing.places
        )
        radii = np.append(radii, np.zeros(len(places) - len(radii)))
        np.maximum.at(radii, starts["existing"], standing.radii(stated))
    starts["clients"] = len(places) + np.arange(len(homes.places))
    network = straight_network(facilities, places, radii, homes.labels, homes.places)
    totals = {}
    for role, (members, _, _) in groups.items():
        with naming(members.name):
            placed = replace(members, vertices=starts[role][members.vertices])
            network, totals[role] = with_totals(network, placed, stated)
    return network, totals


class _Group(NamedTuple):
    members: Members
    """Their vertices are positions in the labels and places."""
    labels: list[Hashable]
    places: Floats

    def radii(self, stated: Stated) -> Floats:
        own = self.members.terms.get("max_radius", np.full(len(self.members.vertices), np.nan))
        radii = np.zeros(len(self.places))
        np.maximum.at(
            radii, self.members.vertices, np.where(np.isnan(own), stated.costs["max_radius"], own)
        )
        return radii


def _chosen(
    everyone: Points, labels: list[Hashable], name: str, own: Any, role: str, stated: Stated
) -> _Group:
    """The points of a role. `own` is its own table, and `name` that of everyone's."""
    listed = None
    if own is not None:
        nothing = np.zeros(0, np.int64)
        alone = Network(
            labels, nothing, nothing, np.zeros(0), coordinates=Coordinates(everyone.degrees)
        )
        with naming(name_of(own, role)):
            listed = read_members(alone, own, role, replace(stated, penalty_column=None))
            if listed.degrees is not None:
                members = replace(
                    with_terms(listed, stated), vertices=np.arange(len(listed.degrees))
                )
                return _Group(members, _labels(listed.table), listed.degrees)
            listed = with_terms(listed, replace(stated, penalty_column=None))
    with naming(name):
        members = with_terms(as_members(everyone, role, name), stated, doubts=role == "clients")
    if listed is None:
        return _Group(replace(members, vertices=np.arange(len(labels))), labels, everyone.degrees)
    rows, first = np.unique(listed.vertices, return_index=True)
    if role == "clients" and not (members.terms or listed.are_pairs):  # Each row is a home.
        first = np.argsort(listed.vertices, kind="stable")
    members = members.take(listed.vertices[first])
    members = replace(
        members,
        vertices=np.searchsorted(rows, listed.vertices[first]),
        terms={**members.terms, **listed.take(first).terms},
        origin=listed.origin,
    )
    return _Group(members, [labels[row] for row in rows.tolist()], everyone.degrees[rows])


def _doubt_axes(points: Points) -> None:
    """With no streets to compare with, the one sign of a swap is a latitude where few live."""
    if any(plain(points.table.names[i]) == "x" for i in points.columns):
        warn("x and y are taken as longitude and latitude: if so, name them lon and lat")
    lon, lat = np.median(points.degrees, axis=0) if len(points.degrees) else (0, 0)
    if not -60 < lat < 72 and -60 < lon < 72:
        warn(
            f"the points lie around latitude {lat:.4g} and longitude {lon:.4g}, near a pole: "
            "if the two are swapped, exchange them"
        )


def _labels(table: Table) -> list[Hashable]:
    """The ids of the points, or else their numbers from 1."""
    ids = id_column(table.frame)
    if ids is not None and (ids.has_nulls() or ids.n_unique() < len(ids)):
        row = (ids.is_null() | ~ids.is_first_distinct()).arg_true()[0]
        warn(
            f"{table.place(row)}the id is missing or repeated, so results call the points "
            "by their numbers from 1: give each its own id"
        )
    elif ids is not None:
        return ids.to_list()
    return list(range(1, table.height + 1))


def _joined(
    labels: list[Hashable], places: Floats, more: list[Hashable], others: Floats
) -> tuple[list[Hashable], Floats, Ints]:
    """The sites with the existing ones, and where those are among them.

    An id that both have is one site if it is in one place. Otherwise the tables count apart.
    """
    known = {str(label): i for i, label in enumerate(labels)}
    at = np.array([known.get(str(label), -1) for label in more], np.int64)
    is_new = (at < 0) | (places[at] != others).any(axis=1)
    added = [more[i] for i in np.flatnonzero(is_new)]
    if (at[is_new] >= 0).any():
        added = [f"existing {label}" for label in added]
    at[is_new] = len(labels) + np.arange(len(added))
    labels = labels + added
    if len(set(map(type, labels))) > 1:
        labels = list(map(str, labels))
    return labels, np.vstack([places, others[is_new]]), at


def straight_network(
    facilities: Sequence[Hashable],
    sites: Floats,
    radii: Floats,
    clients: Sequence[Hashable],
    homes: Floats,
) -> Network:
    """The pairs of a facility and a client within its radius. `sites` and `homes` are degrees."""
    counts, total, found = np.zeros(len(sites), np.int64), 0, []
    for block, around, is_near in _blocks(sites, radii, homes):
        counts[block] = np.count_nonzero(is_near, axis=1)
        if (total := total + counts[block].sum()) > MAX_PAIRS:
            raise InputError(_too_many(len(sites), len(homes), float(radii.max())))
        found.append((block, np.broadcast_to(around, is_near.shape)[is_near]))
    # Each pair is written straight to its place among the sorted edges of the network.
    starts, tails = offsets(counts), np.repeat(np.arange(len(sites)), counts)
    heads, ways = np.empty(total, np.int64), np.full((2, total), np.inf)
    beyond = []
    while found:
        block, far = found.pop()
        near, edges = np.repeat(block, counts[block]), spans(starts[block], counts[block])
        lengths = kilometres(sites.take(near, axis=0), homes.take(far, axis=0))
        heads[edges], ways[0, edges] = len(sites) + far, lengths
        beyond += edges[lengths > radii[near]].tolist()
    if beyond:
        tails, heads, ways = (np.delete(part, beyond, axis=-1) for part in (tails, heads, ways))
    degrees, nothing = np.vstack([sites, homes]), np.zeros(0, np.int64)
    return replace(
        two_sided(facilities, clients, nothing, nothing, np.zeros(0)),
        tails=tails,
        heads=heads,
        weights=ways[0],
        ways=ways,
        positions=degrees,
        coordinates=Coordinates(degrees),
        origin=Origin(lengths=STRAIGHT, is_measured=True, is_straight=True, is_located=True),
    )


def _blocks(sites: Floats, radii: Floats, homes: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
    """Some sites, the homes around them, and which of those may be in the reach of each."""
    from scipy.spatial.distance import cdist

    tree, centres = tree_of(in_space(homes)), in_space(sites)
    reach = chords(radii) + 1e-12  # Rounding must lose no pair. The kilometres decide later.
    for block in np.array_split(tree_of(centres).indices, len(sites) // _BLOCK + 1):
        middle = centres[block].mean(axis=0)
        radius = (np.linalg.norm(centres[block] - middle, axis=1) + reach[block]).max()
        around = np.array(tree.query_ball_point(middle, radius, return_sorted=True), np.int32)
        yield block, around, cdist(centres[block], tree.data[around]) <= reach[block, None]


def _too_many(facilities: int, clients: int, radius: float) -> str:
    pairs = f"{facilities:,} facilities and {clients:,} clients"
    pairs += f" make more than the limit of {MAX_PAIRS:,} pairs"
    if radius == np.inf:
        return f"{pairs}: give --max-radius in kilometres, so that only those within it are kept"
    return f"{pairs} within {radius:g} km: give a smaller --max-radius, or fewer --facilities"
