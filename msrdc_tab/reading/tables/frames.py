"""The frames of polars, pandas, GeoPandas and Arrow as tables."""

import sys
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.forks import refuse_broken_fork
from msrdc_tab.base.labels import storable
from msrdc_tab.reading.tables.series import series_of
from msrdc_tab.reading.tables.table import Table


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
    if is_pandas(frame, "Series") and hasattr(type(frame), "crs"):  # A GeoSeries.
        frame = frame.to_frame("geometry")
    if is_pandas(frame, "DataFrame"):
        table = _pandas_table(frame)
        if (shapes := getattr(frame, "active_geometry_name", None)) is None:
            return table
        table = table.select([i for i, name in enumerate(table.names) if name != shapes])
        return replace(table, shapes=frame.geometry.to_numpy(), crs=frame.crs, kind="GeoDataFrame")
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
