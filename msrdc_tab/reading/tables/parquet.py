"""Parquet tables."""

import io
import json

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.places import DEGREES
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.table import Table


def is_parquet(data: bytes) -> bool:
    """The label PAR1 may start a text file too, but no text holds a NUL."""
    return data.startswith(b"PAR1") and b"\0" in data


def _frame(data: bytes) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.check_limit(rows, limits.MAX_EDGES, "rows")
        limits.check_limit(rows * columns, limits.MAX_CELLS, "cells")
        return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the parquet data is damaged ({cause})") from None


def read_parquet(data: bytes) -> Table:
    frame = _frame(data)
    about = pl.read_parquet_metadata(io.BytesIO(data))
    return Table(
        frame.columns,
        frame.to_series,
        lambda row: f"row {row + 1}: ",
        crs=_crs(about),
        index=_index_column(about, frame.columns),
    )


def _crs(about: dict[str, str]) -> str | None:
    """The coordinate system of GeoParquet, which is degrees unless it says otherwise."""
    try:
        geo = json.loads(about["geo"])
        crs = geo["columns"][geo["primary_column"]]["crs"]
    except (LookupError, TypeError, ValueError):
        return DEGREES
    return crs if crs is None or isinstance(crs, str) else json.dumps(crs)


def _index_column(about: dict[str, str], names: list[str]) -> int | None:
    """The place of the index, if pandas saved one: it comes last, though it labels the rows."""
    try:
        [name] = json.loads(about["pandas"])["index_columns"]
        return names.index(name)
    except (LookupError, TypeError, ValueError):
        return None
