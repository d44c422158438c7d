"""What the rows on each vertex come to for the solver, and what results keep of them."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Rows
from msrdc_tab.reading.members.members import Members
from msrdc_tab.reading.members.saved import is_own_output, results_in
from msrdc_tab.reading.networks.doubts import doubt_repeats
from msrdc_tab.reading.options import Stated
from msrdc_tab.reading.places.points import row_name
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.series import whole

_CAPTION = re.compile("id|(site|station|facility)?(name|label|title)")
"""The columns by which results call a row."""


class Totals(NamedTuple):
    """Each vertex once, except in a plan."""

    vertices: Ints
    terms: Mapping[str, Floats]
    by_alias: bool = False


def with_totals(network: Network, members: Members, stated: Stated) -> tuple[Network, Totals]:
    """The totals of a role, and the network that remembers its rows."""
    role = members.role
    used = [*members.columns, *members.term_places.values(), *results_in(members.table)]
    used += [i for i, name in enumerate(members.table.names) if _CAPTION.fullmatch(plain(name))]
    network = network.read_from(role, members.table.account(used), members.origin)
    people = None
    if members.are_pairs:
        members = _once(network, members)
    vertices, terms = members.vertices, members.terms
    if role == "clients":
        if "penalty" in terms:
            people, required = _penalties(network, members, stated.penalty)
            network = network.noting(required=required or network.origin.required)
        vertices, first, own = np.unique(vertices, return_index=True, return_inverse=True)
        is_plain = members.degrees is None and len(vertices) == len(own)
        if people is not None:
            if (people == people[first][own]).all():
                doubt_repeats(network.names(members.vertices), people.tolist())
            terms = {"penalty": np.bincount(own, people).astype(np.float64)}
        elif stated.penalty is not None and not is_plain:
            terms = {"penalty": np.bincount(own).astype(np.float64) * stated.penalty}
    elif role != "plan":
        best = _best_on_each_vertex(network, members, stated.costs)
        vertices, terms = vertices[best], {term: values[best] for term, values in terms.items()}
        others = np.setdiff1d(np.arange(len(members.vertices)), best)
        if role == "existing" and len(others):
            warn(
                f"{row_name(members.table, int(others[0]))} is on the same vertex as another, and "
                "the two count as one facility: leave one out, or give finer streets"
            )
        if len(others):
            members = members.take(np.append(best, others) if role == "existing" else best)
    says_little = members.degrees is None and len(members.table.names) <= 1
    if not (members.are_pairs or (says_little and len(vertices) == len(members.vertices))):
        network = replace(network, rows={**(network.rows or {}), role: _rows(members, people)})
    return network, Totals(vertices, terms, members.by_alias)


def _rows(members: Members, people: Floats | None) -> Rows:
    """Results show a column of numbers as it was read, in whatever notation it came."""
    table, degrees = members.table, members.degrees
    names = table.frame.columns
    read = [
        whole(pl.Series(names[i], members.terms[term], nan_to_null=True))
        for term, i in members.term_places.items()
    ]
    if degrees is not None and len(members.columns) == 2:
        read += [
            pl.Series(names[i], axis) for i, axis in zip(members.columns, degrees.T, strict=True)
        ]
    dropped = [0] if degrees is None and len(names) == 1 else results_in(table)
    frame = table.frame.with_columns(read).drop([names[i] for i in dropped])
    known = 0 if is_own_output(table) else 1 + len(members.term_places)
    says_more = degrees is not None or frame.width > known
    return Rows(frame, members.vertices, people, degrees, members.metres, says_more)


def _penalties(
    network: Network, clients: Members, usual: float | None
) -> tuple[Floats, str | None]:
    """Each row's penalty, and in words the clients that must be covered for an empty cell."""
    table, values = clients.table, clients.terms["penalty"]
    empty, required = np.flatnonzero(np.isnan(values)), None
    if len(empty) and usual is None:
        name = table.names[clients.term_places["penalty"]]
        labels = listing(network.names(np.unique(clients.vertices[empty])), 5)
        required = f"{name!r} is empty for client {labels}, which must then be covered"
        warn(
            f"{table.place(int(empty[0]))}{required}: give --penalty for such cells, "
            "or write inf to confirm it"
        )
    return np.where(np.isnan(values), math.inf if usual is None else usual, values), required


def _once(network: Network, members: Members) -> Members:
    """The first row of each vertex in a table of distances. Its other rows must agree."""
    _, first, own = np.unique(members.vertices, return_index=True, return_inverse=True)
    place = members.table.place
    for term, values in members.terms.items():
        filled = np.nan_to_num(values, nan=-1)
        for row in np.flatnonzero(filled != filled[first][own])[:1].tolist():
            kind = "client" if members.role == "clients" else "facility"
            raise InputError(
                f"{place(row)}{kind} {listing(network.names(members.vertices[[row]]))} is also on "
                f"{place(first[own[row]]).removesuffix(': ')}, with another {term}: in a table of "
                "distances, give it the same on every line"
            )
    return members.take(np.sort(first))


def _best_on_each_vertex(network: Network, sites: Members, usual: Mapping[str, float]) -> Ints:
    """Of the sites on a vertex, the cheapest and then the nearest. `usual` fills empty cells."""
    table, vertices = sites.table, sites.vertices
    own = {term: np.where(np.isnan(v), usual[term], v) for term, v in sites.terms.items()}
    drawbacks = [-v if term == "max_radius" else v for term, v in own.items()]
    order = np.lexsort([*([] if sites.metres is None else [sites.metres]), *drawbacks, vertices])
    is_best = firsts(vertices[order])
    best = order[is_best][np.cumsum(is_best) - 1]
    # With nothing else to tell them apart, two rows are one facility that contradicts itself.
    are_one = sites.degrees is None and len(table.names) == 1 + len(own)
    for term, values in zip(own, drawbacks, strict=True):
        # The lower exponent is cheaper only beyond the radius 1.
        must_agree = are_one or term == "alpha"
        rivals = values[order] != values[best] if must_agree else values[order] < values[best]
        for i in np.flatnonzero(rivals)[:1]:
            one, other = sorted((int(best[i]), int(order[i])))
            cause = "other values" if are_one else "neither is the better site at every radius"
            raise InputError(
                f"{table.place(other)}vertex {listing(network.names(vertices[[one]]))} is also on "
                f"{row_name(table, one)}, {'with' if are_one else 'and'} {cause}: keep one"
            )
    return np.sort(order[is_best])
