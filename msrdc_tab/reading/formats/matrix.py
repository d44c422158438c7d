"""Matrices of distances in text and spreadsheets."""

import re
from collections.abc import Hashable, Sequence
from itertools import takewhile

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.matrices import holds_labels, matching, matrix_network
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.delimited import SAMPLE, Row
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import (
    MISSING,
    Notation,
    looks_numeric,
    plain_labels,
)


def is_square_matrix(sample: Sequence[Row]) -> bool:
    """Whether the first rows of a table show a square matrix beyond doubt."""
    rows = [row.cells for row in _trimmed(sample)]
    if len(rows) < 3:
        return False
    is_whole = len(sample) < SAMPLE
    names = _column_labels(rows)
    body = rows[1:]
    firsts = [cells[0] for cells in body]
    # The rows past the sample are taken to be the columns that it lacks.
    rest = (
        []
        if is_whole
        else [name for name in names if name not in firsts][len(set(firsts) - set(names)) :]
    )
    order = matching(firsts + rest, names)
    if order is not None and not _is_unlabelled(rows):
        size, diagonal = (
            len(names),
            [cells[i + 1 :][:1] for i, cells in zip(order, body, strict=False)],
        )
        if len(set(firsts)) < len(body) - 1:  # A slip may repeat one label, or spoil one entry.
            return False
        if len(slips := [cells for cells in diagonal if not _all_numbers(cells)]) == 1:
            diagonal.remove(slips[0])
    else:
        has_header = not _all_numbers(rows[0]) or _has_header_of_numbers(rows)
        body = body if has_header else rows
        size, diagonal = len(rows[0]), [cells[i:][:1] for i, cells in enumerate(body)]
        # Three rows of three numbers are more likely edges, unless pandas has numbered them.
        if (size < 4 and not (has_header and rows[0] == ["0", "1", "2"])) or not all(
            map(_all_numbers, body)
        ):
            return False
    return (
        (len(body) == size if is_whole else len(body) <= size)
        and all(_is_nought(cell) for cells in diagonal for cell in cells)
        and resembles_matrix(sample)
    )


def resembles_matrix(sample: Sequence[Row]) -> bool:
    """Whether nearly all is numbers, but for the first row and the first column."""
    body = _trimmed(sample)[1:]
    entries = [cell for row in body for cell in row.cells[1:] if not _is_empty(cell)]
    is_numbers = 4 * sum(map(looks_numeric, entries)) >= 3 * len(entries)
    return is_numbers and any(len(row.cells) > 2 for row in body)


def read_matrix(every_row: Sequence[Row], separator: str, reading: Reading) -> Network:
    """The labels stand in the first row and column. With none, vertices count from 1."""
    rows = _trimmed(every_row)
    if len(rows) < 2:
        raise InputError("a matrix needs a row of labels, and rows of distances below it")
    top, width = rows[0].cells, max(len(row.cells) for row in rows)
    limits.check_limit(len(rows) * width, limits.MAX_EDGES, "entries")
    is_square = reading.matrix in (None, "square")
    names: Sequence[str] = _column_labels([row.cells for row in rows])
    firsts = [row.cells[0] for row in rows[1:]]
    if _is_unlabelled(cells := [row.cells for row in rows]):
        if is_square:
            has_header = len(firsts) == width and _has_header_of_numbers(cells)
        else:
            has_header = _doubt_first_line(rows[0].line, cells)
            _doubt_skipped([row.line for row in every_row if _all_numbers(row.cells)], rows)
        if top[1:] == _counted(width - 1) and firsts == _counted(len(firsts)):
            warn(
                f"line {rows[0].line}: the first row and column are taken as distances, though "
                "they count 1, 2, 3: if they are labels, leave the corner empty"
            )
        body, start, names = (rows[1:], 0, top) if has_header else (rows, 0, _counted(width))
    elif len(top) == width and not (
        len(firsts) != width if is_square else holds_labels(top[0], _as_numbers(firsts))
    ):
        body, start, names = rows[1:], 0, top
    else:
        body, start = rows[1:], 1
    if not start:
        firsts = list(names if is_square and len(names) == len(body) else _counted(len(body)))
    values = _entries(body, start, names, separator, reading)
    labels: Sequence[Hashable] = plain_labels([*firsts, *names])
    return matrix_network(labels[: len(firsts)], labels[len(firsts) :], values, reading)


def _trimmed(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows without a title above them, or empty columns to their left."""
    width = max((len(row.cells) for row in rows), default=0)
    # The header of a single column fills one cell as a title does, but the last.
    are_titles = (sum(map(bool, row.cells)) < 2 and len(row.cells) < width for row in rows)
    rows = rows[sum(takewhile(bool, are_titles)) :]
    margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
    if not margin:
        return rows
    return [
        Row(line, cells[margin:], frozenset(i - margin for i in stored))
        for line, cells, stored in rows
    ]


def _column_labels(rows: Sequence[list[str]]) -> list[str]:
    """The first row without its corner, which R and text with blanks leave out."""
    top = rows[0]
    has_corner = not top[0] or len(top) >= max(map(len, rows))
    return top[1:] if has_corner else top


def _is_unlabelled(rows: Sequence[list[str]]) -> bool:
    """Whether there is a number where a labelled matrix has its corner."""
    return looks_numeric(rows[0][0]) and len(rows[0]) >= max(map(len, rows))


def _has_header_of_numbers(rows: Sequence[list[str]]) -> bool:
    """Whether the diagonal of a square matrix starts only below a row of distinct numbers."""
    diagonal = [cell for i, cells in enumerate(rows[1:]) for cell in cells[i:][:1]]
    return len(set(rows[0])) == len(rows[0]) and all(map(_is_nought, diagonal))


def _doubt_first_line(line: int, rows: Sequence[list[str]]) -> bool:
    """Whether a rectangular matrix's first row of numbers is a header. Warns if it may be."""
    top, below = rows[0], [cell for cells in rows[1:] for cell in cells if not _is_empty(cell)]
    if len(set(top)) < max(len(top), 2) or not all(c.isdecimal() and len(c) < 19 for c in top):
        return False
    steps = np.diff([int(cell) for cell in top])
    counts = (steps == 1).all()
    stands_out = not any(map(str.isdecimal, below))
    is_longer = min(map(len, top)) > max((len(re.split("[.,]", c)[0]) for c in below), default=0)
    is_header = bool(counts and stands_out)
    if counts or stands_out or is_longer or (len(top) > 3 and (steps > 0).all()):
        warn(
            f"line {line}: the first line is taken as {'labels' if is_header else 'distances'}, "
            f"but may be {'distances' if is_header else 'labels'}: to settle this, label both the "
            "rows and the columns, and leave the corner empty"
        )
    return is_header


def _doubt_skipped(numeric: Sequence[int], rows: Sequence[Row]) -> None:
    """Warns of a line that may be a row with empty entries, where rows have no labels."""
    lines = [row.line for row in rows]
    skipped = set(range(min(lines + list(numeric)), lines[-1])).difference(lines)
    if skipped and (len(lines) == 2 or len(skipped) != len(lines) - 1):  # Unless double-spaced.
        warn(
            f"line {min(skipped)}: this line is skipped, but may be a row of the matrix: "
            "if so write NA for its empty entries, and if not remove it"
        )


def _is_nought(cell: str) -> bool:
    return _is_empty(cell) or not cell.strip("0.,eE+")


def _counted(count: int) -> list[str]:
    return [str(i) for i in range(1, count + 1)]


def _is_empty(cell: str) -> bool:
    return cell.lower() in MISSING


def _all_numbers(cells: Sequence[str]) -> bool:
    return all(map(looks_numeric, cells))


def _as_numbers(cells: Sequence[str]) -> list[str]:
    return ["" if _is_empty(cell) else cell for cell in cells]


def _entries(
    body: Sequence[Row], start: int, names: Sequence[str], separator: str, reading: Reading
) -> Floats:
    """The numbers from column `start` on, NaN where empty. They share one decimal mark."""
    width = len(names)
    cells: list[str] = []
    is_stored = np.zeros((len(body), start + width), np.bool_)
    for i, row in enumerate(body):
        if len(row.cells) > start + width:
            raise InputError(
                f"line {row.line}: there are {len(row.cells) - start} entries, but the matrix has "
                f"{width} columns: give each column a label"
            )
        cells += row.cells[start:] + [""] * (start + width - len(row.cells))
        is_stored[i, [j for j in row.stored if j < start + width]] = True
    texts = pl.Series(cells, dtype=pl.String)
    is_empty = texts.str.to_lowercase().is_in(MISSING).to_numpy()
    texts.scatter(np.flatnonzero(is_empty), None)
    entries = Table(
        [""],
        lambda _: texts,
        lambda cell: f"line {body[cell // width].line}: ",
        Notation(reading.decimal, separator),
        stored={0: is_stored[:, start:].ravel()},
    )
    entries.doubt_thousands(0)
    values, place = entries.numbers(0), entries.place
    for cell in np.flatnonzero(~(values >= 0) & ~is_empty)[:1].tolist():
        raise InputError(
            f"{place(cell)}the entry under {names[cell % width]!r} is {cells[cell]!r}: "
            "give a number of at least 0, or leave it empty"
        )
    return values.reshape(len(body), width)
