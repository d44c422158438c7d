"""Where the edges of a table start, and whether a header stands above them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import end_pairs, is_length, numbered_pairs, plain
from msrdc_tab.reading.tables.delimited import Row
from msrdc_tab.reading.tables.limits import MAX_COLUMNS, check_limit
from msrdc_tab.reading.tables.values import looks_numeric

_MISSING = {"", "na", "nan", "null", "none", "inf", "infinity"}


class Layout(NamedTuple):
    header: Row | None
    body: Sequence[Row]
    """The first rows of edges."""
    certain: bool = True
    """False if the header might be an edge. It is not, unless its names turn up as labels."""


def find_layout(rows: Sequence[Row], reading: Reading) -> Layout:
    """Tells title, header and edges apart, in the first rows of a table."""
    check_limit(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS, "columns")
    if layout := _counted_columns(rows):
        return layout
    for i, row in enumerate(rows[:20]):
        if is_header(row.cells, reading) and _are_titles(rows[:i], row.cells, rows[i + 1 :]):
            asked = reading.source is not None
            return Layout(row, rows[i + 1 :], asked or len(row.cells) > 2 or len(row.cells[0]) > 1)
    start = next((i for i, row in enumerate(rows) if _filled(row) > 1), 0)
    if start and len(rows[start].cells) == 2 and not _might_be_header(rows[start:]):
        # Among bare pairs, a single word is as likely an isolated vertex as a title.
        start = start if all(" " in row.cells[-1] for row in rows[:start]) else 0
    if _might_be_header(rows[start:]):
        return Layout(rows[start], rows[start + 1 :], certain=False)
    return Layout(None, rows[start:])


def with_row_names(layout: Layout, is_quoted: bool, separator: str) -> Layout:
    """The layout with a name for the column of row numbers, which R's `write.table` gives none."""
    header, body, _ = layout
    if header is None or {len(row.cells) for row in body} != {len(header.cells) + 1}:
        return layout
    names = [row.cells[0] for row in body]
    # With commas, one field too many is more often a decimal comma.
    counts = separator != "," and names == [str(i) for i in range(1, len(names) + 1)]
    if counts or (is_quoted and all(map(str.isdecimal, names)) and len(set(names)) == len(names)):
        return layout._replace(header=Row(header.line, ["", *header.cells]))
    return layout


def is_header(cells: Sequence[str], reading: Reading) -> bool:
    """Whether these are the usual names of columns, or the ones that the user gave."""
    if len(cells) < 2:
        return False
    if _is_unmistakable(cells):
        return True
    names = {plain(cell) for cell in cells}
    asked = [name for name in (reading.source, reading.target, reading.weight) if name]
    if any(plain(name) in names and not name.isdigit() for name in asked):
        return True
    if any(map(looks_numeric, cells)):
        return False
    return bool(end_pairs(cells)) or (len(cells) > 2 and any(map(is_length, cells)))


def _counted_columns(rows: Sequence[Row]) -> Layout | None:
    """The header 0, 1, 2 that pandas writes for unnamed columns, where it cannot be an edge."""
    names = rows[0].cells if len(rows) > 1 else []
    has_index = names[:1] == [""] and all(row.cells[0] for row in rows[1:])
    counted = names[has_index:]
    if len(counted) < 2 or counted != [str(i) for i in range(len(counted))]:
        return None
    if has_index:
        return Layout(Row(rows[0].line, ["index", "source", "target", *counted[2:]]), rows[1:])
    if any(looks_numeric(cell) for row in rows[1:] for cell in row.cells[:2]):
        return None
    return Layout(None, rows[1:])


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_unmistakable(names: Sequence[str]) -> bool:
    spelled = {plain(name) for name in names}
    if {"from", "to"} <= spelled or {"source", "target"} <= spelled:
        return True
    return bool(end_pairs(names)) and any(map(is_length, names))


def _are_titles(above: Sequence[Row], names: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether the rows above a header are no edges, which must never be skipped."""
    edges = [
        row
        for row in above
        if 2 <= _filled(row) <= len(row.cells) <= len(names)
        and (_filled(row) == len(names) or any(map(looks_numeric, row.cells[2:])))
    ]
    if not edges:
        return True
    # A title such as "Mains network 2026" has the shape of an edge, but names no vertex.
    seen = {cell for row in below for cell in row.cells}
    words = {cell for row in edges for cell in row.cells[:2]}
    return len(edges) <= 3 and _is_unmistakable(names) and seen.isdisjoint(words)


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
