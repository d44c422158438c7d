"""The shape of a network, without solving anything on it."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.base.network import Network
from msrdc_tab.graph.decomposition import decompose
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.graph.shrink import shrink

if TYPE_CHECKING:
    import networkx as nx

PATIENCE = 30
"""Seconds to look for a decomposition. Only graphs far too wide for the tables need more."""


@dataclass(frozen=True)
class Summary:
    components: int
    width: int | None
    """An upper bound on the treewidth. None if no decomposition was found in `PATIENCE`."""


def summarise(
    network: Network,
    decomposition: "nx.Graph[Any] | str | PathLike[str] | None" = None,
    limits: Limits | None = None,
) -> Summary:
    """The number of components, and the width of the decomposition given or of one found."""
    edges = Edges(network.size, network.tails, network.heads, network.weights)
    components = int(connected_components(edges.matrix, directed=False)[0]) if edges.size else 0
    if decomposition is not None:
        return Summary(components, check_decomposition(network, decomposition).width)
    if len(edges.tails) == edges.size - components:
        return Summary(components, min(1, len(edges.tails)))
    limits = limits or Limits(PATIENCE)
    try:
        core = shrink(edges, np.zeros(0, np.int64), limits).edges
        return Summary(components, max(2, decompose(core, limits, low=False).width))
    except Stopped:
        return Summary(components, None)
