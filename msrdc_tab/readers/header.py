"""Where the edges of a table start, and whether a header stands above them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from msrdc_tab.model.columns import end_pairs, is_length, numbered_pairs, plain
from msrdc_tab.readers.delimited import Row
from msrdc_tab.readers.reading import Reading
from msrdc_tab.readers.values import looks_numeric

_MISSING = {"", "na", "nan", "null", "none", "inf", "infinity"}


class Layout(NamedTuple):
    header: Row | None
    body: Sequence[Row]
    """The first rows of edges."""
    certain: bool = True
    """False if the header might be an edge. It is not, unless its names turn up as labels."""


def find_layout(rows: Sequence[Row], reading: Reading) -> Layout:
    """Tells title, header and edges apart, in the first rows of a table."""
    for i, row in enumerate(rows):
        if is_header(row.cells, reading) and _are_titles(rows[:i], row.cells):
            asked = reading.source is not None
            return Layout(row, rows[i + 1 :], asked or len(row.cells) > 2 or len(row.cells[0]) > 1)
        if i >= 20:
            break
    start = next((i for i, row in enumerate(rows) if _filled(row) > 1), 0)
    if start and len(rows[start].cells) == 2 and not _might_be_header(rows[start:]):
        # Among bare pairs, a single word is as likely an isolated vertex as a title.
        start = start if all(" " in row.cells[-1] for row in rows[:start]) else 0
    if _might_be_header(rows[start:]):
        return Layout(rows[start], rows[start + 1 :], certain=False)
    return Layout(None, rows[start:])


def is_header(cells: Sequence[str], reading: Reading) -> bool:
    """Whether these are the usual names of columns, or the ones that the user gave."""
    if len(cells) < 2:
        return False
    names = {plain(cell) for cell in cells}
    if {"from", "to"} <= names or {"source", "target"} <= names:
        return True
    asked = [name for name in (reading.source, reading.target, reading.weight) if name]
    if any(plain(name) in names and not name.isdigit() for name in asked):
        return True
    if any(map(looks_numeric, cells)):
        return False
    return bool(end_pairs(cells)) or (len(cells) > 2 and any(map(is_length, cells)))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _are_titles(rows: Sequence[Row], names: Sequence[str]) -> bool:
    """Whether the rows above a header cannot be edges, which must never be skipped."""
    if len(names) == 2:
        return all(len(row.cells) != 2 or _filled(row) == 1 for row in rows)
    lengths = [i for i, name in enumerate(names) if is_length(name)] or range(2, len(names))
    edges = [
        row
        for row in rows
        if 3 <= _filled(row) <= len(row.cells) <= len(names)
        and any(looks_numeric(row.cells[i]) for i in lengths if i < len(row.cells))
    ]
    return not edges and sum(len(row.cells) == 2 for row in rows) <= 10


def _might_be_header(rows: Sequence[Row]) -> bool:
    """Whether the first row has words of its own where the others have numbers."""
    if len(rows) < 2:
        return False
    names, below = rows[0].cells, [row.cells for row in rows[1:]]
    seen = {cell for cells in below for cell in cells}
    if any(looks_numeric(name) or (name and name in seen) for name in names):
        return False
    if len(names) == 2 and numbered_pairs(names):
        alike = re.compile(re.escape(names[0][:-1]) + r"([0-9]+|.)")
        if not any(map(alike.fullmatch, seen)):
            return True
    for i, name in enumerate(names):
        values = [cells[i] for cells in below if i < len(cells)]
        numbers = sum(map(looks_numeric, values))
        enough = numbers == len(below) if len(names) == 2 else 2 * numbers > len(values)
        if enough and plain(name) not in _MISSING and not name[0].isdigit():
            return True
    return False
