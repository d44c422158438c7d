"""Columns of any values as polars holds them, and as results show them."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import polars as pl

from msrdc_tab.base.labels import storable
from msrdc_tab.reading.tables.values import number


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


def texts_of(column: pl.Series) -> pl.Series:
    """Any column as text, which is empty where it has no value."""
    if column.dtype == pl.String and not column.has_nulls():
        return column
    if column.dtype == pl.String or column.dtype == pl.Boolean or column.dtype.is_numeric():
        return column.cast(pl.String).fill_null("")
    cells = ["" if cell is None else storable(str(cell)) for cell in column.to_list()]
    return pl.Series(column.name, cells, pl.String)


def own_frame(names: Sequence[str], columns: Sequence[pl.Series | list[Any]]) -> pl.DataFrame:
    """A frame that any file can hold. Columns with no name, or a repeated one, are numbered."""
    named: dict[str, pl.Series] = {}
    for i, (name, column) in enumerate(zip(names, columns, strict=True), 1):
        name = storable(name) or f"column_{i}"
        while name.casefold() in named:
            name += f"_{i}"
        named[name.casefold()] = _plain(column).alias(name)
    return pl.DataFrame(list(named.values()))


def _plain(column: pl.Series | list[Any]) -> pl.Series:
    if isinstance(column, pl.Series):
        if column.dtype.is_decimal():
            return column.cast(pl.Float64)
        if column.dtype.is_numeric() or column.dtype in (pl.String, pl.Boolean):
            return column
        column = column.to_list()
    kinds = set(map(type, column)) - {type(None)}
    # JSON has no infinity, so maps hold it as text.
    is_infinite = str in kinds and all(v == "inf" for v in column if isinstance(v, str))
    if kinds == {int, float} or (is_infinite and kinds <= {int, float, str}):
        return pl.Series([None if v is None else number(v) for v in column], dtype=pl.Float64)
    if (
        kinds
        and kinds <= {int, float, bool}
        and (series := series_of("", column)).dtype != pl.Object
    ):
        return series
    return pl.Series([None if v is None else storable(str(v)) for v in column], dtype=pl.String)


def with_numbers(frame: pl.DataFrame) -> pl.DataFrame:
    """Text becomes numbers in each column where no spelling is lost, as that of 007 or 1.10."""

    def typed(column: pl.Series) -> pl.Series:
        filled = column.drop_nulls()
        if column.dtype != pl.String or filled.is_empty():
            return column
        for kind in (pl.Int64, pl.Float64):
            if (numbers := filled.cast(kind, strict=False)).has_nulls():
                continue
            spelled = numbers.cast(pl.String)
            if (numbers.is_finite() & ((spelled == filled) | (spelled == filled + ".0"))).all():
                return column.cast(kind)
        return column

    return pl.DataFrame(list(map(typed, frame.iter_columns())))


def whole(column: pl.Series) -> pl.Series:
    """Floats as integers, if they all are."""
    is_whole = (column == column.floor()) & (column.abs() < 2**53)
    return column.cast(pl.Int64) if is_whole.all() else column
