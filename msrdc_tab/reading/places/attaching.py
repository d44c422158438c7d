"""The vertices and edges that snapped points add to a network."""

import math
import re
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.labels import new_labels
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.reading.networks.positions import vertex_degrees
from msrdc_tab.reading.options import Snapping
from msrdc_tab.reading.places.segments import SAME_PLACE, cut, first_of, shared
from msrdc_tab.reading.places.snapping import Found
from msrdc_tab.reading.sphere import kilometres
from msrdc_tab.reading.tables.columns import is_measure, plain

_UNITS = (1, 1000, 0.3048, 1609.344)
"""The metres in a metre, a kilometre, a foot and a mile."""
_TIME = re.compile("time|duration|min(ute)?s?$|sec|hours?$|^[sh]$|zeit|delay")


def attached(
    network: Network, degrees: Floats, found: Found, is_client: Bools, snapping: Snapping
) -> tuple[Network, Ints]:
    """The network with a vertex for each of these points, and those vertices.

    An edge is split where a point meets it. A point whose way counts is a vertex of its own, with
    an edge to there. One that is too far from the network is a vertex with no edge.
    """
    vertices, feet = found.vertices.copy(), found.feet
    on_edges = feet.edges >= 0
    is_apart = (vertices < 0) | (snapping.count_snap & (feet.metres > SAME_PLACE))
    places = vertex_degrees(network)
    unit = _unit(network) if snapping.count_snap else 1
    if places is None or not (on_edges.any() or is_apart.any()):
        return network, vertices
    if network.counts_hops and on_edges.any():
        raise InputError("--snap street would split hops: give lengths, or --weight geo")
    parts = cut(places, network.tails, network.heads, feet.take(on_edges))
    vertices[on_edges] = parts.vertices
    given = network.weights[None] if network.ways is None else network.ways
    lengths = np.array([shared(way, parts.parents, parts.shares) for way in given])

    # Points at one place share a vertex. Out of reach, though, no facility serves a client.
    rows = np.flatnonzero(is_apart)
    is_off = vertices[rows] < 0
    keys = pl.DataFrame([*degrees[rows].T, is_client[rows] & (is_off | network.has_sides)])
    own = keys.select(pl.struct(pl.all()).rank("dense")).to_series().to_numpy().astype(np.int64) - 1
    first = rows[first_of(own, own.max(initial=-1) + 1)]
    leads_on = vertices[first] >= 0
    tails = np.append(parts.tails, vertices[first][leads_on])
    heads = np.append(parts.heads, len(parts.places) + np.flatnonzero(leads_on))
    ways = (feet.metres[first][leads_on] / unit).round(3 + round(math.log10(unit)))
    lengths = np.hstack([lengths, np.tile(ways, (len(lengths), 1))])
    vertices[rows] = len(parts.places) + own

    homes = np.setdiff1d(vertices[rows], vertices[~is_client])
    larger = _extended(network, np.vstack([parts.places, degrees[first]]), homes)
    order = np.argsort(np.minimum(tails, heads) << 32 | np.maximum(tails, heads))
    tails, heads, lengths = tails[order], heads[order], lengths[:, order]
    return replace(
        larger,
        tails=np.minimum(tails, heads),
        heads=np.maximum(tails, heads),
        weights=lengths.min(axis=0),
        ways=None if network.ways is None else np.where(tails < heads, lengths, lengths[::-1]),
    ), vertices


def _extended(network: Network, places: Floats, homes: Ints) -> Network:
    """The network with the further vertices of these places. Of them, `homes` are no sites."""
    old, new = np.arange(network.size), np.arange(network.size, len(places))
    more = new_labels(network.labels, len(new))
    labels = network.labels
    labels = (
        range(labels.start, labels.stop + len(new))
        if isinstance(labels, range)
        else [*labels, *more]
    )
    aliases = network.aliases
    if aliases is not None:
        aliases = aliases._replace(names=[*aliases.names, *new_labels(aliases.names, len(new))])
    terminals = old if network.terminals is None else network.terminals
    sites = network.sites
    if sites is None or network.has_sides:
        sites = np.append(old if sites is None else sites, np.setdiff1d(new, homes))
    return replace(
        network,
        labels=labels,
        aliases=aliases,
        terminals=np.append(terminals, homes) if network.has_sides else terminals,
        sites=sites,
        positions=places,
        coordinates=Coordinates(places),
    )


def _unit(network: Network) -> float:
    """The metres in one unit of length, told by how long the edges are on the earth."""
    if network.origin.is_measured:
        return 1000
    places, name = vertex_degrees(network), plain(network.origin.length_name or "")
    assert places is not None
    spans = 1000 * kilometres(places[network.tails], places[network.heads])
    ratios = network.weights[spans > 0] / spans[spans > 0]
    if len(ratios) and not (network.counts_hops or _TIME.search(name)):
        for unit in _UNITS:  # A street may wind, but is no shorter than the straight line.
            if 0.95 < np.median(ratios) * unit < 1.5:
                if name and not is_measure(name):
                    warn(
                        f"--count-snap takes each unit of {shown(network.origin.length_name)} "
                        f"for {unit:.6g} m, judging by the coordinates: if it is a time, choose "
                        "a distance with --weight"
                    )
                return unit
    raise InputError(
        "--count-snap adds a distance to the lengths, and these are not distances in metres, "
        "kilometres, feet or miles: choose others with --weight, or give --weight geo"
    )
