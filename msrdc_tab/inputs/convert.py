"""Between the graphs that users hold and the package's `Network`."""

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.attributed import Attributed
from msrdc_tab.inputs.frames import frame_network
from msrdc_tab.inputs.lengths import shown

if TYPE_CHECKING:
    import networkx as nx


def as_network(
    graph: "nx.Graph[Any] | pl.DataFrame | pl.LazyFrame | Network",
    weight: str | None,
    undirected: bool,
) -> Network:
    """The checked network of a networkx graph or a frame of edges. A `Network` passes through."""
    if isinstance(graph, Network):
        return graph
    if not isinstance(weight, str | None):
        raise InputError(f"weight is {shown(weight)}: give an attribute's name, or None for hops")
    if isinstance(graph, pl.DataFrame | pl.LazyFrame):
        return frame_network(graph.collect() if isinstance(graph, pl.LazyFrame) else graph, weight)

    import networkx as nx

    given: object = graph
    if not isinstance(given, nx.Graph):
        package = (type(given).__module__.partition(".")[0] + ".").removeprefix("builtins.")
        hint = "; read a file with read_graph(path)" if isinstance(given, str | PathLike) else ""
        raise InputError(
            f"graph has the type {package}{type(given).__name__}: "
            f"give a networkx graph or a polars frame of edges{hint}"
        )
    network = _attributed(graph).network(weight, undirected)
    if graph.graph.get("counts_hops") is True and (network.weights == 1).all():
        return replace(network, counts_hops=True)
    return network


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
        graph.graph.get("clients"),
    )
