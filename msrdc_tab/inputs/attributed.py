"""A graph whose vertices and edges carry attributes, as networkx and several formats have it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.choice import usual_length
from msrdc_tab.inputs.doubts import doubt_service
from msrdc_tab.inputs.geo import Attributes, coordinates, great_circles, positions
from msrdc_tab.inputs.lengths import HOPS, Place, assemble, bad_length, nowhere, number
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import series_of

SITES = "default_facilities"
"""The graph attribute that keeps the facilities of a rectangular matrix."""


@dataclass(frozen=True, eq=False)
class Attributed:
    """Loops and parallel edges are still there, and no length is chosen yet."""

    labels: Sequence[Hashable]
    nodes: Attributes
    tails: Ints
    heads: Ints
    edges: Attributes
    directed: bool | None
    """None for a list of edges, whose rows are arcs only if the user says so."""
    about: Mapping[Any, Any] = field(default_factory=dict)
    """The attributes of the graph itself. Those that count are "clients", "crs" and `SITES`."""
    place: Place = nowhere

    @cached_property
    def edge_keys(self) -> list[str]:
        keys = dict.fromkeys(key for edge in self.edges for key in edge)
        return [key for key in keys if isinstance(key, str)]

    def lengths(self, weight: str) -> Floats:
        """The length of each edge, NaN where it has none."""
        if self._is_geo(weight):
            crs = self.about.get("crs")
            return great_circles(self.labels, self.nodes, self.tails, self.heads, crs)
        return np.array([number(edge.get(weight)) for edge in self.edges], np.float64)

    def network(self, reading: Reading) -> Network:
        """The network with the lengths that `reading` asks for, or else the usual ones."""
        keys, weight = self.edge_keys, reading.weight
        if weight is None and not reading.hops:
            usual = usual_length(keys, lambda i: self.lengths(keys[i]), reading)
            weight = "weight" if usual is None else keys[usual]

        def fault(i: int) -> str:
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
            needs_reverses=bool(self.directed) and not reading.undirected,
            travel=None if self.directed is False else reading.travel,
        )
        doubt_service(
            keys, lambda i: series_of("", [str(e.get(keys[i])) for e in self.edges]), self.place
        )
        lengths = "great circles" if self._is_geo(weight) else f"attribute {weight!r}"
        return replace(
            network,
            positions=positions(self.nodes),
            coordinates=coordinates(self.nodes, self.about.get("crs")),
            terminals=self._listed(network, "clients"),
            sites=self._listed(network, SITES),
            other_labels=self._names(),
            origin={} if weight is None else {"lengths": lengths},
        )

    def _is_geo(self, weight: str | None) -> bool:
        return weight == "geo" and "geo" not in self.edge_keys

    def _listed(self, network: Network, key: str) -> Ints | None:
        labels = self.about.get(key)
        if not isinstance(labels, list | tuple | set | frozenset | np.ndarray):
            return None
        return np.unique(network.vertices(labels, f'the graph attribute "{key}"'))

    def _names(self) -> list[Hashable] | None:
        """igraph numbers its vertices when it saves them, and keeps their labels as "name"."""
        names: list[Hashable] = [node.get("name") for node in self.nodes if "name" in node]
        is_whole = len(names) == len(self.labels) and all(isinstance(n, str) and n for n in names)
        return names if is_whole and len(set(names)) == len(names) else None
