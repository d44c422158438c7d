"""The rules for edges, whatever their source: what a length is, and when arcs are edges."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.base.network import Network, Travel, directed_network, simple_edges
from msrdc_tab.reading.tables.values import Place, number

HOPS = "--hops (weight=None) counts hops"
FOLLOW = "give --travel (travel=) as 'from-facility' or 'to-facility' to follow the directions"
TRAVEL = f"{FOLLOW}, or --undirected (undirected=True) to take the shorter one both ways"


def nowhere(_: int) -> str:
    return ""


def assemble(
    labels: Sequence[Hashable],
    tails: Ints,
    heads: Ints,
    lengths: Floats | None,
    *,
    fault: Callable[[int], str] | None = None,
    place: Place = nowhere,
    needs_reverses: bool = False,
    travel: Travel | None = None,
) -> Network:
    """The network of these raw edges, once they are checked.

    Args:
        lengths: None counts hops.
        fault: Says what is wrong with the length at a position, and the remedy.
        needs_reverses: The edges are arcs, and each must have an equal reverse.
        travel: The edges are arcs, and count as they stand.
    """
    weights = np.ones(len(tails)) if lengths is None else lengths + 0.0  # Turns -0.0 into 0.0.

    def ends(i: int) -> str:
        return f"({shown(labels[tails[i]])}, {shown(labels[heads[i]])})"

    bad = np.flatnonzero(~((weights >= 0) & (weights < np.inf)) & (tails != heads))
    if len(bad):
        i = int(bad[0])
        cause = fault(i) if fault else bad_length(float(weights[i]), "length")
        more = f" ({len(bad):,} edges have such a fault)" if len(bad) > 1 else ""
        raise InputError(f"{place(i)}edge {ends(i)} {cause}{more}")
    if travel is not None:
        network = directed_network(labels, tails, heads, weights, travel)
        return replace(network, counts_hops=lengths is None)
    if needs_reverses and (lone := _lone_arc(tails, heads, weights)):
        raise InputError(
            f"{place(lone[0])}the graph is directed, and arc {ends(lone[0])} {lone[1]}: " + TRAVEL
        )
    return Network(labels, *simple_edges(tails, heads, weights), counts_hops=lengths is None)


def bad_length(value: object, name: str) -> str:
    """What is wrong with a value that was refused as a length."""
    remedy = "give it a finite number of at least 0"
    if value is None or (isinstance(value, str) and not value):
        return f"has no {shown(name)}, the weight is missing: {remedy}"
    length = number(value)
    if 0 <= length < math.inf:
        cause = "does not fit the decimal mark" if str(value).isascii() else "has unusual signs"
        return f"has {shown(name)} = {shown(value)}, which {cause}: {remedy}"
    kind = (
        "negative"
        if length < 0
        else "infinite, or too large for a float"
        if length > 0
        else "not a number"
    )
    return f"has {shown(name)} = {shown(value)}, which is {kind}: {remedy}"


def _lone_arc(tails: Ints, heads: Ints, weights: Floats) -> tuple[int, str] | None:
    """The first arc, among the shortest of parallel ones, that lacks an equal reverse."""
    forth, back = (tails << 32) | heads, (heads << 32) | tails
    order = np.lexsort((weights, forth))
    order = order[firsts(forth[order]) & (tails != heads)[order]]
    reverse = order[np.minimum(np.searchsorted(forth[order], back[order]), len(order) - 1)]
    lone = np.flatnonzero((forth[reverse] != back[order]) | (weights[reverse] != weights[order]))
    if not len(lone):
        return None
    first = lone[np.argmin(order[lone])]
    i, j = int(order[first]), int(reverse[first])
    if forth[j] != back[i]:
        return i, "has no reverse"
    return i, f"has length {float(weights[i])!r} but its reverse has {float(weights[j])!r}"
