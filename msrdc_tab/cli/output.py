"""Printing and writing, such that a label is only ever text."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.writing import write_file

if TYPE_CHECKING:
    import polars as pl

HOPS = "hops: every edge counts 1"

_EXIT_CODES = {"optimal": 0, "infeasible": 3, "limit": 4}
_FORMULA = r"(\s*[=+\-@＝＋－＠]|[\t\r\n])"  # noqa: RUF001
_NEGATIVE = r"^-[0-9]+(\.[0-9]+)?$"


def printable(text: str) -> str:
    """The text with control and invisible characters spelled out, so a terminal obeys none."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def cell(value: object) -> str:
    """A value as it stands in a summary."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return "-" if value is None else printable(str(value))


def print_facts(facts: Mapping[str, object]) -> None:
    """Prints names and values in two columns, leaving out those that are None."""
    width = max(map(len, facts))
    for name, value in facts.items():
        if value is not None:
            click.echo(f"{name:<{width}}  {cell(value)}")


def print_frame(frame: "pl.DataFrame", most: int | None = None) -> None:
    """Prints a frame in aligned columns, with at most `most` rows."""
    from rich.cells import cell_len

    columns = []
    for series in (frame if most is None else frame.head(most)).iter_columns():
        texts = [printable(series.name), *map(cell, series.to_list())]
        width = max(map(cell_len, texts))
        gaps = [" " * (width - cell_len(text)) for text in texts]
        pairs = (gaps, texts) if series.dtype.is_numeric() else (texts, gaps)
        columns.append([left + right for left, right in zip(*pairs, strict=True)])
    click.echo("\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True)))
    if most is not None and frame.height > most:
        click.echo(f"... and {frame.height - most:,} more rows")


def print_json(value: object) -> None:
    """Prints strict JSON, in which a number that is not finite is null."""
    click.echo(json.dumps(_finite(value), allow_nan=False, default=str))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def exit_code(status: str, cost: float | None, lower_bound: float, gap: float | None) -> int:
    """A solution within the gap that was asked for is a success, though its status is "limit"."""
    if gap and cost is not None and cost - lower_bound <= gap * cost * (1 + 1e-9):
        return 0
    return _EXIT_CODES[status]


def csv_text(frame: "pl.DataFrame", *, is_read_back: bool = False) -> str:
    """The frame as CSV. A name or text that a spreadsheet would run gets an apostrophe.

    In a file that is read back, so does text that looks as if it had got one.
    """
    import polars as pl

    formula = ("^'*" if is_read_back else "^") + _FORMULA
    names = _as_cells(pl.Series(frame.columns, dtype=pl.String), formula)
    # The header is written as a row, since two guarded names may be equal.
    header = pl.DataFrame([names.to_list()], orient="row")
    body = pl.DataFrame([_as_cells(series, formula) for series in frame.iter_columns()])
    return "".join(part.write_csv(include_header=False) for part in (header, body))


def _as_cells(series: "pl.Series", formula: str) -> "pl.Series":
    import polars as pl

    if series.dtype == pl.Object or series.dtype.is_nested():
        texts = [None if value is None else str(value) for value in series.to_list()]
        series = pl.Series(series.name, texts, pl.String)
    elif series.dtype == pl.Duration:
        series = series.dt.to_string("iso")
    elif series.dtype == pl.Binary:
        series = series.bin.encode("hex")
    if not isinstance(series.dtype, pl.String | pl.Categorical | pl.Enum):
        return series
    series = series.cast(pl.String)
    risky = series.str.contains(formula) & ~series.str.contains(_NEGATIVE)
    return ("'" + series).zip_with(risky.fill_null(False), series).alias(series.name)


def write_csv(frame: "pl.DataFrame", path: Path) -> None:
    """Writes `csv_text` in UTF-8, making the folder if need be."""
    write_file(path, csv_text(frame).encode())


def check_writable(path: Path, option: str, inputs: tuple[object, ...] = ()) -> None:
    """Refuses, before a long run, a file that cannot be written or that is one of `inputs`."""
    if path.is_dir():
        raise InputError(f"{option}: {path} is a folder, where a file is to go: move it")
    nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if nearest != path and not nearest.is_dir():
        raise InputError(f"{option}: {nearest} is a file, not a folder: choose another place")
    # A file is replaced by a draft that is written beside it.
    for place in (nearest, nearest.resolve().parent) if nearest.is_file() else (nearest,):
        if not os.access(place, os.W_OK):
            raise InputError(f"{option}: there is no permission to write to {place}")
    for given in inputs:
        if nearest == path and isinstance(given, Path) and given.exists() and path.samefile(given):
            raise InputError(f"{option} would overwrite the input {given}: choose another place")
