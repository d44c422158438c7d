"""The coordinates of a network's vertices, from a table of nodes."""

from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.reading.networks.choice import choose_vertices
from msrdc_tab.reading.networks.positions import vertex_degrees
from msrdc_tab.reading.networks.spellings import Spellings
from msrdc_tab.reading.places.points import Points
from msrdc_tab.reading.sphere import kilometres

_SAMPLE = 1000


def is_located(network: Network) -> bool:
    """Whether the user gave coordinates for their own sake: as nodes, lines or points."""
    tables = (network.rows or {}).values()
    return network.origin.is_located or any(rows.degrees is not None for rows in tables)


def with_nodes(network: Network, nodes: Points) -> Network:
    """The network with the coordinates of these nodes. Those that it lacks are passed over."""
    column, vertices, rows = _matches(network, nodes)
    degrees = np.full((network.size, 2), np.nan)
    degrees[vertices] = nodes.degrees[rows]
    for i in np.flatnonzero(np.abs(degrees[vertices] - nodes.degrees[rows]).sum(axis=1) > 0)[:1]:
        raise InputError(
            f"{nodes.table.place(rows[i])}vertex {shown(network.labels[vertices[i]])} has other "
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
    network = network.read_from("nodes", nodes.table.account([column, *nodes.columns]))
    return replace(
        network.noting(is_located=True), positions=degrees, coordinates=Coordinates(degrees)
    )


def _matches(network: Network, nodes: Points) -> tuple[int | None, Ints, Ints]:
    """The column of labels, and pairs of a vertex and a row that names it."""
    known, table = Spellings(network), nodes.table
    free = [i for i in range(len(table.names)) if i not in nodes.columns]
    if not free or not table.height:
        return None, np.zeros(0, np.int64), np.zeros(0, np.int64)
    sample = table.take(np.arange(0, table.height, table.height // _SAMPLE + 1))
    found = [list(map(known.get, sample.texts(i))) for i in free]
    names = [table.names[i] for i in free]
    column = free[choose_vertices(names, found, "existing", "no other column of labels")]
    texts = table.texts(column).to_list()
    pairs = [(v, row) for row, v in enumerate(map(known.get, texts)) if v is not None]
    if network.has_sides and network.aliases:  # Two with one id stand in one place.
        row_of = {text: row for row, text in enumerate(texts)}
        ids = enumerate(map(str, network.aliases.names))
        pairs += [(v, row_of[own]) for v, own in ids if own in row_of]
    vertices, rows = np.array(pairs, np.int64).reshape(-1, 2).T
    return column, vertices, rows


def doubt_unit(network: Network, max_radius: float) -> None:
    """Warns of a radius that seems to be in metres, where the lengths are kilometres."""
    if not (network.origin.is_measured and 100 <= max_radius < np.inf):
        return
    if (degrees := vertex_degrees(network)) is None:
        return
    corners = np.nanmin(degrees, axis=0)[None], np.nanmax(degrees, axis=0)[None]
    if max_radius > 2 * (across := kilometres(*corners)[0]):
        warn(
            f"the largest radius is {max_radius:g} km, and everything lies within {across:.3g} km: "
            f"if you meant metres, give --max-radius {max_radius / 1000:g}"
        )
