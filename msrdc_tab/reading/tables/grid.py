"""Text and sheets, in which the header and the rows of a table have yet to be found."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from msrdc_tab.base.places import Source
from msrdc_tab.reading.tables.columns import numbers_as_names
from msrdc_tab.reading.tables.delimited import (
    SAMPLE,
    Row,
    find_separator,
    frame_of,
    split_columns,
    split_rows,
)
from msrdc_tab.reading.tables.geojson import parse_json
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import Notation, shows_decimal_comma


@dataclass(frozen=True, eq=False)
class Grid:
    """Either `text`, which may turn out to be no table at all, or the rows of a `sheet`."""

    text: str = ""
    sheet: Sequence[Row] | None = None
    decimal: str | None = None
    source: Source = field(default_factory=Source)

    @cached_property
    def separator(self) -> str:
        return find_separator(self.text) if self.sheet is None else ""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, which decide the header."""
        return list(islice(self.rows(), SAMPLE))

    @cached_property
    def document(self) -> Any:
        """The text as JSON."""
        return parse_json(self.text)

    def rows(self) -> Iterator[Row]:
        return split_rows(self.text, self.separator) if self.sheet is None else iter(self.sheet)

    def header(self, names_columns: Callable[[list[str]], object]) -> Row | None:
        """The first row whose cells pass as the names of columns. What is above it is a title."""
        return next((row for row in self.head if names_columns(row.cells)), None)

    def table(self, header: Row | None, body: Sequence[Row] | None = None) -> Table:
        """The table that starts with the rows of `body`, or else with the row below the header."""
        if body is None:
            body = [row for row in self.head if header is None or row.line > header.line]
        widths = (len(row.cells) for row in body)
        names = header.cells if header else numbers_as_names(max(widths, default=1))
        rows = [row for row in self.sheet or () if body and row.line >= body[0].line]
        if body and self.sheet is None:
            frame, lines = split_columns(self.text, self.separator, body[0].line, len(names))
        else:
            frame, lines = frame_of(rows, len(names))
        has_comma = any(shows_decimal_comma(cell) for row in body[:SAMPLE] for cell in row.cells)
        stored = set().union(*(row.stored for row in rows))
        return Table(
            names,
            frame.to_series,
            lambda row: f"line {lines[row]}: ",
            Notation(self.decimal, self.separator, has_comma),
            is_text=True,
            stored={i: np.array([i in row.stored for row in rows]) for i in stored},
            source=self.source,
        )
