"""Running queries, and moving columns between numpy and polars cheaply."""

from typing import Any

import polars as pl
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Ints
from msrdc_tab.dp.slots import slot_names

PAIRS = 1 << 18
"""The most pairs of rows that one query should form: larger joins run in slices."""


def collect(query: pl.LazyFrame) -> pl.DataFrame:
    """Runs a query. On frames this small the in-memory engine beats the streaming default."""
    return query.collect(engine="in-memory")


def frame(slots: Ints | None = None, /, **columns: NDArray[Any]) -> pl.DataFrame:
    """A frame of the named columns, and of slot columns from the rows of a matrix."""
    if slots is not None:
        columns.update(zip(slot_names(len(slots)), slots, strict=True))
    return pl.DataFrame([pl.Series(name, values) for name, values in columns.items()])


def column(rows: pl.DataFrame, name: str) -> NDArray[Any]:
    return rows.get_column(name).to_numpy()


def put(rows: pl.DataFrame, /, **columns: NDArray[Any]) -> pl.DataFrame:
    """`with_columns` for arrays, without the cost of planning a query."""
    rows, names = rows.clone(), rows.columns
    for name, values in columns.items():
        if name in names:
            rows.replace_column(names.index(name), pl.Series(name, values))
        else:
            rows.insert_column(rows.width, pl.Series(name, values))
    return rows
