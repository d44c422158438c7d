"""The network of a file or a Python object, with the coordinates that come with it or beside it."""

from dataclasses import asdict, replace
from os import PathLike
from typing import Any

import numpy as np

from msrdc_tab.base.errors import naming, warn
from msrdc_tab.base.network import Network
from msrdc_tab.geo.layer import frame_layer
from msrdc_tab.geo.lines import line_network
from msrdc_tab.geo.lists import name_of
from msrdc_tab.geo.nodes import vertex_degrees, with_great_circles, with_nodes
from msrdc_tab.geo.points import points_of
from msrdc_tab.geo.sheets import point_layer
from msrdc_tab.inputs.convert import as_network
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import is_pandas
from msrdc_tab.readers.graphs import read_network


def located_network(graph: Any, nodes: Any, reading: Reading) -> Network:
    """`nodes` is a file or frame with the coordinates of the vertices, or None."""
    if nodes is None:
        return _network(graph, reading)
    by_circles = reading.weight == "geo"
    network = _network(graph, replace(reading, weight=None, hops=True) if by_circles else reading)
    with naming(name := name_of(nodes, "nodes")):
        layer = point_layer(nodes, "nodes", reading.decimal, reading.encoding)
        network = with_nodes(network, points_of(layer, may_lack=True), name)
    return with_great_circles(network) if by_circles else network


def _network(graph: Any, reading: Reading) -> Network:
    if isinstance(graph, str | PathLike):
        return read_network(graph, **asdict(reading))
    layer = frame_layer(graph) if is_pandas(graph, "DataFrame") else None
    if layer is not None and layer.shapes is not None and reading.source is None:
        return line_network(layer, reading)
    weight = None if reading.hops else reading.weight or "weight"
    return as_network(graph, weight, reading.undirected, reading.matrix, reading.travel)


def doubt_unit(network: Network, max_radius: float) -> None:
    """Warns of a radius that seems to be in metres, where the lengths are kilometres."""
    if "kilometres" not in network.origin.get("lengths", "") or not 100 <= max_radius < np.inf:
        return
    degrees = vertex_degrees(network)
    assert degrees is not None
    across = kilometres(degrees.min(axis=0)[None], degrees.max(axis=0)[None])[0]
    if max_radius > 2 * across:
        warn(
            f"the largest radius is {max_radius:g} km, and everything lies within {across:.3g} km: "
            f"if you meant metres, give --max-radius {max_radius / 1000:g}"
        )
