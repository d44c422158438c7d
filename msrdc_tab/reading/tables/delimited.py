"""Text in rows and columns: finding the separator, and splitting by it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.values import BLANKS

SAMPLE = 50
"""How many rows decide the separator and the header."""
_MANY_LINES = 300
"""With fewer, the `csv` module is done before polars has started."""

COMMENT = re.compile(r" *(?:[#%]+|//)(?: |$)")
_TRAILING_COMMENT = re.compile(r" # .*")
_GLUED_COMMENT = re.compile(r"[#%](?!\S* +\S+ +[0-9.,]+$|[0-9]+ +\S+$)")
_SPACED = {
    ",": re.compile(r"[^,\s]+\s+[^,\s]+\s+[0-9]+(,[0-9]+)?\s*"),
    "\t": re.compile(r"\s*\S+\s+\S+\s+[0-9.,]+\s*"),
}
"""Lines that have two fields by this separator, but are two ends and a length between blanks."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without empty ones at the end."""
    stored: frozenset[int] = frozenset()
    """The cells that the file holds as numbers. They are spelled with a point in any locale."""


def make_row(line: int, cells: Iterable[str], stored: Iterable[int] = ()) -> Row:
    trimmed = [cell.strip(BLANKS) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(line, trimmed, frozenset(stored))


def lines_of(text: str) -> Iterator[str]:
    """The lines, without a copy of the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2000)
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def find_separator(text: str) -> str:
    """The separator that splits the first lines most evenly. " " stands for any run of blanks."""
    if declared := re.match(r'"?sep=([,;|\t])', text):
        return declared[1]
    sample = []
    for line in lines_of(text):
        if line.strip(BLANKS + ",;") and not COMMENT.match(line):
            sample.append(re.sub(r'"[^"]*"', "q", line) if '"' in line else line)
            if len(sample) == SAMPLE:
                break
    best, evenness = " ", 0
    for separator in "\t;|,":
        counts = [line.count(separator) for line in sample]
        split = len(counts) - counts.count(0)
        if not split or 2 * split + bool(counts[-1]) <= len(counts):
            continue
        count, lines = Counter(filter(None, counts)).most_common(1)[0]
        spaced = _SPACED.get(separator) if count == 1 else None
        if lines > evenness and not (spaced and all(map(spaced.fullmatch, sample[1:] or sample))):
            best, evenness = separator, lines
    return best


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    if '"' in text and separator != " ":
        text = re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)
    lines = (_content(line, separator) + "\n" for line in lines_of(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            row = make_row(start, cells)
            if row.cells:
                yield row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {start}: the fields cannot be told apart ({error}): close each quotation mark, "
            "and double any within a field"
        ) from None


def _content(line: str, separator: str) -> str:
    if separator == " ":
        line = _TRAILING_COMMENT.sub("", line.replace("\t", " ")).strip()
        if _GLUED_COMMENT.match(line):
            return ""
    elif line.startswith("#") and separator not in line:
        return ""
    return "" if COMMENT.match(line) else line


def frame_of(rows: Iterable[Row], width: int) -> tuple[pl.DataFrame, Ints]:
    """The rows as columns of text, null where empty, and the line of each."""
    cells: list[str] = []
    lines = []
    for line, row, _ in rows:
        if len(row) > width:
            raise InputError(
                f"line {line}: there are {len(row)} fields, but the table has {width} columns: "
                "put quotation marks around a label or number that holds the separator"
            )
        cells += row
        cells += [""] * (width - len(row))
        lines.append(line)
        if len(cells) > limits.MAX_CELLS:
            limits.check_limit(len(cells), limits.MAX_CELLS, "cells")
    columns = {str(i): [cell or None for cell in cells[i::width]] for i in range(width)}
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String)), np.array(lines, np.int64)


def split_columns(text: str, separator: str, first: int, width: int) -> tuple[pl.DataFrame, Ints]:
    """`frame_of` the rows from line `first` on.

    polars splits long text in which every line is a row and every separator separates, which is
    the usual case. It reports no line numbers, so all else is left to the `csv` module.
    """
    body = text.split("\n", first - 1)[-1]
    count = body.count("\n") + (not body.endswith("\n"))
    if _MANY_LINES <= count <= limits.MAX_CELLS / width and _is_regular(body, separator):
        try:
            frame = pl.read_csv(
                # The header keeps polars from taking the first bytes for those of an archive.
                (separator.join(map(str, range(width))) + "\n" + body).encode(),
                separator=separator,
                quote_char=None,
                schema={str(i): pl.String for i in range(width)},
            )
        except pl.exceptions.PolarsError:
            pass
        else:
            if frame.height == count:
                return _tidied(frame, body, separator, np.arange(first, first + count))
    return frame_of((row for row in split_rows(text, separator) if row.line >= first), width)


def _is_regular(body: str, separator: str) -> bool:
    if separator == " ":
        odd = ("  ", "\n ", "\t", "#", "%", "//", '"')
        return body.isascii() and body[0] != " " and not any(sign in body for sign in odd)
    marked = "#" in body or "%" in body or "/" in body
    return '"' not in body and not (marked and re.search(r"\n *[#%/]", body))


def _tidied(
    frame: pl.DataFrame, body: str, separator: str, lines: Ints
) -> tuple[pl.DataFrame, Ints]:
    if any(blank in body for blank in BLANKS if blank not in (separator, "\n")):
        trimmed = pl.all().str.strip_chars(BLANKS)
        frame = frame.select(pl.when(trimmed != "").then(trimmed).name.keep())
    if all(column.has_nulls() for column in frame.iter_columns()):
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        return frame.filter(filled), lines[filled.to_numpy()]
    return frame, lines
