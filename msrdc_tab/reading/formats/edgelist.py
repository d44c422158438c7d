"""Tables of edges in text, and the rows of a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice, permutations

import polars as pl

from msrdc_tab.base.errors import InputError, listing, shown
from msrdc_tab.base.network import Network
from msrdc_tab.reading.formats import matrix, strays
from msrdc_tab.reading.formats.header import Layout, find_layout, is_header, with_row_names
from msrdc_tab.reading.networks.choice import choose_ends, choose_length
from msrdc_tab.reading.networks.edges import columns_network
from msrdc_tab.reading.networks.matrices import ASK
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables import delimited
from msrdc_tab.reading.tables.columns import end_pairs
from msrdc_tab.reading.tables.delimited import Row
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import plain_integers, saved_floats


def read_grid(grid: Grid, reading: Reading) -> Network:
    """The network of a sheet, or of CSV, TSV or a list with blanks between its fields."""
    sample, text, separator = grid.head, grid.text, grid.separator
    if _is_matrix(sample, reading):
        network = matrix.read_matrix(list(grid.rows()), separator, reading)
        return network.read_from("graph", grid.source)
    with _suggesting_matrix(sample, reading):
        layout = find_layout(sample, reading)
        if text and layout.body and layout.header is None:
            header = _commented_header(text, separator, layout.body[0], reading)
            layout = layout._replace(header=header)
        elif text and layout.body:
            first = next(islice(delimited.lines_of(text), layout.body[0].line - 1, None))
            layout = with_row_names(layout, first.startswith('"'), separator)
        skipped = chain(_titles(sample, layout), strays.comments(text, separator))
        return _network(grid, layout, skipped, reading)


def _is_matrix(sample: Sequence[Row], reading: Reading) -> bool:
    names_columns = reading.source or reading.target or reading.weight
    return reading.is_wide or (
        not (names_columns or reading.is_long) and matrix.is_square_matrix(sample)
    )


@contextmanager
def _suggesting_matrix(sample: Sequence[Row], reading: Reading) -> Iterator[None]:
    """Adds the other way to read it to an error about a table of numbers with no usual header."""
    try:
        yield
    except InputError as error:
        is_wide = any(len(row.cells) > 3 or not row.cells[0] for row in sample)
        has_ends = reading.source or any(
            len(row.cells[i]) > 1 for row in sample for i, _ in end_pairs(row.cells[:20])
        )
        if is_wide and not (has_ends or reading.is_long) and matrix.resembles_matrix(sample):
            raise InputError(f"{error}. {ASK}") from None
        raise


def _titles(sample: Sequence[Row], layout: Layout) -> list[Row]:
    """The rows above the table, but for the header 0, 1, 2 that pandas writes."""
    top = layout.header or next(iter(layout.body), None)
    above = [row for row in sample if top and row.line < top.line]
    return [row for row in above if row.cells != [str(i) for i in range(len(row.cells))]]


def _commented_header(text: str, separator: str, first: Row, reading: Reading) -> Row | None:
    """A header like "# u v weight" just above the edges."""
    above = [line for line in islice(delimited.lines_of(text), first.line - 1) if line.strip()]
    if not above:
        return None
    names = above[-1].lstrip("#%/ ")
    row = delimited.make_row(first.line - 1, names.split(None if separator == " " else separator))
    return row if len(row.cells) == len(first.cells) and is_header(row.cells, reading) else None


def _network(grid: Grid, layout: Layout, skipped: Iterable[Row], reading: Reading) -> Network:
    header, sample, certain = layout
    if not sample:
        raise InputError("there are no edges: give one a row, as source, target and length")
    width = len(header.cells) if header else max(len(row.cells) for row in sample)
    if width < 2:
        raise InputError(
            f"line {sample[0].line}: {shown(sample[0].cells[0])} is one field, and an edge needs "
            "two ends: separate them by a comma, semicolon, tab, bar or blank"
        )
    table = grid.table(header, sample)
    ends = choose_ends(table, reading)
    length = choose_length(table, ends, reading)
    sides = [ends[:1], ends[1:]] if reading.is_long else [ends]
    integers = {i: column for side in sides for i, column in _integers(table, side).items()}
    if integers:
        texts = table.column
        table = replace(table, column=lambda i: integers[i] if i in integers else texts(i))
    else:
        if not reading.is_long:
            _check_spelling([table.column(i).alias(table.names[i]) for i in ends])
        if header and (length is None or not certain):
            _check_header(header, table, ends, certain)
    if header is None and not reading.is_long:
        strays.doubt_first_row(sample[0], table, ends)
    network = columns_network(table, ends, length, reading)
    strays.doubt_margins(table, ends, length)
    if not reading.is_long:
        strays.doubt_marked_rows(table, ends, network, start=header is None)
    strays.doubt_skipped(skipped, width, ends, length, network)
    return network


def _integers(table: Table, places: Sequence[int]) -> dict[int, pl.Series]:
    """These columns of labels as integers, if one rule takes them all."""
    for rule in (plain_integers, saved_floats):
        columns = {i: c for i in places if (c := rule(table.column(i))) is not None}
        if len(columns) == len(places):
            return columns
    return {}


def _check_spelling(ends: Sequence[pl.Series]) -> None:
    """Refuses ends saved as 2 in one column and as 2.0 in the other: no two edges would chain."""
    for whole, other in permutations(ends):
        if other.str.ends_with(".0").all() and plain_integers(whole) is not None:
            same = other.filter(other.str.strip_suffix(".0").is_in(whole.implode()))
            if len(same):
                raise InputError(
                    f"the column {shown(other.name)} writes {same[0]} where {shown(whole.name)} "
                    f"writes {same[0][:-2]}, and those are two vertices: save both as integers"
                )


def _check_header(header: Row, table: Table, ends: tuple[int, int], certain: bool) -> None:
    """Refuses a header that may be an edge, and an edge that is the header again."""
    names = [header.cells[i] for i in ends]
    sources, targets = (table.column(i) for i in ends)
    again = ((sources == names[0]) & (targets == names[1])).arg_true()
    if len(again) and end_pairs(names):
        raise InputError(f"{table.place(again[0])}the header stands here again: remove it")
    if not certain and (sources.is_in(names).any() or targets.is_in(names).any()):
        raise InputError(
            f"line {header.line}: {listing(header.cells)} may be the header or an edge, as "
            "vertices have these names: start the file with a header such as source,target,weight"
        )
