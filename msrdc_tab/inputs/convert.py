"""Between the graphs that users hold and the package's `Network`."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.attributed import SITES, Attributed
from msrdc_tab.inputs.held import array_network, frame_network, list_network
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.inputs.matrices import sparse_network
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import as_table

if TYPE_CHECKING:
    import networkx as nx


def as_network(
    graph: Any, weight: str | None, undirected: bool, matrix: str | None = None
) -> Network:
    """The checked network of any graph that `Instance` takes. A `Network` passes through.

    Under the name "weight", any usual name of a length serves.
    """
    if isinstance(graph, Network):
        return graph
    if not isinstance(weight, str | None):
        raise InputError(f"weight is {shown(weight)}: give an attribute's name, or None for hops")
    reading = Reading(
        weight=None if weight == "weight" else weight,
        hops=weight is None,
        undirected=undirected,
        matrix=matrix,
        is_file=False,
    )
    # Whoever holds an object of networkx or scipy has imported it.
    if "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].Graph):
        reading.refuse_matrix("a networkx graph")
        return _networkx_network(graph, reading)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return sparse_network(graph, reading)
    refuse_broken_fork()  # The other forms are read with polars.
    if table := as_table(graph):
        return frame_network(graph, table, reading)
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

    graph: nx.Graph[Any] = nx.Graph()
    graph.add_nodes_from(network.labels)
    ends = network.names(network.tails), network.names(network.heads)
    graph.add_weighted_edges_from(zip(*ends, network.weights.tolist(), strict=True))
    if network.positions is not None:
        known = np.flatnonzero(np.isfinite(network.positions).all(axis=1))
        points = network.positions[known].tolist()
        for label, point in zip(network.names(known), points, strict=True):
            graph.nodes[label]["pos"] = tuple(point)
    if network.terminals is not None:
        graph.graph["clients"] = network.names(network.terminals)
    if network.sites is not None:
        graph.graph[SITES] = network.names(network.sites)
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
