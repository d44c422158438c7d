"""How an instance looks in a notebook."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from html import escape
from typing import Protocol

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import listing
from msrdc_tab.base.network import Network

_NAMED = 8


class _Instance(Protocol):
    """What is shown of an `Indexed`, whose module imports this one."""

    @property
    def network(self) -> Network: ...
    @property
    def k(self) -> int: ...
    @property
    def clients(self) -> Ints: ...
    @property
    def facilities(self) -> Ints: ...
    @property
    def existing(self) -> Ints: ...
    @property
    def penalties(self) -> Floats | None: ...


def instance_html(data: _Instance, cost: object, max_radius: object) -> str:
    """The facts of an instance as a table. Long lists are cut short."""
    network = data.network
    lengths = ", each of length 1" if network.counts_hops else ""
    facts = {
        "network": f"{network.size:,} vertices, {len(network.weights):,} edges{lengths}",
        "travel": travel_text(network),
        "k": data.k,
        "clients": _members(network, data.clients),
        "facilities": _members(network, data.facilities),
        "existing": _members(network, data.existing) if len(data.existing) else None,
        "cost": _setting(cost),
        "largest radius": _setting(max_radius),
        "penalty": penalty_text(data),
    }
    stated = [fact for fact in facts.items() if fact[1] is not None]
    return f"<p><b>Instance</b></p>{html_table(stated)}"


def travel_text(network: Network) -> str | None:
    """Which way distances run and how many edges that concerns, if the network has directions."""
    if network.ways is None or network.has_sides:
        return None
    one_way = int(np.isinf(network.ways).sum())
    uneven = int((network.ways[0] != network.ways[1]).sum()) - one_way
    return f"{network.travel} (edges: {one_way:,} one-way, {uneven:,} with two lengths)"


def penalty_text(data: _Instance) -> str | None:
    """The range of the penalties and how many clients have one, if any does."""
    if data.penalties is None:
        return None
    finite, count = data.penalties[np.isfinite(data.penalties)], len(data.clients)
    span = " to ".join(f"{value:.12g}" for value in np.unique([finite.min(), finite.max()]))
    whom = "every client" if len(finite) == count else f"{len(finite):,} of {count:,} clients"
    return f"{span} for {whom}"


def html_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """A table in which every value is only text."""
    lines = [_cells("th", header)] if header else []
    lines += [_cells("td", row) for row in rows]
    # The classes stop a notebook from reading $...$ in a label as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


def _cells(tag: str, values: Sequence[object]) -> str:
    texts = ("" if value is None else escape(str(value)) for value in values)
    cells = "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts)
    return f"<tr>{cells}</tr>"


def _members(network: Network, vertices: Ints) -> str:
    if not len(vertices):
        return "none"
    if len(vertices) == network.size:
        return "every vertex"
    names: list[Hashable] = network.names(vertices)
    return f"{len(vertices):,}: {listing(names, _NAMED)}"


def _setting(value: object) -> object:
    if isinstance(value, Mapping):
        return "set by facility"
    return getattr(value, "__name__", value)
