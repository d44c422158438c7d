"""Parquet tables."""

import io
import json

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.held import frame_network
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import Table
from msrdc_tab.readers import limits


def is_parquet(data: bytes) -> bool:
    """The label PAR1 may start a text file too, but no text holds a NUL."""
    return data.startswith(b"PAR1") and b"\0" in data


def read_frame(data: bytes) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.check_limit(rows, limits.MAX_EDGES, "rows")
        limits.check_limit(rows * columns, limits.MAX_CELLS, "cells")
        return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the parquet data is damaged ({cause})") from None


def read_parquet(data: bytes, reading: Reading) -> Network:
    frame = read_frame(data)
    table = Table(frame.columns, frame.to_series, lambda row: f"row {row + 1}: ")
    return frame_network(frame, table, reading, _index_column(data, frame.columns))


def _index_column(data: bytes, names: list[str]) -> int | None:
    """The place of the index, if pandas saved one: it comes last, though it labels the rows."""
    try:
        [name] = json.loads(pl.read_parquet_metadata(io.BytesIO(data))["pandas"])["index_columns"]
        return names.index(name)
    except (LookupError, TypeError, ValueError):
        return None
