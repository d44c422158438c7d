"""The table in a cases file, however it was saved: its cells as text, and as what they seem."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.inputs.columns import plain
from msrdc_tab.readers import delimited, parquet, xlsx
from msrdc_tab.readers.delimited import Row
from msrdc_tab.readers.files import decode, read_bytes
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.values import plain_integers

_REQUIRED = {"name", "graph"}
_QUESTIONS = {"k", "maxradius", "fixed", "clientpenalty", "penaltycolumn"}
"""A header needs one of these too. The others make a question without k."""


@dataclass(frozen=True)
class Sheet:
    cells: pl.DataFrame
    lines: Ints
    notation: Notation
    is_typed: bool = False
    """Whether the file gave the columns their types. If not, all are text."""

    def place(self, row: int) -> str:
        return f"{self.notation.unit} {self.lines[row]}: "

    def text(self, column: str) -> pl.Series:
        try:
            return self.cells[column].cast(pl.String).replace("", None)
        except pl.exceptions.PolarsError:
            raise InputError(f"the column {column!r} must hold text or numbers") from None

    def numbers(self, column: str) -> Floats:
        """NaN where a cell holds no number."""
        notation = Notation(".") if self.cells[column].dtype.is_numeric() else self.notation
        return notation.numbers(self.text(column), self.cells.columns.index(column), self.lines)

    def without(self, column: str, rows: list[int]) -> "Sheet":
        """The sheet with these cells of a column emptied."""
        is_kept = ~pl.int_range(pl.len()).is_in(rows)
        emptied = pl.when(is_kept).then(pl.nth(self.cells.columns.index(column))).alias(column)
        return replace(self, cells=self.cells.with_columns(emptied)) if rows else self

    def numeric(self, column: str, *, whole: bool) -> pl.Series:
        """A column of numbers: integers if they must be `whole` or are written so, else floats."""
        if self.cells[column].dtype.is_numeric():
            return self.cells[column]
        filled = self.text(column).drop_nulls()
        if len(filled) and plain_integers(filled) is not None:
            return self.text(column).cast(pl.Int64)
        numbers = pl.Series(column, self.numbers(column), nan_to_null=True)
        return numbers.cast(pl.Int64, strict=False) if whole else numbers

    def carried(self, column: str) -> pl.Series:
        """The column as numbers if nothing is lost by that, as the zeros of "007" would be."""
        cells = self.cells[column]
        filled = cells.drop_nulls()
        if self.is_typed or filled.is_empty():
            return cells
        if plain_integers(filled) is not None:
            return cells.cast(pl.Int64)
        if filled.str.contains(r"^\+|^-?0[0-9]|^-?[0-9]{16,}$").any():
            return cells
        try:
            numbers = self.numbers(column)
        except InputError:
            return cells
        is_numeric = np.isnan(numbers).sum() == cells.null_count()
        return pl.Series(column, numbers, nan_to_null=True) if is_numeric else cells


def read_sheet(path: Path, decimal: str | None, encoding: str | None) -> Sheet:
    data = read_bytes(path)
    if parquet.is_parquet(data):
        frame = parquet.read_frame(data)
        _header([Row(0, frame.columns)])
        return Sheet(frame, np.arange(1, frame.height + 1), Notation(decimal, unit="row"), True)
    if data.startswith(xlsx.MAGIC):
        sheets, separator = xlsx.read_sheets(data), ""
        rows = iter(xlsx.only_sheet(sheets, [name for name in sheets if plain(name) == "cases"]))
    else:
        text = decode(data, encoding)
        separator = delimited.find_separator(text)
        rows = delimited.split_rows(text, separator)
    names = _header(islice(rows, delimited.SAMPLE))
    body = list(rows)
    frame, lines = delimited.frame_of(body, len(names))
    frame.columns = names
    return Sheet(frame, lines, Notation(decimal, separator, body))


def _header(rows: Iterable[Row]) -> list[str]:
    """The names of the columns. Rows are used up to theirs, so a title above it is dropped."""
    widest: list[str] = []
    for row in rows:
        if (found := set(map(plain, row.cells))) >= _REQUIRED and found & _QUESTIONS:
            names = [name or f"column_{i}" for i, name in enumerate(row.cells, 1)]
            twice = next((name for name in names if names.count(name) > 1), None)
            if twice is not None:
                raise InputError(f"two columns have the name {twice!r}: rename one")
            return names
        widest = max(widest, row.cells, key=len)
    raise InputError(
        "a cases file needs a header with the columns name, graph and k, "
        f"but this has {listing(widest) or 'no rows'}"
    )
