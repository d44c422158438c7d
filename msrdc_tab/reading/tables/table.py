"""The one table, whether it is a file's or a frame's, with shapes or without."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.places import DEGREES, Source
from msrdc_tab.reading.tables.columns import is_index, numbers_as_names
from msrdc_tab.reading.tables.series import own_frame, texts_of, with_numbers
from msrdc_tab.reading.tables.values import (
    BLANKS,
    MISSING,
    Notation,
    Place,
    doubt_thousands,
    looks_numeric,
    number,
    parse_numbers,
)


def _row(row: int) -> str:
    return f"row {row}: "


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are fetched one by one, so those that nobody needs may hold anything."""

    names: Sequence[str]
    column: Callable[[int], pl.Series]
    place: Place = _row
    notation: Notation = field(default_factory=Notation)
    is_text: bool = False
    """Whether the source has no types, so that every column is text."""
    stored: Mapping[int, Bools] = field(default_factory=dict)
    """For a column of text, the cells that a workbook holds as numbers. They have a point."""
    parse: Callable[[int], Floats] | None = None
    """The numbers of each column, if they are not those that its cells show."""
    shapes: Any = None
    """A shapely geometry for each row."""
    crs: Any = DEGREES
    """The coordinate system. None if the source could declare one, and does not."""
    kind: str = "table"
    source: Source = field(default_factory=Source)
    index: int | None = None
    """The column that labels the rows, if the source says so."""

    @property
    def height(self) -> int:
        if self.shapes is not None:
            return len(self.shapes)
        return len(self.column(0)) if self.names else 0

    @cached_property
    def frame(self) -> pl.DataFrame:
        """The columns as results show them: as numbers, truth values or text."""
        names = ["index" if name == "__index_level_0__" else name for name in self.names]
        if names == numbers_as_names(len(names)):
            names = [""] * len(names)
        frame = own_frame(names, list(map(self.column, range(len(names)))))
        return with_numbers(frame) if self.is_text else frame

    def texts(self, i: int) -> pl.Series:
        """A column as text with no blanks around it, which is empty where it has no value."""
        texts = texts_of(self.column(i))
        return texts if self.is_text else texts.str.strip_chars(BLANKS)

    def numbers(self, i: int) -> Floats:
        """A column as floats, NaN where it holds no number."""
        if i not in self._numbers:
            self._numbers[i] = (self.parse or self._parsed)(i)
        return self._numbers[i]

    def doubt_thousands(self, i: int, *, is_count: bool = False) -> None:
        """Warns if text such as 1.250 in a column may have a mark for thousands."""
        if self.notation.decimal is None and not self.parse and self.column(i).dtype == pl.String:
            doubt_thousands(self._written(i), self.numbers(i), self.place, is_count=is_count)

    def is_missing(self, i: int) -> Bools:
        """Which cells of a column are empty, or say that they have no value."""
        is_missing = np.isnan(self.numbers(i))
        cells = texts_of(self.column(i).gather(np.flatnonzero(is_missing)))
        is_missing[is_missing] = cells.str.to_lowercase().is_in(MISSING).to_numpy()
        return is_missing

    def is_numeric(self, i: int) -> bool:
        """Whether a column holds mostly numbers, going by its first rows."""
        values = [value for value in self.column(i).head(200).to_list() if value is not None]
        are_numbers = (
            looks_numeric(v.strip()) if isinstance(v, str) else not np.isnan(number(v))
            for v in values
        )
        return 2 * sum(are_numbers) >= max(len(values), 1)

    def take(self, rows: Ints) -> "Table":
        return replace(
            self,
            column=cache(lambda i: self.column(i).gather(rows)),
            place=lambda row: self.place(int(rows[row])),
            stored={i: cells[rows] for i, cells in self.stored.items()},
            shapes=None if self.shapes is None else self.shapes[rows],
        )

    def select(self, kept: Sequence[int]) -> "Table":
        return replace(
            self,
            names=[self.names[i] for i in kept],
            column=lambda i: self.column(kept[i]),
            stored={new: self.stored[i] for new, i in enumerate(kept) if i in self.stored},
        )

    def account(self, used: Iterable[int | None]) -> Source:
        """The source, with the named columns that are not among those `used`."""
        skipped = set(used)
        rest = [name for i, name in enumerate(self.names) if i not in skipped]
        return self.source._replace(unused=[name for name in rest if not is_index(name)])

    @cached_property
    def _numbers(self) -> dict[int, Floats]:
        return {}

    def _parsed(self, i: int) -> Floats:
        column = self.column(i)
        if column.dtype.is_numeric():
            return column.cast(pl.Float64).to_numpy()
        if column.dtype != pl.String:
            return np.array([number(value) for value in column.to_list()], np.float64)
        written = parse_numbers(self._written(i), self.notation, self.place)
        if i not in self.stored:
            return written
        return np.where(self.stored[i], column.cast(pl.Float64, strict=False).to_numpy(), written)

    def _written(self, i: int) -> pl.Series:
        column = self.column(i)
        if i not in self.stored:
            return column
        return column.clone().scatter(np.flatnonzero(self.stored[i]), None)
