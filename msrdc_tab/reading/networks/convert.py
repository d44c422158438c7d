"""Between the graphs that users hold and the package's `Network`."""

import sys
from collections.abc import Hashable, Iterable
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.reading.networks.attributed import IDS, SHOWS_IDS, SITES, Attributed
from msrdc_tab.reading.networks.held import array_network, frame_network, list_network
from msrdc_tab.reading.networks.matrices import sparse_network
from msrdc_tab.reading.networks.osrm import is_osrm, osrm_network
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.frames import as_table
from msrdc_tab.reading.tables.values import Notation

if TYPE_CHECKING:
    import networkx as nx

TRAVEL_KEY = "default_travel"
"""The graph attribute that keeps `travel` between `read_graph` and `Instance`."""
READ_AS_UNDIRECTED: "WeakSet[nx.Graph[Any]]" = WeakSet()
"""The graphs that `read_graph` made of files which may have had directions."""


def as_network(
    graph: Any,
    weight: str | None,
    undirected: bool,
    matrix: str | None = None,
    travel: Travel | None = None,
) -> Network:
    """The checked network of any graph that `Instance` takes. A `Network` passes through.

    Under the name "weight", any usual name of a length serves.
    """
    if isinstance(graph, Network):
        return graph
    if not isinstance(weight, str | None):
        raise InputError(f"weight is {shown(weight)}: give an attribute's name, or None for hops")
    name = None if weight == "weight" else weight
    stated = Reading(
        weight=name, hops=weight is None, undirected=undirected, matrix=matrix, travel=travel
    )
    return object_network(graph, replace(stated, guesses=False))


def object_network(graph: Any, reading: Reading) -> Network:
    """The network of a graph that is held in Python."""
    # Whoever holds an object of networkx or scipy has imported it.
    if "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].Graph):
        reading.refuse_matrix("a networkx graph")
        reading.refuse_columns("a networkx graph")
        return _networkx_network(graph, replace(reading, guesses=False))
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return sparse_network(graph, reading)
    refuse_broken_fork()  # The other forms are read with polars.
    if is_osrm(graph):
        return osrm_network(graph, reading)
    if table := as_table(graph):
        return frame_network(replace(table, notation=Notation(reading.decimal)), reading, graph)
    if isinstance(graph, np.ndarray) and graph.ndim == 2:
        return array_network(graph, reading)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes | dict):
        return list_network(graph, reading)
    package = (type(graph).__module__.partition(".")[0] + ".").removeprefix("builtins.")
    hint = "; read a file with read_graph(path)" if isinstance(graph, str | PathLike) else ""
    raise InputError(
        f"graph has the type {package}{type(graph).__name__}: give a networkx graph, "
        f"a frame or list of edges, or a matrix{hint}"
    )


def _networkx_network(graph: "nx.Graph[Any]", reading: Reading) -> Network:
    content = _attributed(graph)
    if graph in READ_AS_UNDIRECTED:
        if reading.travel is not None:
            warn("travel has no effect on a graph that was read without it: give it to read_graph")
        reading = replace(reading, travel=None, undirected=True)
    elif not reading.says_directions:
        reading = replace(reading, travel=graph.graph.get(TRAVEL_KEY))
    counted = graph.graph.get("counts_hops") is True
    if counted and reading.weight is None and not reading.hops and "weight" in content.edge_keys:
        reading = replace(reading, weight="weight")  # Its ones were asked for.
    network = content.network(reading)
    return (
        replace(network, counts_hops=True) if counted and (network.weights == 1).all() else network
    )


def to_networkx(network: Network) -> "nx.Graph[Any]":
    """Lengths go under "weight", positions under "pos", and terminals in `graph["clients"]`."""
    import networkx as nx

    labels = network.labels

    def named(vertices: Ints) -> list[Hashable]:
        return [labels[vertex] for vertex in vertices.tolist()]

    graph: nx.Graph[Any] = nx.Graph()
    tails, heads, lengths = network.tails, network.heads, network.weights
    if network.ways is not None:
        graph = nx.DiGraph()
        graph.graph[TRAVEL_KEY] = network.travel
        tails, heads, lengths = network.arcs
    graph.add_nodes_from(labels)
    graph.add_weighted_edges_from(zip(named(tails), named(heads), lengths.tolist(), strict=True))
    if network.positions is not None:
        known = np.flatnonzero(np.isfinite(network.positions).all(axis=1))
        points = network.positions[known].tolist()
        for label, point in zip(named(known), points, strict=True):
            graph.nodes[label]["pos"] = tuple(point)
    if network.coordinates is not None and network.origin.is_located:
        xy, graph.graph["crs"] = network.coordinates
        known = np.flatnonzero(np.isfinite(xy).all(axis=1))
        for label, (x, y) in zip(named(known), xy[known].tolist(), strict=True):
            graph.nodes[label].update(x=x, y=y)
    if network.terminals is not None:
        graph.graph["clients"] = named(network.terminals)
    if network.sites is not None:
        graph.graph[SITES] = named(network.sites)
    if network.has_sides and network.aliases:
        ids, graph.graph[SHOWS_IDS] = network.aliases
        graph.graph[IDS] = {a: b for a, b in zip(labels, ids, strict=True) if a != b}
    if network.counts_hops:
        graph.graph["counts_hops"] = True
    return graph


def _attributed(graph: "nx.Graph[Any]") -> Attributed:
    index = {label: vertex for vertex, label in enumerate(graph)}
    tails, heads, edges = [], [], []
    for u, v, attributes in graph.edges(data=True):
        tails.append(index[u])
        heads.append(index[v])
        edges.append(attributes)
    return Attributed(
        list(index),
        [attributes for _, attributes in graph.nodes(data=True)],
        np.array(tails, np.int64),
        np.array(heads, np.int64),
        edges,
        graph.is_directed(),
        graph.graph,
    )
