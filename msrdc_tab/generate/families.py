"""Seeded families of connected networkx graphs, on the vertices 0 to n - 1, with whole weights."""

from typing import TYPE_CHECKING

import numpy as np

from msrdc_tab.base.network import Network
from msrdc_tab.generate import networks

if TYPE_CHECKING:
    import networkx as nx


def tree(n: int, *, max_weight: int = 100, seed: int = 0) -> "nx.Graph[int]":
    """A tree in which each vertex hangs from a random earlier one.

    Weights are uniform from 1 to `max_weight`.
    """
    return _graph(networks.tree(n, max_weight=max_weight, seed=seed))


def partial_k_tree(
    n: int, width: int, *, keep: float = 0.7, max_weight: int = 100, seed: int = 0
) -> "nx.Graph[int]":
    """A graph of treewidth at most `width`.

    Each vertex joins a random clique of `width` earlier ones. It keeps one of these edges for
    sure, and each other with probability `keep`. Weights are uniform from 1 to `max_weight`.
    """
    return _graph(networks.partial_k_tree(n, width, keep=keep, max_weight=max_weight, seed=seed))


def grid(rows: int, columns: int, *, max_weight: int = 100, seed: int = 0) -> "nx.Graph[int]":
    """A grid, numbered row by row, with each vertex's (column, row) under "pos".

    Weights are uniform from 1 to `max_weight`.
    """
    return _graph(networks.grid(rows, columns, max_weight=max_weight, seed=seed))


def spanning_tree(n: int, *, loops: float = 0, seed: int = 0) -> "nx.Graph[int]":
    """The shortest tree on the links between near neighbours among random points in a square.

    Up to `loops * n` more links each close a cycle of at most 8 edges, as in a utility network.
    Weights are distances, rounded up, and the points are under "pos".
    """
    return _graph(networks.spanning_tree(n, loops=loops, seed=seed))


def _graph(network: Network) -> "nx.Graph[int]":
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(network.size)
    if network.positions is not None:
        graph.add_nodes_from(
            (vertex, {"pos": (x, y)}) for vertex, (x, y) in enumerate(network.positions.tolist())
        )
    edges = np.column_stack([network.tails, network.heads, network.weights.astype(np.int64)])
    graph.add_weighted_edges_from(edges.tolist())
    return graph
