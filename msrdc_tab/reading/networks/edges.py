"""From columns of edges to a network, without a loop over the rows."""

from collections.abc import Hashable, Sequence

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.choice import choose_ends, choose_length
from msrdc_tab.reading.networks.doubts import doubt_service, doubt_spellings
from msrdc_tab.reading.networks.oneway import accounted, rows_network
from msrdc_tab.reading.networks.pairs import ASK, pairs_network, resembles_pairs
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import called
from msrdc_tab.reading.tables.shapes import shape_column
from msrdc_tab.reading.tables.table import Table


def table_network(table: Table, reading: Reading) -> Network:
    """The network of a table with one edge a row."""
    ends = choose_ends(table, reading)
    return columns_network(table, ends, choose_length(table, ends, reading), reading)


def columns_network(
    table: Table, ends: tuple[int, int], length: int | None, reading: Reading
) -> Network:
    """The network in these columns. With no `length`, it counts hops."""
    names, place = table.names, table.place
    sources, targets = (table.column(i).alias(storable(names[i])) for i in ends)
    for column in (sources, targets):
        gaps = column.is_null() if column.has_nulls() else None
        if column.dtype.is_float():
            gaps = column.fill_nan(None).is_null()
        if gaps is not None and gaps.any():
            raise InputError(
                f"{place(gaps.arg_true()[0])}{shown(column.name)} is empty, and an edge needs two "
                "ends: fill it in or remove the row. An isolated vertex is an edge to itself"
            )
    if reading.is_long:
        doubt_service(table)
        sides = [_numbered(column, column)[:2] for column in (sources, targets)]
        for ids, _ in sides:
            doubt_spellings(ids, lambda _: "")
        network = pairs_network(table, ends, sides, length, reading)
        return accounted(network, table, ends, length)
    labels, tails, heads = _numbered(sources, targets)
    may_be_pairs = resembles_pairs(names, ends, tails, heads)
    try:
        network = rows_network(table, labels, tails, heads, length, reading, ends=ends)
    except InputError as error:
        raise InputError(f"{error}. {ASK}" if may_be_pairs else str(error)) from None
    if may_be_pairs and (not reading.says_directions or _are_apart(table, length, tails, heads)):
        warn(
            "the rows are taken as the edges of one network, in which every id is both a client "
            f"and a facility, and a way may lead through others. {ASK}"
        )

    def first_row(label: str) -> str:
        vertex = labels.index(label)
        return place(int(np.argmax((tails == vertex) | (heads == vertex))))

    doubt_spellings(labels, first_row)
    return network.noting(
        ends=f"{called(names, ends[0])} and {called(names, ends[1])}",
        has_lines=table.shapes is not None or shape_column(table) is not None,
    )


def _are_apart(table: Table, length: int | None, tails: Ints, heads: Ints) -> bool:
    """Whether two columns count different things: they share no id, or one is far from itself."""
    is_far = length is not None and (table.numbers(length)[tails == heads] > 0).any()
    return bool(is_far or not np.isin(tails, heads).any())


def _numbered(sources: pl.Series, targets: pl.Series) -> tuple[Sequence[Hashable], Ints, Ints]:
    """The labels, and the ends as places among them."""
    count = len(sources)
    if not count:
        return [], np.zeros(0, np.int64), np.zeros(0, np.int64)
    sources, targets = _simplest(sources), _simplest(targets)
    if sources.dtype == targets.dtype == pl.Int64:
        labels, vertices = _number_integers(np.append(sources.to_numpy(), targets.to_numpy()))
        return labels, vertices[:count], vertices[count:]
    is_text = sources.dtype == pl.String, targets.dtype == pl.String
    if is_text[0] != is_text[1] and pl.Object not in (sources.dtype, targets.dtype):
        raise InputError(
            f"{shown(sources.name)} holds {sources.dtype} but {shown(targets.name)} holds "
            f"{targets.dtype}, so no label could be in both: cast them to one type. {ASK}"
        )
    if all(is_text):
        by_row = np.arange(2 * count).reshape(2, count).T.ravel()
        both = sources.clone().append(targets).gather(by_row)
        distinct = both.unique(maintain_order=True)
        vertices = both.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
        return distinct.to_list(), vertices[0::2], vertices[1::2]
    index: dict[Hashable, int] = {}
    try:
        rows = zip(sources.to_list(), targets.to_list(), strict=True)
        pairs = np.array([[index.setdefault(end, len(index)) for end in row] for row in rows])
    except TypeError:
        raise InputError(
            f"{shown(sources.name)} holds {sources.dtype}, which cannot label a vertex: "
            "use integers or text"
        ) from None
    return list(index), pairs[:, 0], pairs[:, 1]


def _simplest(column: pl.Series) -> pl.Series:
    """The labels as Int64 or String, where that loses nothing."""
    if isinstance(column.dtype, pl.Categorical | pl.Enum):
        return column.cast(pl.String)
    if column.dtype != pl.Int64 and (column.dtype.is_integer() or column.dtype.is_float()):
        whole = column.cast(pl.Int64, strict=False)
        if not whole.has_nulls() and (whole.cast(column.dtype) == column).all():
            return whole
    return column


def _number_integers(ends: Ints) -> tuple[Sequence[Hashable], Ints]:
    low, high = int(ends.min()), int(ends.max())
    if high - low > 4 * len(ends):
        labels, vertices = np.unique(ends, return_inverse=True)
        return labels.tolist(), vertices
    ends = ends - low
    present = np.zeros(high - low + 1, np.bool_)
    present[ends] = True
    if present.all():
        return range(low, high + 1), ends
    return (np.flatnonzero(present) + low).tolist(), (np.cumsum(present) - 1)[ends]
