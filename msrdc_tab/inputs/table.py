"""One view of a table, whether it is a file's or a frame of polars, pandas or Arrow."""

import sys
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Floats
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.labels import storable
from msrdc_tab.inputs.lengths import Place, number

MISSING = (
    *("", "-", "\u2013", "na", "n/a", "nan", "null", "none", "inf", "infinity", "\u221e"),
    *("<na>", "<null>", "\\n", "#n/a", "#nv"),
)
"""How cells with no value are written, in lower case: by people, R, pandas, ArcGIS and Excel."""


def _row(row: int) -> str:
    return f"row {row}: "


@dataclass(frozen=True)
class Table:
    """Columns are fetched one by one, so those that nobody needs may hold anything."""

    names: Sequence[str]
    column: Callable[[int], pl.Series]
    place: Place = _row

    def numbers(self, i: int) -> Floats:
        """A column as floats, NaN where it holds no number."""
        return floats(self.column(i))

    def is_missing(self, i: int) -> Bools:
        """Which cells of a column are empty, or say that they have no value."""
        is_missing = np.isnan(self.numbers(i))
        cells = texts_of(self.column(i).gather(np.flatnonzero(is_missing)))
        is_missing[is_missing] = cells.str.to_lowercase().is_in(MISSING).to_numpy()
        return is_missing

    def is_numeric(self, i: int) -> bool:
        """Whether a column holds mostly numbers, going by its first rows."""
        values = [value for value in self.column(i).head(200).to_list() if value is not None]
        return 2 * sum(map(self._is_number, values)) >= max(len(values), 1)

    def _is_number(self, value: Any) -> bool:
        return not np.isnan(number(value))


def floats(column: pl.Series) -> Floats:
    """The values as floats, NaN where they are no numbers."""
    if column.dtype.is_numeric() or column.dtype == pl.String:
        values = column.cast(pl.Float64, strict=False)
        if values.null_count() == column.null_count():
            return values.to_numpy()
    return np.array([number(value) for value in column.to_list()], np.float64)


def texts_of(column: pl.Series) -> pl.Series:
    """Any column as text, which is empty where it has no value."""
    if column.dtype == pl.String or column.dtype == pl.Boolean or column.dtype.is_numeric():
        return column.cast(pl.String).fill_null("")
    cells = ["" if cell is None else storable(str(cell)) for cell in column.to_list()]
    return pl.Series(column.name, cells, pl.String)


def is_pandas(value: object, kind: str) -> bool:
    """Whether this is a pandas object of that class. If so, pandas is imported already."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def has_own_index(frame: Any) -> bool:
    """Whether a pandas object has an index other than the row numbers that it gets unasked."""
    index = frame.index
    counts = is_pandas(index, "RangeIndex") and (index.start, index.step) == (0, 1)
    return not counts or index.name is not None


def has_row_numbers(frame: Any) -> bool:
    """Whether the index of a pandas object may be row numbers, if sorted or filtered since."""
    return frame.index.name is None and frame.index.dtype.kind in "iu"


def as_table(frame: Any) -> Table | None:
    """The table of a frame, or None if this is no frame."""
    if isinstance(frame, pl.LazyFrame):
        refuse_broken_fork()
        frame = frame.collect()
    if is_pandas(frame, "DataFrame"):
        return _pandas_table(frame)
    if hasattr(frame, "column_names") and hasattr(frame, "column"):
        names = frame.column_names
        return Table(names, cache(lambda i: pl.Series(frame.column(i)).alias(names[i])))
    # A single column is an Arrow stream too, but has one type.
    is_column = any(hasattr(type(frame), name) for name in ("dtype", "type"))
    if hasattr(frame, "__arrow_c_stream__") and not is_column:
        try:
            whole = frame if isinstance(frame, pl.DataFrame) else pl.DataFrame(frame)
        except pl.exceptions.PolarsError as error:
            raise InputError(f"the frame cannot be read ({error}): select fewer columns") from None
        return Table(whole.columns, whole.to_series)
    return None


def series_of(name: str, values: Sequence[Hashable]) -> pl.Series:
    """A column of any Python values, each of which stays what it is."""
    kinds = set(map(type, values)) - {type(None)}
    is_plain = kinds in ({str}, {float}, {bool}) or (
        kinds == {int} and all(abs(v) < 2**63 for v in values if isinstance(v, int))
    )
    with suppress(UnicodeEncodeError):  # A lone surrogate has no form in UTF-8.
        if is_plain:
            return pl.Series(storable(name), values)
    return pl.Series(storable(name), values, dtype=pl.Object)


def pandas_values(values: Any) -> list[Any]:
    """The values of a pandas Series or Index, with None for every kind of missing value."""
    gaps = values.isna().tolist()
    return [None if gap else value for value, gap in zip(values.tolist(), gaps, strict=True)]


def _pandas_table(frame: Any) -> Table:
    """The levels of the index follow the columns: osmnx keeps the ends of its edges there."""
    names = [str(name) for name in frame.columns]
    width = len(names)
    for level, name in enumerate(frame.index.names):
        if name is not None and str(name) not in names:
            names.append(str(name))
        elif has_own_index(frame):
            names.append(f"__index_level_{level}__")

    @cache
    def column(i: int) -> pl.Series:
        values = frame.iloc[:, i] if i < width else frame.index.get_level_values(i - width)
        if (
            isinstance(values.dtype, np.dtype)
            and values.dtype.kind in "biuf"
            and values.dtype.itemsize <= 8
        ):
            return pl.Series(storable(names[i]), values.to_numpy(), nan_to_null=True)
        return series_of(names[i], pandas_values(values))

    return Table(names, column)
