"""A graph whose vertices and edges carry attributes, as networkx and several formats have it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Aliases, Network
from msrdc_tab.reading.networks.choice import usual_length
from msrdc_tab.reading.networks.lengths import HOPS, bad_length, nowhere
from msrdc_tab.reading.networks.marks import has_marks
from msrdc_tab.reading.networks.oneway import rows_network, sign_of_marks
from msrdc_tab.reading.networks.positions import (
    Attributes,
    coordinates,
    positions,
    with_great_circles,
)
from msrdc_tab.reading.networks.sides import with_sides
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.series import series_of
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import Notation, Place, number

SITES, IDS, SHOWS_IDS = "default_facilities", "own_ids", "shows_ids"
"""The graph attributes that keep a network's `sites` and `aliases`."""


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
    """The attributes of the graph itself. Those that count are "clients", "crs" and the above."""
    place: Place = nowhere

    @cached_property
    def edge_keys(self) -> list[str]:
        keys = dict.fromkeys(key for edge in self.edges for key in edge)
        return [key for key in keys if isinstance(key, str)]

    @property
    def has_only_ends(self) -> bool:
        return self.directed is None and not self.edge_keys

    def network(self, reading: Reading) -> Network:
        """The network with the lengths that `reading` asks for, or else the usual ones."""
        keys, weight = self.edge_keys, reading.weight
        if weight == "geo" and "geo" not in keys:
            return with_great_circles(self.network(replace(reading, weight=None, hops=True)))
        table, ends = self._table(reading), (self.tails, self.heads)
        length = self._length(table, reading)
        if self.directed is False and reading.travel:
            if has_marks(keys) or reading.states_directions:
                ends = self._oriented(table, reading)
            else:
                reading = replace(reading, travel=None, undirected=True)
        network = rows_network(table, self.labels, *ends, length, reading, directed=self.directed)
        network = replace(
            network if length is None else network.noting(lengths=f"attribute {keys[length]!r}"),
            positions=positions(self.nodes),
            coordinates=coordinates(self.nodes, self.about.get("crs")),
            terminals=self._listed(network, "clients"),
            sites=self._listed(network, SITES),
            aliases=self._names(),
        )
        if not len(network.tails) and not reading.hops:
            network = replace(network, counts_hops=False)
        ids = self.about.get(IDS)
        are_shown = self.about.get(SHOWS_IDS, SITES not in self.about) is True
        return with_sides(network, ids if isinstance(ids, dict) else {}, are_shown)

    def _length(self, table: Table, reading: Reading) -> int | None:
        """The place of the lengths among the attributes. None counts hops."""
        keys, weight = self.edge_keys, reading.weight
        if reading.hops or (self.has_only_ends and reading.guesses and weight is None):
            return None
        if weight is None and (usual := usual_length(keys, table.numbers, reading)) is not None:
            return usual
        if weight in keys:
            return keys.index(weight)
        for i in np.flatnonzero(self.tails != self.heads)[:1].tolist():
            u, v = (shown(self.labels[ends[i]]) for ends in (self.tails, self.heads))
            raise InputError(
                f"{self.place(i)}edge ({u}, {v}) {bad_length(None, weight or 'weight')}. The edges "
                f"have {f'the attributes {listing(keys, 30)}' if keys else 'no attributes'}. "
                f"--weight (weight=) chooses one, or 'geo' for great-circle kilometres; {HOPS}"
            )
        return None

    def _table(self, reading: Reading) -> Table:
        """The attributes of the edges as columns. A graph's numbers are read without polars."""
        keys = self.edge_keys

        def numbers(i: int) -> Floats:
            return np.array([number(edge.get(keys[i])) for edge in self.edges], np.float64)

        return Table(
            keys,
            cache(lambda i: series_of("", [edge.get(keys[i]) for edge in self.edges])),
            self.place,
            Notation(reading.decimal),
            parse=None if self.directed is None else numbers,
        )

    def _oriented(self, table: Table, reading: Reading) -> tuple[Ints, Ints]:
        """The ends of an undirected graph's edges in the order that their marks speak of."""
        starts = [str(edge.get("from")) for edge in self.edges]  # As osmnx keeps it.
        are_starts = [
            np.array([str(self.labels[v]) == s for v, s in zip(ends, starts, strict=True)], bool)
            for ends in (self.tails.tolist(), self.heads.tolist())
        ]
        if not np.logical_or(*are_starts).all() and sign_of_marks(table, None):
            doubt = "the graph is undirected, but has one-way edges"
            if not reading.guesses:
                raise InputError(
                    f"{doubt}, and networkx does not keep which end comes first: give a DiGraph, "
                    "or the table of edges"
                )
            warn(f"{doubt}. They are taken to lead from source to target: save it as directed")
        is_turned = are_starts[1]
        return np.where(is_turned, self.heads, self.tails), np.where(
            is_turned, self.tails, self.heads
        )

    def _listed(self, network: Network, key: str) -> Ints | None:
        labels = self.about.get(key)
        if not isinstance(labels, list | tuple | set | frozenset | np.ndarray):
            return None
        return np.unique(network.vertices(labels, f'the graph attribute "{key}"'))

    def _names(self) -> Aliases | None:
        """igraph numbers its vertices when it saves them, and keeps their labels as "name"."""
        names: list[Hashable] = [node.get("name") for node in self.nodes if "name" in node]
        is_whole = len(names) == len(self.labels) and all(isinstance(n, str) and n for n in names)
        return Aliases(names) if is_whole and len(set(names)) == len(names) else None
