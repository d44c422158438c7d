"""A graph whose vertices and edges carry attributes, as networkx and several formats have it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Aliases, Network
from msrdc_tab.reading.networks.choice import usual_length
from msrdc_tab.reading.networks.doubts import doubt_service
from msrdc_tab.reading.networks.lengths import HOPS, assemble, bad_length, nowhere
from msrdc_tab.reading.networks.marks import direction_columns, has_marks
from msrdc_tab.reading.networks.oneway import doubt_directions, rows_network, sign_of_marks
from msrdc_tab.reading.networks.positions import Attributes, coordinates, great_circles, positions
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

        table = self._table(weight, reading)
        length = None if weight is None else table.names.index(weight)
        is_list = self.directed is None
        lengths = None if weight is None else self.lengths(weight)
        if is_list and length is not None and table.column(length).dtype == pl.String:
            lengths = table.numbers(length)
            table.doubt_thousands(length)
        told = []
        if (
            reading.travel
            and not self.directed
            and (is_list or has_marks(keys) or reading.states_directions)
        ):
            ends = (self.tails, self.heads) if is_list else self._oriented(table, reading)
            network = rows_network(table, self.labels, *ends, length, reading, are_arcs=is_list)
            told = direction_columns(table, length, reading)
        else:
            network = assemble(
                self.labels,
                self.tails,
                self.heads,
                lengths,
                fault=fault,
                place=self.place,
                needs_reverses=bool(self.directed) and not reading.undirected,
                travel=reading.travel if self.directed else None,
            )
        if not (self.directed or reading.says_directions):
            doubt_directions(table, network, self.tails, self.heads, length, are_arcs=is_list)
        doubt_service(table)
        network = replace(
            network.read_from("graph", table.account([length, *told])),
            positions=positions(self.nodes),
            coordinates=coordinates(self.nodes, self.about.get("crs")),
            terminals=self._listed(network, "clients"),
            sites=self._listed(network, SITES),
            aliases=self._names(),
        )
        if self._is_geo(weight):
            network = network.noting(lengths="great circles", is_measured=True)
        elif weight is not None:
            network = network.noting(lengths=f"attribute {weight!r}", length_name=weight)
        ids = self.about.get(IDS)
        are_shown = self.about.get(SHOWS_IDS, SITES not in self.about) is True
        return with_sides(network, ids if isinstance(ids, dict) else {}, are_shown)

    def _table(self, weight: str | None, reading: Reading) -> Table:
        """The attributes of the edges as columns, `weight` among them."""
        names = [*self.edge_keys, *({weight} - {None, *self.edge_keys})]

        def column(i: int) -> pl.Series:
            if self._is_geo(names[i]):
                return pl.Series(self.lengths("geo"))
            return series_of("", [edge.get(names[i]) for edge in self.edges])

        return Table(list(map(str, names)), cache(column), self.place, Notation(reading.decimal))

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

    def _is_geo(self, weight: str | None) -> bool:
        return weight == "geo" and "geo" not in self.edge_keys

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
