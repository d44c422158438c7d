"""From rows whose ends are numbered to a network: following their directions, or saying not."""

from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Network, simple_arcs
from msrdc_tab.reading.networks.doubts import doubt_service
from msrdc_tab.reading.networks.lengths import FOLLOW, assemble, bad_length
from msrdc_tab.reading.networks.marks import (
    cost_pair,
    direction_columns,
    mark_column,
    marked,
    may_hold_marks,
    may_lead_back,
    may_turn_marks,
)
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import called, plain, reverse_pairs
from msrdc_tab.reading.tables.table import Table


def rows_network(
    table: Table,
    labels: Sequence[Hashable],
    tails: Ints,
    heads: Ints,
    length: int | None,
    reading: Reading,
    *,
    ends: Sequence[int] = (),
    directed: bool | None = None,
) -> Network:
    """The network of a table whose ends are numbered. With no `length` column, it counts hops.

    Args:
        ends: The columns that told which vertices a row joins.
        directed: What the source declares. If nothing, then with `travel` a row goes only one
            way, unless marks say otherwise.
    """
    names, count, given = table.names, len(tails), (tails, heads)
    follows_marks, are_arcs = bool(reading.travel and not directed), directed is None
    doubt_service(table)
    costs = cost_pair(table, length, reading)
    back = costs[1] if costs and costs[0] == length else length
    if follows_marks and (forths := [names[i] for i, j in reverse_pairs(names) if j == length]):
        raise InputError(f"--weight names the lengths of the way back: give {shown(forths[0])}")
    rows, is_back = np.arange(count), np.zeros(count, np.bool_)
    lengths = None if length is None else table.numbers(length)
    if follows_marks:
        _doubt_unused(table, tails, heads, length, reading, ends)
        is_open = _open(table, tails, heads, length, reading, are_arcs)
        is_back, rows = np.divmod(np.flatnonzero(is_open), count or 1)
        tails, heads = np.where(is_back, (heads[rows], tails[rows]), (tails[rows], heads[rows]))
        if lengths is not None and back is not None:
            lengths = np.where(is_back, table.numbers(back)[rows], lengths[rows])

    def fault(i: int) -> str:
        column = (back if is_back[i] else length) or 0
        cause = bad_length(table.column(column)[int(rows[i])], names[column])
        if back != length and not reading.travel:
            cause += f". If negative means closed, {FOLLOW}"
        return f"{cause}. The edges have {listing([name for name in names if name], 30)}"

    network = assemble(
        labels,
        tails,
        heads,
        lengths,
        fault=fault,
        place=lambda i: table.place(int(rows[i])),
        needs_reverses=bool(directed) and not reading.undirected,
        travel=reading.travel,
    )
    if not (directed or reading.says_directions):
        _doubt_directions(table, network, *given, length, are_arcs)
    told = direction_columns(table, length, reading) if follows_marks else []
    network = network.noting(directions=" and ".join(called(names, i) for i in told) or None)
    return accounted(network, table, [*ends, *told], length)


def accounted(network: Network, table: Table, used: Sequence[int], length: int | None) -> Network:
    """The network that remembers which column gave its lengths, and which gave nothing."""
    network = network.read_from("graph", table.account([*used, length]))
    if length is None:
        return network
    table.doubt_thousands(length)
    return network.noting(lengths=called(table.names, length), length_name=table.names[length])


def _open(
    table: Table, tails: Ints, heads: Ints, length: int | None, reading: Reading, are_arcs: bool
) -> Bools:
    """Two rows: whether each row of the table can be travelled as it is written, and back."""
    costs = cost_pair(table, length, reading)
    is_open = marked(table, reading)
    if is_open is None:
        is_open = np.ones((2, len(tails)), np.bool_)
        is_open[1] = costs is not None or not are_arcs
    elif costs is None:
        is_open[1] &= ~_listed_twice(tails, heads, is_open[0] & is_open[1])
    if costs is not None:
        for side, column in zip(is_open, costs, strict=True):
            values, is_empty = table.numbers(column), table.is_missing(column)
            for row in np.flatnonzero(is_empty & side)[:1].tolist():
                warn(
                    f"{table.place(row)}{shown(table.names[column])} is empty, and all such "
                    "directions are taken as closed: write -1 to confirm it, or give the length"
                )
            side &= ~(is_empty | (values < 0) | (values == np.inf))
    elif length is not None and plain(table.names[length]) == "cost":
        # pgRouting's tables need no reverse_cost.
        is_closed = table.numbers(length) < 0
        for row in np.flatnonzero(is_closed)[:1].tolist():
            warn(
                f"{table.place(row)}the cost is negative, and all such edges are taken as closed: "
                "remove them to confirm it"
            )
        is_open &= ~is_closed
    return is_open


def _doubt_unused(
    table: Table,
    tails: Ints,
    heads: Ints,
    length: int | None,
    reading: Reading,
    ends: Sequence[int],
) -> None:
    """Warns of columns that may tell directions, where none was found that does."""
    if reading.direction_column or cost_pair(table, length, reading):
        return
    names, marks = table.names, mark_column(table, reading)
    rest = [i for i in range(len(names)) if i not in (*ends, length, marks)]
    may_tell = [
        names[i]
        for i in rest
        if (may_hold_marks if marks is None else may_turn_marks)(table, i)
        or may_lead_back(table, i, length)
    ]
    # Where rows come in opposite pairs, it is they that tell the directions.
    if may_tell and np.isin(heads << 32 | tails, tails << 32 | heads).mean() <= 0.5:
        assumed = (
            "each row is taken as one-way"
            if marks is None
            else f"only {shown(names[marks])} is followed"
        )
        warn(
            f"{assumed}, but {listing(may_tell)} could tell the directions apart: name marks with "
            "--direction-column and --direction-marks, or lengths with --reverse-weight. "
            f"To confirm it, give --direction-column {'none' if marks is None else names[marks]}"
        )


def _listed_twice(tails: Ints, heads: Ints, goes_back: Bools) -> Bools:
    """The two-way rows whose way back has a row, and perhaps a length, of its own.

    osmnx lists every such street twice. Where few are, opposite rows are different streets.
    """
    goes_back = goes_back & (tails != heads)
    is_twice: Bools = goes_back & np.isin(heads << 32 | tails, (tails << 32 | heads)[goes_back])
    return is_twice if 4 * is_twice.sum() > 3 * goes_back.sum() else np.zeros_like(is_twice)


def _doubt_directions(
    table: Table, network: Network, tails: Ints, heads: Ints, length: int | None, are_arcs: bool
) -> None:
    """Warns if a network was read as undirected from rows that tell directions."""
    sign = sign_of_marks(table, length)
    if sign is None and are_arcs and len(network.tails) < len(tails):
        lengths = np.ones(len(tails)) if length is None else table.numbers(length)
        sign = _sign_of_arcs(network.labels, tails, heads, lengths)
    if sign is not None:
        warn(f"{sign}: {FOLLOW}, or --undirected (undirected=True) to confirm this")


def sign_of_marks(table: Table, length: int | None) -> str | None:
    """Where the marks of a table tell two directions apart, for a warning. None if nowhere."""
    names, assumed = table.names, "but every edge is taken to go both ways"
    with suppress(InputError):
        if costs := cost_pair(table, length, Reading()):
            forth, back = (table.numbers(i) for i in costs)
            for row in np.flatnonzero((forth != back) & ~np.isnan(forth))[:1].tolist():
                there, back_again = (shown(names[i]) for i in costs)
                return f"{table.place(row)}{back_again} differs from {there}, {assumed} alike"
    try:
        is_open = marked(table, Reading())
    except InputError:
        return f"there are one-way marks, {assumed}"
    if is_open is None or is_open.all():
        return None
    rows = np.flatnonzero(~is_open.all(axis=0))
    more = f" ({len(rows):,} are)" if len(rows) > 1 else ""
    return f"{table.place(int(rows[0]))}this edge is marked as one-way{more}, {assumed}"


def _sign_of_arcs(
    labels: Sequence[Hashable], tails: Ints, heads: Ints, lengths: Floats
) -> str | None:
    low, high, ways = simple_arcs(tails, heads, lengths)
    has_both = np.isfinite(ways).all(axis=0)
    for i in np.flatnonzero(has_both & (ways[0] != ways[1]))[:1].tolist():
        return (
            f"the length from {shown(labels[low[i]])} to {shown(labels[high[i]])} is "
            f"{ways[0, i]:.12g}, and back it is {ways[1, i]:.12g}. The shorter is taken for both"
        )
    twice = int(has_both.sum())
    if max(3, len(low) / 10) <= twice < len(low):
        return (
            f"{twice:,} edges are listed in both directions and {len(low) - twice:,} in only one, "
            "but all are taken to go both ways"
        )
    return None
