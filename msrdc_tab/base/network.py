"""The one form that every graph takes inside the package."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.places import Coordinates, Origin, Rows, Source

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Travel = Literal["from-facility", "to-facility"]

_CLIENT_ROLES = ("clients", "penalty")
_FACILITY_ROLES = ("facilities", "existing", "cost", "max_radius")


class Aliases(NamedTuple):
    """A second name for each vertex, by which the user's lists may call it.

    igraph saves such names beside its numbers. On two sides they are the user's own ids, which a
    facility and a client may share. The labels then have prefixes, as in "client 1".
    """

    names: Sequence[Hashable]
    are_shown: bool = False
    """Whether results have these names in place of the labels."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A graph on the vertices 0 to n - 1, with the user's label for each.

    Each edge stands once, with `tails < heads` and a finite weight of at least 0:
    `simple_edges` brings raw edges into that form. A directed graph has `ways` as well, from
    `simple_arcs`. Its `weights` are the shorter direction's, and serve only to draw it.
    """

    labels: Sequence[Hashable]
    tails: Ints
    heads: Ints
    weights: Floats
    positions: Floats | None = None
    """An (x, y) for each vertex, NaN where unknown."""
    terminals: Ints | None = None
    """The vertices that the source names as its clients, if it does."""
    counts_hops: bool = False
    sites: Ints | None = None
    """The vertices that the source names as its facilities, if it does."""
    origin: Origin = field(default_factory=Origin)
    ways: Floats | None = None
    """Two rows: each edge's length from tail to head, and back. Infinite where that is closed."""
    travel: Travel = "from-facility"
    """Which way a distance is measured along `ways`."""
    has_sides: bool = False
    """Whether each edge leads from one of `sites` to one of `terminals`, with no way onwards."""
    aliases: Aliases | None = None
    coordinates: Coordinates | None = None
    rows: Mapping[str, Rows] | None = None
    """The user's tables of "clients", "facilities" and "existing" ones."""

    @property
    def size(self) -> int:
        return len(self.labels)

    def noting(self, **facts: Any) -> "Network":
        """The network with these fields of its `origin`."""
        return replace(self, origin=replace(self.origin, **facts))

    def read_from(self, role: str, source: Source, words: str | None = None) -> "Network":
        """The network that remembers the file of a role, and how a summary tells of it."""
        roles = {**self.origin.roles, role: words} if words else self.origin.roles
        return self.noting(sources={**self.origin.sources, role: source}, roles=roles)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """The vertex of each label."""
        return {label: vertex for vertex, label in enumerate(self.labels)}

    def index_of(self, role: str) -> Mapping[Hashable, int]:
        """`index` for an argument such as "clients" or "facilities": on two sides, by alias too."""
        if not (self.has_sides and self.aliases and role in (*_CLIENT_ROLES, *_FACILITY_ROLES)):
            return self.index
        side = self.terminals if role in _CLIENT_ROLES else self.sites
        vertices = [] if side is None else side.tolist()
        own = {self.aliases.names[v]: v for v in vertices}
        others = {self.labels[v]: v for v in vertices} if self.aliases.are_shown else self.index
        return own | others | own  # The aliases come first, and prevail.

    @property
    def shown_labels(self) -> Sequence[Hashable]:
        """What results call each vertex. A facility and a client may be called the same."""
        return self.aliases.names if self.aliases and self.aliases.are_shown else self.labels

    @property
    def arcs(self) -> tuple[Ints, Ints, Floats]:
        """The tails, heads and lengths of the open directions, as the user gave them."""
        lengths = (self.outward if self.ways is None else self.ways).ravel()
        ends = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        is_open = lengths < np.inf
        return ends[0][is_open], ends[1][is_open], lengths[is_open]

    @property
    def outward(self) -> Floats:
        """`ways`, turned so that distances run from the facility to the client."""
        if self.ways is None:
            return np.array([self.weights, self.weights])
        return self.ways if self.travel == "from-facility" else self.ways[::-1]

    def adjacency(self) -> "csr_array[np.float64]":
        """The symmetric matrix of lengths. An edge of length 0 is a stored 0."""
        from scipy.sparse import csr_array

        ends = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        return csr_array((np.tile(self.weights, 2), ends), shape=(self.size, self.size))

    def vertices(self, labels: Iterable[Hashable], role: str) -> Ints:
        """The vertices with these labels, in the order given.

        `role` names them in an error, and tells on which side to look: see `index_of`.
        """
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise InputError(f"{role} must be a collection of vertices, not {labels!r}: use a list")
        wanted, index = list(labels), self.index_of(role)
        try:
            unknown = [label for label in wanted if label not in index]
        except TypeError as error:
            raise InputError(f"{role} must hold vertex labels, but found an {error}") from None
        if unknown:
            known = self.names(np.unique([*index.values()]))
            side = "" if index is self.index else " on that side"
            raise InputError(
                f"{role}: the graph has no vertex {listing(unknown)}{side}. Use its own labels, "
                f"of the same type: {listing(known, 5) or 'it has none'}"
            )
        return np.array([index[label] for label in wanted], np.int64)

    def names(self, vertices: Ints) -> list[Hashable]:
        """What results call these vertices."""
        labels = self.shown_labels
        return [labels[vertex] for vertex in vertices.tolist()]

    def column(self, name: str, vertices: Ints) -> pl.Series:
        """The `names` of these vertices as Int64, String, or Object where neither fits all."""
        if (labels := self._plain_labels) is not None:
            if labels.dtype == pl.Int64:  # numpy picks a few several times as fast.
                return pl.Series(name, labels.to_numpy()[vertices])
            return labels[vertices].alias(name)
        names = self.names(vertices)
        # Each side has its own type.
        own = _plain_column(names) if self.has_sides else None
        return pl.Series(name, names, dtype=pl.Object) if own is None else own.alias(name)

    @cached_property
    def _plain_labels(self) -> pl.Series | None:
        return _plain_column(self.shown_labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "shows_ids" in state:  # An earlier release pickled it.
            ids, are_shown = state.pop("ids"), state.pop("shows_ids")
            state["origin"] = Origin(is_located="coordinates" in state["origin"])
            if ids is not None:
                state |= {"has_sides": True, "aliases": Aliases(ids, are_shown)}
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return f"Network({self.size:,} vertices, {len(self.weights):,} edges)"


def _plain_column(labels: Sequence[Hashable]) -> pl.Series | None:
    if isinstance(labels, range):
        return pl.Series(np.arange(labels.start, labels.stop, labels.step, dtype=np.int64))
    kinds = set(map(type, labels))
    if all(kind is int or issubclass(kind, np.integer) for kind in kinds):
        column = pl.Series(labels, dtype=pl.Int64, strict=False)
        return None if column.has_nulls() else column
    if kinds <= {str, np.str_}:
        with suppress(UnicodeEncodeError):  # A lone surrogate has no form in UTF-8.
            return pl.Series(labels, dtype=pl.String)
    return None


def directed_network(
    labels: Sequence[Hashable], tails: Ints, heads: Ints, lengths: Floats, travel: Travel
) -> Network:
    """The network of these raw arcs, whose lengths are finite and at least 0."""
    low, high, ways = simple_arcs(tails, heads, lengths)
    return Network(labels, low, high, ways.min(axis=0), ways=ways, travel=travel)


def simple_edges(tails: Ints, heads: Ints, weights: Floats) -> tuple[Ints, Ints, Floats]:
    """The edges without loops, sorted, low end first, and of parallel ones only the shortest."""
    proper = tails != heads
    low = np.minimum(tails, heads)[proper].astype(np.int64, copy=False)
    high = np.maximum(tails, heads)[proper].astype(np.int64, copy=False)
    pair = (low << 32) | high
    order = np.argsort(pair)
    starts = np.flatnonzero(firsts(pair[order]))
    kept = order[starts]
    return low[kept], high[kept], np.minimum.reduceat(weights[proper][order], starts)


def simple_arcs(tails: Ints, heads: Ints, lengths: Floats) -> tuple[Ints, Ints, Floats]:
    """The edges that some arcs lie on, as `simple_edges` orders them, and their `Network.ways`."""
    proper = tails != heads
    tails, heads = tails[proper].astype(np.int64), heads[proper].astype(np.int64)
    pair = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
    pairs, edge = np.unique(pair, return_inverse=True)
    ways = np.full((2, len(pairs)), np.inf)
    np.minimum.at(ways, ((tails > heads).astype(np.int64), edge), lengths[proper])
    return pairs >> 32, pairs & (1 << 32) - 1, ways
