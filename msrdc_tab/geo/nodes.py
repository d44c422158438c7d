"""The coordinates of a network's vertices, from a table of nodes."""

from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.geo.points import Points
from msrdc_tab.geo.sphere import to_degrees
from msrdc_tab.inputs.choice import choose_vertices
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.readers.spellings import Spellings

_SAMPLE = 1000


def vertex_degrees(network: Network) -> Floats | None:
    """The longitude and latitude of each vertex, NaN where unknown."""
    if network.coordinates is None:
        return None
    return to_degrees(*network.coordinates, lambda v: f"vertex {shown(network.labels[v])}: ")


def is_located(network: Network) -> bool:
    """Whether the user gave coordinates for their own sake: as nodes, lines or points."""
    tables = (network.rows or {}).values()
    return "coordinates" in network.origin or any(rows.degrees is not None for rows in tables)


def with_nodes(network: Network, nodes: Points, source: str) -> Network:
    """The network with the coordinates of these nodes. Those that it lacks are passed over."""
    vertices, rows = _matches(network, nodes)
    degrees = np.full((network.size, 2), np.nan)
    degrees[vertices] = nodes.degrees[rows]
    for i in np.flatnonzero(np.abs(degrees[vertices] - nodes.degrees[rows]).sum(axis=1) > 0)[:1]:
        raise InputError(
            f"{nodes.layer.place(rows[i])}vertex {shown(network.labels[vertices[i]])} has other "
            "coordinates further down: keep one row"
        )
    if len(lacking := np.flatnonzero(np.isnan(degrees).any(axis=1))) == network.size:
        raise InputError(
            "it has no coordinates for any vertex of the graph: give a column 'node' with labels "
            f"as the graph writes them, {listing(network.shown_labels, 5)}"
        )
    if len(lacking):
        warn(
            f"it has no coordinates for vertex {listing(network.names(lacking), 5)}: "
            "no point is snapped to these, and maps leave them out"
        )
    origin = {**network.origin, "coordinates": f"{nodes.origin} of {source}"}
    return replace(network, positions=degrees, coordinates=Coordinates(degrees), origin=origin)


def _matches(network: Network, nodes: Points) -> tuple[Ints, Ints]:
    """Pairs of a vertex and a row that names it."""
    known = Spellings(network)
    columns = [c.cast(pl.String) for i, c in enumerate(nodes.layer.frame) if i not in nodes.columns]
    if not columns or not len(nodes):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    step = len(nodes) // _SAMPLE + 1
    found = [[known.get(text or "") for text in column[::step]] for column in columns]
    names = [column.name for column in columns]
    texts = columns[choose_vertices(names, found, "existing", "no other column of labels")]
    labels = [known.get(text or "") for text in texts]
    pairs = [(network.index[label], row) for row, label in enumerate(labels) if label is not None]
    if network.ids is not None:  # A facility and a client with one id stand in one place.
        row_of = {text: row for row, text in enumerate(texts)}
        pairs += [(v, row_of[str(own)]) for v, own in enumerate(network.ids) if str(own) in row_of]
    vertices, rows = np.array(pairs, np.int64).reshape(-1, 2).T
    return vertices, rows


def with_great_circles(network: Network) -> Network:
    """The same edges, each as long as the great circle between its ends, in kilometres."""
    degrees = vertex_degrees(network)
    assert degrees is not None
    if len(lacking := np.flatnonzero(np.isnan(degrees).any(axis=1))):
        raise InputError(
            f"weight 'geo': vertex {listing(network.names(lacking))} has no coordinates in "
            "--nodes: give them, or choose another weight"
        )
    spans = kilometres(degrees[network.tails], degrees[network.heads])
    ways = None if network.ways is None else np.where(network.ways < np.inf, spans, np.inf)
    origin = {**network.origin, "lengths": "great circles"}
    return replace(network, weights=spans, ways=ways, counts_hops=False, origin=origin)
