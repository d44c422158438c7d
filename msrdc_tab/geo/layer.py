"""A table whose rows may lie somewhere, whether it is a file's or a frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.labels import storable
from msrdc_tab.inputs.lengths import Place
from msrdc_tab.inputs.table import Table, as_table, floats, is_pandas, series_of


@dataclass(frozen=True, eq=False)
class Layer:
    frame: pl.DataFrame
    """The user's columns, as numbers, truth values or text."""
    place: Place
    parse: Callable[[int, bool], Floats] | None = None
    """Reads a column in the notation of its file, if that has no types."""
    shapes: Any = None
    """A shapely geometry for each row, if the source has them."""
    crs: Any = None
    kind: str = "table"

    def numbers(self, i: int, is_count: bool = False) -> Floats:
        """A column as floats, NaN where it holds no number. A count's decimals are doubted."""
        return self.parse(i, is_count) if self.parse else floats(self.frame.to_series(i))

    def without(self, *names: str) -> "Layer":
        kept = [i for i, name in enumerate(self.frame.columns) if name not in names]
        frame = self.frame.drop(names, strict=False)
        return replace(self, frame=frame, parse=lambda i, is_count: self.numbers(kept[i], is_count))

    @property
    def table(self) -> Table:
        return Table(self.frame.columns, self.frame.to_series, self.place)


def frame_layer(frame: Any) -> Layer | None:
    """The layer of a frame of any library, or None if this is no frame."""
    if is_pandas(frame, "Series") and hasattr(type(frame), "crs"):  # A GeoSeries.
        frame = frame.to_frame("geometry")
    table = as_table(frame)
    if table is None:
        return None
    geometry = (
        getattr(frame, "active_geometry_name", None) if is_pandas(frame, "DataFrame") else None
    )
    names = ["index" if name == "__index_level_0__" else name for name in table.names]
    kept = [i for i, name in enumerate(names) if name != geometry]
    columns = own_frame([names[i] for i in kept], [table.column(i) for i in kept])
    if geometry is None:
        return Layer(columns, table.place)
    return Layer(columns, table.place, None, frame.geometry.to_numpy(), frame.crs, "GeoDataFrame")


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
    if kinds == {int, float}:
        return pl.Series(column, dtype=pl.Float64, strict=False)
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
