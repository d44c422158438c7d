"""Tables of edges in text, and the rows of a spreadsheet."""

from collections.abc import Callable, Sequence
from itertools import islice, permutations

import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import choose_ends, choose_length, end_pairs, numbers_as_names
from msrdc_tab.inputs.frames import columns_network, named_length
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.readers import delimited
from msrdc_tab.readers.delimited import SAMPLE, Row
from msrdc_tab.readers.header import Layout, find_layout, is_header
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.reading import Reading
from msrdc_tab.readers.values import looks_numeric, plain_integers

Splitter = Callable[[int, int], tuple[pl.DataFrame, Ints]]
"""From the first line of edges and the number of columns, the columns and each row's line."""


def read_text(text: str, reading: Reading) -> Network:
    """The network of CSV, TSV or a list with blanks between its fields."""
    separator = delimited.find_separator(text)
    layout = find_layout(list(islice(delimited.split_rows(text, separator), SAMPLE)), reading)
    if layout.header is None and layout.body:
        layout = layout._replace(header=_commented_header(text, separator, layout.body[0], reading))

    def split(first: int, width: int) -> tuple[pl.DataFrame, Ints]:
        return delimited.split_columns(text, separator, first, width)

    return _network(layout, split, Notation(reading.decimal, separator, layout.body), reading)


def read_rows(rows: Sequence[Row], reading: Reading) -> Network:
    """The network of rows that are already split."""

    def split(first: int, width: int) -> tuple[pl.DataFrame, Ints]:
        return delimited.frame_of((row for row in rows if row.line >= first), width)

    layout = find_layout(rows[:SAMPLE], reading)
    return _network(layout, split, Notation(reading.decimal, rows=rows), reading)


def pick_length(
    names: Sequence[str],
    ends: tuple[int, int],
    is_numeric: Callable[[int], bool],
    reading: Reading,
) -> int | None:
    """The place of the lengths. None counts hops: when asked, or if there are only the ends."""
    if reading.weight is not None:
        return named_length(names, ends, reading.weight)
    if reading.hops or len(names) == 2:
        return None
    return choose_length(names, ends, is_numeric, any_name=True)


def _commented_header(text: str, separator: str, first: Row, reading: Reading) -> Row | None:
    """A header like "# u v weight" just above the edges."""
    above = [line for line in islice(delimited.lines_of(text), first.line - 1) if line.strip()]
    if not above:
        return None
    names = above[-1].lstrip("#%/ ")
    row = delimited.make_row(first.line - 1, names.split(None if separator == " " else separator))
    return row if len(row.cells) == len(first.cells) and is_header(row.cells, reading) else None


def _network(layout: Layout, split: Splitter, notation: Notation, reading: Reading) -> Network:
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

    def is_numeric(i: int) -> bool:
        values = [row.cells[i] for row in sample if i < len(row.cells) and row.cells[i]]
        return 2 * sum(map(looks_numeric, values)) >= max(len(values), 1)

    ends = choose_ends(names, reading.source, reading.target)
    frame, lines = split(sample[0].line, width)
    length = pick_length(names, ends, is_numeric, reading)
    frame.columns = _distinct(names)

    def place(row: int) -> str:
        return f"line {lines[row]}: "

    lengths = None if length is None else notation.numbers(frame.to_series(length), length, lines)
    sources = plain_integers(frame.to_series(ends[0]))
    targets = None if sources is None else plain_integers(frame.to_series(ends[1]))
    if sources is not None and targets is not None:
        frame.replace_column(ends[0], sources).replace_column(ends[1], targets)
    else:
        _check_spelling(frame, ends)
        if header and (length is None or not certain):
            _check_header(header, frame, ends, certain, lines)
    return columns_network(frame, ends, length, place, lengths)


def _distinct(names: Sequence[str]) -> list[str]:
    return list(names) if len(set(names)) == len(names) else numbers_as_names(len(names))


def _check_spelling(frame: pl.DataFrame, ends: tuple[int, int]) -> None:
    """Refuses ends saved as 2 in one column and as 2.0 in the other: no two edges would chain."""
    for whole, other in permutations(map(frame.to_series, ends)):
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
