"""The table in a cases file, however it was saved: its cells as text, and as what they seem."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.opening import open_file
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import plain_integers

_REQUIRED = {"name", "graph"}
_QUESTIONS = {"k", "newfacilities", "maxradius", "fixed", "clientpenalty", "penaltycolumn"}
"""A header needs one of these too. The others make a question without k."""


@dataclass(frozen=True)
class Sheet:
    cells: pl.DataFrame
    table: Table
    """What the cells were read from."""

    def place(self, row: int) -> str:
        return self.table.place(row)

    def text(self, column: str) -> pl.Series:
        try:
            return self.cells[column].cast(pl.String).replace("", None)
        except pl.exceptions.PolarsError:
            raise InputError(f"the column {column!r} must hold text or numbers") from None

    def numbers(self, column: str) -> Floats:
        """NaN where a cell holds no number."""
        cells = self.cells[column]
        if not cells.dtype.is_numeric():
            cells = self.text(column)
        return replace(self.table, column=lambda _: cells).numbers(self.cells.columns.index(column))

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
        if not self.table.is_text or filled.is_empty():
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
    table = open_file(path, "cases", Reading(decimal=decimal, encoding=encoding))
    if isinstance(table, Grid):
        table = table.table(table.header(_is_header) or _refuse([row.cells for row in table.head]))
    elif not _is_header(table.names):
        _refuse([table.names])
    names = [name or f"column_{i}" for i, name in enumerate(table.names, 1)]
    twice = next((name for name in names if names.count(name) > 1), None)
    if twice is not None:
        raise InputError(f"two columns have the name {twice!r}: rename one")
    return Sheet(pl.DataFrame([table.column(i).alias(name) for i, name in enumerate(names)]), table)


def _is_header(names: Sequence[str]) -> bool:
    found = set(map(plain, names))
    return found >= _REQUIRED and bool(found & _QUESTIONS)


def _refuse(rows: Sequence[Sequence[str]]) -> NoReturn:
    raise InputError(
        "a cases file needs a header with the columns name, graph and k, "
        f"but this has {listing(max(rows, key=len, default=[])) or 'no rows'}"
    )
