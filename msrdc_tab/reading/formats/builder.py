"""Collects the vertices and edges of a format with attributes, in whatever order they come."""

from collections.abc import Hashable, Sequence, Set
from typing import Any

import numpy as np

from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.reading.networks.attributed import Attributed


class Builder:
    """`unit` is what the numbers count that locate an item in the file."""

    def __init__(self, unit: str = "line") -> None:
        self.index: dict[Hashable, int] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self._ends: list[Hashable] = []
        self._places: list[int] = []
        self._unit = unit

    def add_node(self, place: int, key: Hashable, attributes: dict[str, Any]) -> None:
        if key is None or key in self.index:
            cause = "has no id" if key is None else f"repeats the id {shown(key)}"
            raise InputError(f"{self._unit} {place}: a node {cause}: give each node its own")
        self.index[key] = len(self.nodes)
        self.nodes.append(attributes)

    def add_edge(self, place: int, u: Hashable, v: Hashable, attributes: dict[str, Any]) -> None:
        if u is None or v is None:
            raise InputError(f"{self._unit} {place}: an edge needs one source and one target")
        self._ends += u, v
        self._places.append(place)
        self.edges.append(attributes)

    def drop_unjoined(self, keys: Set[Hashable]) -> None:
        """Removes those of these nodes at which no edge ends."""
        idle = keys - set(self._ends)
        kept = [key for key in self.index if key not in idle]
        self.nodes = [self.nodes[self.index[key]] for key in kept]
        self.index = {key: i for i, key in enumerate(kept)}

    def build(
        self, labels: Sequence[Hashable], directed: bool | None, about: dict[str, Any] | None = None
    ) -> Attributed:
        """The graph, with these labels for the nodes in the order in which they were added."""

        def place(edge: int) -> str:
            return f"{self._unit} {self._places[edge]}: "

        ends = np.array([self.index.get(key, -1) for key in self._ends], np.int64)
        if (ends < 0).any():
            i = int(ends.argmin())
            raise InputError(
                f"{place(i // 2)}an edge ends at {shown(self._ends[i])}, which is the id of no "
                "node: declare the node"
            )
        tails, heads = ends[0::2], ends[1::2]
        return Attributed(
            labels, self.nodes, tails, heads, self.edges, directed, about or {}, place
        )
