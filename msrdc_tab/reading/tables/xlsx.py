"""Excel workbooks."""

import io
import re
import zipfile
from typing import Any

from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.extras import require
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.delimited import Row, make_row
from msrdc_tab.reading.tables.values import number

MAGIC = b"PK\x03\x04"

_CELL = re.compile(
    rb"""\br\s*=\s*["']([A-Za-z]{1,9})([0-9]{1,12}+)"""
    rb"(?![^<>]{0,200}(?:/>|></(?:\w+:)?c>|(?:>(?:<[^>]{0,9})?)?\Z))"
)
"""The place of a cell, unless it is only formatted, or is cut off before that can be seen."""
_FAILED = re.compile(
    rb'<c r="(\w+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<>]*</f>)?)?<v>(#(?!N/A)[!-;?-~]{1,20})<'
)
"""The place and value of a cell whose formula failed. #N/A is left out, as it means no value."""


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    try:
        _check_size(data)
        _check_calculated(data)
        _doubt_errors(data)
        book = require("fastexcel", "xlsx").read_excel(data)
        sheets = {name: _rows(book, name) for name in book.sheet_names}
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        cause = str(error).partition("\n")[0]
        raise InputError(f"it is a zip archive, but no sound xlsx workbook ({cause})") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        limits.check_expansion(sum(part.file_size for part in parts), len(data))
        for part in parts:
            # A sheet is held as a full rectangle, so one far cell can take any amount of memory.
            last_row, last_column, rest = 0, b"", b""
            with archive.open(part) as file:
                while chunk := file.read(1 << 20):
                    if cells := _CELL.findall(rest + chunk):
                        letters = {column.upper() for column, _ in cells} | {last_column}
                        last_column = max(letters, key=lambda column: (len(column), column))
                        last_row = max(last_row, *(int(row) for _, row in cells))
                    rest = chunk[-300:]
            columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(last_column)))
            limits.check_limit(last_row * columns, limits.MAX_SHEET_CELLS, "cells of a sheet")


def _check_calculated(data: bytes) -> None:
    """Some libraries save each formula with the value 0, and leave the rest to the spreadsheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"):
            sheets = (archive.read(name) for name in names if name.startswith("xl/worksheets/"))
            if any(b"</f><v>0</v>" in sheet for sheet in sheets):
                raise InputError(
                    "its formulas have never been calculated: open it in a spreadsheet program "
                    "and save it, or write values in their place"
                )


def _doubt_errors(data: bytes) -> None:
    """The reader gives a cell such as #REF! as empty, which may stand for no way."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            sheet = archive.read(name) if name.startswith("xl/worksheets/") else b""
            if b' t="e"' in sheet and (found := _FAILED.search(sheet)):
                warn(
                    f"the cell {found[1].decode()} of a sheet holds {found[2].decode()}, and all "
                    "such cells are taken as empty: mend or clear them"
                )
                return


def _rows(book: Any, name: str) -> list[Row]:
    # Text that spells a number can be read as a float too, but only a number as a boolean.
    views = (
        book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars().iter_rows()
        for kind in ("string", "float", "boolean")
    )
    rows = (
        make_row(
            line, map(_exact, texts, numbers), (i for i, v in enumerate(flags) if v is not None)
        )
        for line, (texts, numbers, flags) in enumerate(zip(*views, strict=True), 1)
    )
    return [row for row in rows if row.cells]


def _exact(text: str | None, value: float | None) -> str:
    """A cell's text. The reader rounds numbers that it turns into text, which is undone here."""
    if text and value is not None and abs(number(text) - value) > 0:
        return repr(value)
    return text or ""
