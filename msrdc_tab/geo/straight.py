"""No network at all: an arc in a straight line from each facility to each client in its reach."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, slices
from msrdc_tab.base.errors import InputError, naming, warn
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.geo.lists import Stated, name_of, placed, read_table, with_terms
from msrdc_tab.geo.points import Points, doubt_poles, points_of
from msrdc_tab.geo.sheets import point_layer
from msrdc_tab.geo.sphere import STRAIGHT, chords, in_space
from msrdc_tab.geo.terms import with_costs
from msrdc_tab.inputs.columns import plain
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.sides import two_sided
from msrdc_tab.readers.vertices import Listed

MAX_PAIRS = 25_000_000
_BLOCK = 500_000
"""So many pairs are Python's numbers at a time."""


def between_points(
    source: Any, sources: Mapping[str, Any], stated: Stated
) -> tuple[Network, dict[str, Listed]]:
    """The network between the points of a file or frame, and the vertices of each role.

    A role has all those points, or those that its own table lists by id, or that table's points.
    """
    reading = stated.reading
    if reading != Reading(
        weight=reading.weight and "geo", decimal=reading.decimal, encoding=reading.encoding
    ):
        raise InputError(
            f"with --points the distances are {STRAIGHT}: leave out the options for reading "
            "edges, such as --weight, --hops, --matrix and --travel"
        )
    with naming(name_of(source, "points")):
        everyone = points_of(point_layer(source, "points", reading.decimal, reading.encoding))
        if any(plain(everyone.layer.frame.columns[i]) == "x" for i in everyone.columns):
            warn("x and y are taken as longitude and latitude: if so, name them lon and lat")
        doubt_poles(everyone)
        labels = _labels(everyone)
    roles = ["clients", "facilities", *(["existing"] if "existing" in sources else [])]
    tables = {
        role: _chosen(everyone, labels, source, sources.get(role), role, stated) for role in roles
    }
    (homes, clients, _), (sites, facilities, _) = tables["clients"], tables["facilities"]
    places, radii = sites.degrees, _radii(sites, stated)
    vertices = {"facilities": np.arange(len(sites))}
    if "existing" in tables:
        standing, names, _ = tables["existing"]
        facilities, places, vertices["existing"] = _joined(
            facilities, places, names, standing.degrees
        )
        radii = np.append(radii, np.zeros(len(places) - len(radii)))
        np.maximum.at(radii, vertices["existing"], _radii(standing, stated))
    vertices["clients"] = len(places) + np.arange(len(homes))
    network = straight_network(facilities, places, radii, clients, homes.degrees)
    listed, rows = {}, {}
    for role, (points, _, origin) in tables.items():
        table, rows[role] = placed(network, points, vertices[role], None, role, stated)
        listed[role] = replace(table, origin=origin)
    return replace(network, rows=rows), listed


def _chosen(
    everyone: Points, labels: list[Hashable], whole: Any, own: Any, role: str, stated: Stated
) -> tuple[Points, list[Hashable], str]:
    """The points of a role, their labels, and where they are from. `own` is its own table."""
    nothing = np.zeros(0, np.int64)
    alone = Network(
        labels, nothing, nothing, np.zeros(0), coordinates=Coordinates(everyone.degrees)
    )
    table = (
        None if own is None else read_table(alone, own, role, replace(stated, penalty_column=None))
    )
    if isinstance(table, Points):
        with naming(name := name_of(own, role)):
            return with_terms(table, role, stated), _labels(table), f"{table.origin} of {name}"
    with naming(name := name_of(whole, "points")):
        points = with_terms(everyone, role, stated) if role == "clients" else with_costs(everyone)
    if table is None:
        return points, labels, f"{points.origin} of {name}"
    rows, first = np.unique(alone.vertices(table.labels, role), return_index=True)
    points = points.take(rows)
    terms = {term: np.array(values, np.float64)[first] for term, values in table.terms.items()}
    return replace(points, terms={**points.terms, **terms}), alone.names(rows), table.origin


def _labels(points: Points) -> list[Hashable]:
    """The ids of the points, or else their numbers from 1."""
    ids = points.ids
    if ids is not None and (ids.has_nulls() or ids.n_unique() < len(ids)):
        row = (ids.is_null() | ~ids.is_first_distinct()).arg_true()[0]
        warn(
            f"{points.layer.place(row)}the id is missing or repeated, so results call the points "
            "by their numbers from 1: give each its own id"
        )
    elif ids is not None:
        return ids.to_list()
    return list(range(1, len(points) + 1))


def _radii(sites: Points, stated: Stated) -> Floats:
    own = sites.terms.get("max_radius", np.full(len(sites), np.nan))
    return np.where(np.isnan(own), stated.costs["max_radius"], own)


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
    from scipy.spatial import KDTree

    tree, centres = KDTree(in_space(homes)), in_space(sites)
    reach = chords(radii) + 1e-12  # Rounding must lose no pair. The kilometres decide below.
    counts, total = np.zeros(len(sites), np.int64), 0
    for first in range(0, len(sites), 50):  # In steps, so that a refusal comes soon.
        some = slice(first, first + 50)
        counts[some] = tree.query_ball_point(centres[some], reach[some], return_length=True)
        if (total := total + counts[some].sum()) > MAX_PAIRS:
            raise InputError(_too_many(len(sites), len(homes), float(radii.max())))
    found = []
    for some in slices(counts, _BLOCK):
        lists = tree.query_ball_point(centres[some], reach[some], return_sorted=True)
        heads = np.fromiter(chain.from_iterable(lists), np.int32, counts[some].sum())
        tails = np.repeat(np.arange(len(sites), dtype=np.int32)[some], counts[some])
        lengths = kilometres(sites[tails], homes[heads])
        within = lengths <= radii[tails]
        found.append((tails[within], heads[within], lengths[within]))
    network = two_sided(facilities, clients, *map(np.concatenate, zip(*found, strict=True)))
    degrees = np.vstack([sites, homes])
    return replace(
        network,
        positions=degrees,
        coordinates=Coordinates(degrees),
        origin={"lengths": STRAIGHT, "coordinates": "the points"},
    )


def _too_many(facilities: int, clients: int, radius: float) -> str:
    pairs = f"{facilities:,} facilities and {clients:,} clients"
    pairs += f" make more than the limit of {MAX_PAIRS:,} pairs"
    if radius == np.inf:
        return f"{pairs}: give --max-radius in kilometres, so that only those within it are kept"
    return f"{pairs} within {radius:g} km: give a smaller --max-radius, or fewer --facilities"
