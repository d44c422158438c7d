"""The numbers in a column of a table, in the light of the rest of the table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.readers.delimited import SAMPLE, Row
from msrdc_tab.readers.values import parse_numbers, shows_decimal_comma


@dataclass(frozen=True)
class Notation:
    """How one table writes its numbers."""

    decimal: str | None
    separator: str = ""
    rows: Sequence[Row] = ()
    """The first rows, or all if any holds stored numbers."""
    unit: str = "line"

    def numbers(self, column: pl.Series, position: int, lines: Ints) -> Floats:
        """The text of the column at a position as floats, NaN where it holds no number."""
        is_stored = np.isin(lines, [row.line for row in self.rows if position in row.stored])
        stored = np.flatnonzero(is_stored)
        nearby = any(shows_decimal_comma(cell) for row in self.rows[:SAMPLE] for cell in row.cells)
        written = parse_numbers(
            column.clone().scatter(stored, None) if len(stored) else column,
            self.decimal,
            self.separator,
            lambda row: f"{self.unit} {lines[row]}: ",
            nearby,
        )
        if not len(stored):
            return written
        return np.where(is_stored, column.cast(pl.Float64, strict=False).to_numpy(), written)
