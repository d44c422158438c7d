"""The layer of a file of points: a table with coordinates, or a GIS file."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from os import PathLike
from typing import Any

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, ignore_warnings
from msrdc_tab.geo import gis
from msrdc_tab.geo.layer import Layer, frame_layer, own_frame, with_numbers
from msrdc_tab.geo.points import has_coordinates
from msrdc_tab.inputs.columns import ROLES, plain
from msrdc_tab.readers import delimited, parquet, xlsx
from msrdc_tab.readers.delimited import SAMPLE, Row
from msrdc_tab.readers.files import AnyPath, decode, read_bytes
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.values import doubt_thousands

_USUAL = {**ROLES, "nodes": ("nodes", "vertices"), "points": ("points",)}
"""The names that pick a role's sheet or layer among several."""


def point_layer(
    source: Any, role: str, decimal: str | None, encoding: str | None, data: bytes | None = None
) -> Layer | None:
    """The layer of a file or a frame, or None if it has no sign of coordinates.

    `data` is the file's content, if that has been read already.
    """
    if isinstance(source, str | PathLike):
        data = read_bytes(source) if data is None else data
        layer = _file_layer(source, data, _USUAL[role], decimal, encoding)
    else:
        layer = frame_layer(source)
    if layer is None or (layer.shapes is None and not has_coordinates(layer.frame.columns)):
        return None
    return layer


def _file_layer(
    path: AnyPath, data: bytes, usual: tuple[str, ...], decimal: str | None, encoding: str | None
) -> Layer | None:
    if layer := gis.read_layer(path, data, "points", usual, encoding):
        return layer
    if parquet.is_parquet(data):
        frame = parquet.read_frame(data)
        return Layer(own_frame(frame.columns, frame.get_columns()), lambda row: f"row {row + 1}: ")
    if data.startswith(xlsx.MAGIC):
        sheets = xlsx.read_sheets(data)
        likely = [name for name in sheets if plain(name) in usual]
        likely = likely or [name for name, rows in sheets.items() if _header(rows)]
        rows = xlsx.only_sheet(sheets, likely) if likely else []
        if (header := _header(rows)) is None:
            return None
        separator, rows = "", [row for row in rows if row.line > header.line]
        cells, lines = delimited.frame_of(rows, len(header.cells))
    else:
        with ignore_warnings(""):  # If these are no points, the reader of lists has the word.
            text = decode(data, encoding)
        separator, rows = delimited.find_separator(text), []
        with suppress(InputError):  # A list of labels need not split.
            rows.extend(islice(delimited.split_rows(text, separator), SAMPLE))
        if (header := _header(rows)) is None:
            return None
        text = decode(data, encoding)
        first = next((row.line for row in rows if row.line > header.line), header.line + 1)
        if len(rows) < SAMPLE:
            body = (row for row in delimited.split_rows(text, separator) if row.line >= first)
            cells, lines = delimited.frame_of(body, len(header.cells))
        else:
            cells, lines = delimited.split_columns(text, separator, first, len(header.cells))
    notation = Notation(decimal, separator, rows)

    def parse(i: int, is_count: bool) -> Floats:
        numbers = notation.numbers(cells.to_series(i), i, lines)
        if is_count and decimal is None and separator:
            doubt_thousands(cells.to_series(i), numbers, place, is_count=True)
        return numbers

    def place(row: int) -> str:
        return f"line {lines[row]}: "

    return Layer(with_numbers(own_frame(header.cells, cells.get_columns())), place, parse)


def _header(rows: Iterable[Row]) -> Row | None:
    """The row that names the coordinates, so that a title above it is dropped."""
    named = (row for row in islice(rows, SAMPLE // 2) if len(row.cells) > 1)
    return next((row for row in named if has_coordinates(row.cells)), None)
