"""Tables of edges in text, and the rows of a spreadsheet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice, permutations
from typing import Any

import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.choice import choose_ends, choose_length
from msrdc_tab.inputs.columns import end_pairs, numbers_as_names
from msrdc_tab.inputs.frames import columns_network
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.inputs.matrices import ASK
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import Table
from msrdc_tab.readers import delimited, matrix, strays
from msrdc_tab.readers.delimited import SAMPLE, Row
from msrdc_tab.readers.header import Layout, find_layout, is_header, with_row_names
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.values import doubt_thousands, looks_numeric, plain_integers, saved_floats

Splitter = Callable[[int, int], tuple[pl.DataFrame, Ints]]
"""From the first line of edges and the number of columns, the columns and each row's line."""


@dataclass(frozen=True, kw_only=True)
class _Written(Table):
    """A table of text, whose numbers may have any decimal mark."""

    parse: Callable[[int], Floats]

    def numbers(self, i: int) -> Floats:
        return self.parse(i)

    def _is_number(self, value: Any) -> bool:
        return looks_numeric(value)


def read_text(text: str, reading: Reading) -> Network:
    """The network of CSV, TSV or a list with blanks between its fields."""
    separator = delimited.find_separator(text)
    sample = list(islice(delimited.split_rows(text, separator), SAMPLE))
    if _is_matrix(sample, reading):
        return matrix.read_matrix(list(delimited.split_rows(text, separator)), separator, reading)

    def split(first: int, width: int) -> tuple[pl.DataFrame, Ints]:
        return delimited.split_columns(text, separator, first, width)

    with _suggesting_matrix(sample, reading):
        layout = find_layout(sample, reading)
        if layout.header is None and layout.body:
            header = _commented_header(text, separator, layout.body[0], reading)
            layout = layout._replace(header=header)
        elif layout.body:
            first = next(islice(delimited.lines_of(text), layout.body[0].line - 1, None))
            layout = with_row_names(layout, first.startswith('"'), separator)
        skipped = chain(_titles(sample, layout), strays.comments(text, separator))
        notation = Notation(reading.decimal, separator, layout.body)
        return _network(layout, split, notation, skipped, reading)


def read_rows(rows: Sequence[Row], reading: Reading) -> Network:
    """The network of rows that are already split."""
    sample = rows[:SAMPLE]
    if _is_matrix(sample, reading):
        return matrix.read_matrix(rows, "", reading)

    def split(first: int, width: int) -> tuple[pl.DataFrame, Ints]:
        return delimited.frame_of((row for row in rows if row.line >= first), width)

    with _suggesting_matrix(sample, reading):
        layout = find_layout(sample, reading)
        notation = Notation(reading.decimal, rows=rows)
        return _network(layout, split, notation, _titles(sample, layout), reading)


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


def _network(
    layout: Layout, split: Splitter, notation: Notation, skipped: Iterable[Row], reading: Reading
) -> Network:
    header, sample, certain = layout
    if not sample:
        raise InputError("there are no edges: give one a row, as source, target and length")
    width = len(header.cells) if header else max(len(row.cells) for row in sample)
    if width < 2:
        raise InputError(
            f"line {sample[0].line}: {shown(sample[0].cells[0])} is one field, and an edge needs "
            "two ends: separate them by a comma, semicolon, tab, bar or blank"
        )
    names = header.cells if header else numbers_as_names(width)
    frame, lines = split(sample[0].line, width)
    ends = choose_ends(names, reading, frame.to_series)
    table = _Written(
        names,
        frame.to_series,
        lambda row: f"line {lines[row]}: ",
        parse=cache(lambda i: notation.numbers(frame.to_series(i), i, lines)),
    )
    length = choose_length(table, ends, reading)
    sides = [ends[:1], ends[1:]] if reading.is_long else [ends]
    are_integers = [_make_integers(frame, side) for side in sides]
    if not any(are_integers):
        if not reading.is_long:
            _check_spelling([frame.to_series(i).alias(names[i]) for i in ends])
        if header and (length is None or not certain):
            _check_header(header, frame, ends, certain, lines)
    if header is None and not reading.is_long:
        strays.doubt_first_row(sample[0], table, ends)
    network = columns_network(table, ends, length, reading)
    if length is not None and reading.decimal is None:
        doubt_thousands(table.column(length), table.numbers(length), table.place)
    strays.doubt_margins(table, ends, length)
    if not reading.is_long:
        strays.doubt_marked_rows(table, ends, network, start=header is None)
    strays.doubt_skipped(skipped, width, ends, length, network)
    return network


def _make_integers(frame: pl.DataFrame, places: Sequence[int]) -> bool:
    """Replaces these columns of labels by integers, if one rule takes them all."""
    for rule in (plain_integers, saved_floats):
        columns = {}
        for i in places:
            if (column := rule(frame.to_series(i))) is None:
                break
            columns[i] = column
        else:
            for i, column in columns.items():
                frame.replace_column(i, column)
            return True
    return False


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


def _check_header(
    header: Row, frame: pl.DataFrame, ends: tuple[int, int], certain: bool, lines: Ints
) -> None:
    """Refuses a header that may be an edge, and an edge that is the header again."""
    names = [header.cells[i] for i in ends]
    sources, targets = (frame.to_series(i) for i in ends)
    again = ((sources == names[0]) & (targets == names[1])).arg_true()
    if len(again) and end_pairs(names):
        raise InputError(f"line {lines[again[0]]}: the header stands here again: remove it")
    if not certain and (sources.is_in(names).any() or targets.is_in(names).any()):
        raise InputError(
            f"line {header.line}: {listing(header.cells)} may be the header or an edge, as "
            "vertices have these names: start the file with a header such as source,target,weight"
        )
