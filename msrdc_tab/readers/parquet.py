"""Parquet tables."""

import io

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import choose_ends
from msrdc_tab.inputs.frames import columns_network, is_numeric
from msrdc_tab.readers import limits
from msrdc_tab.readers.edgelist import pick_length
from msrdc_tab.readers.reading import Reading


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
    ends = choose_ends(frame.columns, reading.source, reading.target)
    length = pick_length(frame.columns, ends, lambda i: is_numeric(frame.to_series(i)), reading)
    return columns_network(frame, ends, length, lambda row: f"row {row + 1}: ")
