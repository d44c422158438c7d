"""The directions of the rows of a table of edges: following their marks, or saying they are not."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Network, simple_arcs
from msrdc_tab.inputs.columns import is_mark, is_two_way, plain, reverse_pairs
from msrdc_tab.inputs.doubts import NO, YES
from msrdc_tab.inputs.lengths import FOLLOW, assemble, bad_length, shown
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import MISSING, Table, texts_of

_FORTH, _BACK, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)
_MARKS = {
    **dict.fromkeys((*YES, "ft", "forward"), _FORTH),
    **dict.fromkeys(("-1", "reverse", "reversed", "tf", "backward"), _BACK),
    **dict.fromkeys((*NO, "", "b", "both", "unknown", "alternating", "reversible"), _BOTH),
}
"""Whether a mark lets one go from the first end to the second, and back."""
_DIRECTIONS = ("direction", "dir")
"""The names of columns that may hold marks, or points of the compass."""
_IMPLIED = {"junction": "roundabout", "highway": "motorway"}
"""The tags that make a street of OpenStreetMap one-way if it has no mark."""


def rows_network(
    table: Table,
    labels: Sequence[Hashable],
    tails: Ints,
    heads: Ints,
    length: int | None,
    reading: Reading,
    *,
    are_arcs: bool = True,
) -> Network:
    """The network of a table whose ends are numbered. With no `length` column, it counts hops.

    `are_arcs` says that with `travel` a row goes only one way, unless marks say otherwise.
    """
    names, count = table.names, len(tails)
    pairs = reverse_pairs(names)
    back = None if length is None else dict(pairs).get(length, length)
    if reading.travel and (forths := [names[i] for i, j in pairs if j == length]):
        raise InputError(f"--weight names the lengths of the way back: give {shown(forths[0])}")
    rows, is_back = np.arange(count), np.zeros(count, np.bool_)
    lengths = None if length is None else table.numbers(length)
    if reading.travel is not None:
        is_back, rows = np.divmod(
            np.flatnonzero(_open(table, tails, heads, length, are_arcs)), count or 1
        )
        tails, heads = np.where(is_back, (heads[rows], tails[rows]), (tails[rows], heads[rows]))
        if lengths is not None and back is not None:
            lengths = np.where(is_back, table.numbers(back)[rows], lengths[rows])

    def fault(i: int) -> str:
        column = (back if is_back[i] else length) or 0
        cause = bad_length(table.column(column)[int(rows[i])], names[column])
        hint = (
            f". If negative means closed, {FOLLOW}" if back != length and not reading.travel else ""
        )
        return f"{cause}. The columns are {listing(names)}{hint}"

    return assemble(
        labels,
        tails,
        heads,
        lengths,
        fault=fault,
        place=lambda i: table.place(int(rows[i])),
        travel=reading.travel,
    )


def has_marks(names: Sequence[str]) -> bool:
    is_named = any(is_mark(name) or plain(name) in _DIRECTIONS for name in names)
    return is_named or bool(reverse_pairs(names))


def _open(table: Table, tails: Ints, heads: Ints, length: int | None, are_arcs: bool) -> Bools:
    """Two rows: whether each row of the table can be travelled as it is written, and back."""
    costs = _costs(table, length)
    is_open = _marked(table)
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


def _costs(table: Table, length: int | None) -> tuple[int, int] | None:
    """The columns whose signs say what is open, such as pgRouting's cost and reverse_cost."""
    pairs = reverse_pairs(table.names)
    return next((pair for pair in pairs if pair[0] == length), pairs[0] if pairs else None)


def _marked(table: Table) -> Bools | None:
    """`_open` by the column of one-way marks, if there is one."""
    places = [i for i, name in enumerate(table.names) if is_mark(name)] or [
        i
        for i, name in enumerate(table.names)
        if plain(name) in _DIRECTIONS
        and {"both", "forward", "backward"} & set(map(_word, texts_of(table.column(i)).unique()))
    ]
    if not places:
        return None
    # osm2pgrouting has codes of its own in one_way, beside the words in oneway.
    place = min(places, key=lambda i: len(table.names[i]))
    marks = texts_of(table.column(place))
    written = marks.unique(maintain_order=True).to_list()
    words = [_word(mark) for mark in written]
    meanings = dict(_MARKS)
    if is_two_way(table.names[place]):
        meanings = dict.fromkeys(YES, _BOTH) | dict.fromkeys(NO, _FORTH)
    elif "b" in words:  # Geofabrik's: from the first end, towards it, or both.
        meanings |= {"f": _FORTH, "t": _BACK}
    elif {"ft", "tf"} & set(words):  # ArcGIS's, where N is no travel.
        meanings["n"] = _NEITHER
    for mark, word in zip(written, words, strict=True):
        is_unclear = mark in ("F", "T") and "b" not in words
        if word not in meanings or is_unclear:
            raise InputError(
                f"{table.place(marks.index_of(mark) or 0)}it is unclear what {shown(mark)} under "
                f"{shown(table.names[place])} means: write yes, no, or -1 for one way backwards"
            )
    kinds = marks.cast(pl.Enum(written)).to_physical().to_numpy()
    is_open: Bools = np.array([meanings[word] for word in words], np.bool_).reshape(-1, 2)[kinds].T
    is_unmarked = np.array([not word for word in words], np.bool_)[kinds]
    for i, name in enumerate(table.names):
        if tag := _IMPLIED.get(plain(name)):
            is_open[1] &= ~(is_unmarked & (texts_of(table.column(i)) == tag).to_numpy())
    return is_open


def _word(mark: str) -> str:
    """A mark without case or decimals. Where osmnx has merged both kinds, one-way prevails."""
    word = re.sub(r"[.,]0+$", "", mark.lower().replace("\u2212", "-"))
    if word in ("[false, true]", "[true, false]"):
        return "true"
    return "" if word in MISSING else word


def _listed_twice(tails: Ints, heads: Ints, goes_back: Bools) -> Bools:
    """The two-way rows whose way back has a row, and perhaps a length, of its own.

    osmnx lists every such street twice. Where few are, opposite rows are different streets.
    """
    goes_back = goes_back & (tails != heads)
    is_twice: Bools = goes_back & np.isin(heads << 32 | tails, (tails << 32 | heads)[goes_back])
    return is_twice if 4 * is_twice.sum() > 3 * goes_back.sum() else np.zeros_like(is_twice)


def doubt_directions(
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
        if costs := _costs(table, length):
            forth, back = (table.numbers(i) for i in costs)
            for row in np.flatnonzero((forth != back) & ~np.isnan(forth))[:1].tolist():
                there, back_again = (shown(names[i]) for i in costs)
                return f"{table.place(row)}{back_again} differs from {there}, {assumed} alike"
    try:
        is_open = _marked(table)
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
