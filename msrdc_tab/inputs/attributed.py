"""A graph whose vertices and edges carry attributes, as networkx and several formats have it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.geo import Attributes, great_circles, positions
from msrdc_tab.inputs.lengths import HOPS, Place, assemble, bad_length, nowhere, number


@dataclass(frozen=True, eq=False)
class Attributed:
    """Loops and parallel edges are still there, and no length is chosen yet."""

    labels: Sequence[Hashable]
    nodes: Attributes
    tails: Ints
    heads: Ints
    edges: Attributes
    directed: bool
    clients: Any = None
    place: Place = nowhere

    def edge_keys(self) -> list[Any]:
        return list(dict.fromkeys(key for edge in self.edges for key in edge))

    def lengths(self, weight: str) -> Floats:
        """The length of each edge, NaN where it has none."""
        if weight == "geo" and not any("geo" in edge for edge in self.edges):
            return great_circles(self.labels, self.nodes, self.tails, self.heads)
        return np.array([number(edge.get(weight)) for edge in self.edges], np.float64)

    def network(self, weight: str | None, undirected: bool) -> Network:
        """The network under this weight. None counts hops."""

        def fault(i: int) -> str:
            keys = self.edge_keys()
            others = f"the attributes {listing(keys, 30)}" if keys else "no attributes"
            return (
                f"{bad_length(self.edges[i].get(weight), str(weight))}. The edges have {others}. "
                f"--weight (weight=) chooses one, or 'geo' for great-circle kilometres; {HOPS}"
            )

        network = assemble(
            self.labels,
            self.tails,
            self.heads,
            None if weight is None else self.lengths(weight),
            fault=fault,
            place=self.place,
            needs_reverses=self.directed and not undirected,
        )
        terminals = None
        if isinstance(self.clients, list | tuple | set | frozenset):
            terminals = np.unique(network.vertices(self.clients, 'the graph attribute "clients"'))
        return replace(network, positions=positions(self.nodes), terminals=terminals)
