"""The one way from a file or a frame to a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from msrdc_tab.base.errors import InputError, listing, shown
from msrdc_tab.base.places import Source
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables import xlsx
from msrdc_tab.reading.tables.columns import ROLES, plain
from msrdc_tab.reading.tables.files import AnyPath, decode, read_bytes
from msrdc_tab.reading.tables.frames import as_table
from msrdc_tab.reading.tables.geojson import JSON_START, read_geojson
from msrdc_tab.reading.tables.gis import read_layer
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.parquet import is_parquet, read_parquet
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import Notation

_USUAL = {
    **ROLES,
    "graph": ("streets", "roads", "edges", "lines", "links", "arcs"),
    "nodes": ("nodes", "vertices"),
    "points": ("points",),
    "cases": ("cases",),
}
"""The names that pick a role's sheet or layer among several. The role's own beats the others."""
Test = Callable[[Grid], object]


def name_of(source: Any, role: str) -> str:
    """What messages call a file or a frame."""
    return str(source) if isinstance(source, str | PathLike) else f"the frame of {role}"


def open_table(source: Any, role: str, reading: Reading, *tests: Test) -> Table | Grid | None:
    """What a file or a frame holds for a role. None if it is neither."""
    if isinstance(source, str | PathLike):
        return open_file(source, role, reading, *tests)
    _refuse_layer(role, reading)
    table = as_table(source)
    return table and replace(table, notation=Notation(reading.decimal))


def open_file(path: AnyPath, role: str, reading: Reading, *tests: Test) -> Table | Grid:
    """A table if the format gives columns their names, and otherwise a grid.

    Of a workbook's sheets, if their names do not tell, it takes the only one that passes the
    first of the `tests` that any passes.
    """
    data = read_bytes(path)
    choose = partial(_choose, role, reading)
    if table := read_layer(path, data, role == "graph", choose, reading.encoding):
        return replace(table, notation=Notation(reading.decimal))
    if is_parquet(data):
        _refuse_layer(role, reading)
        return replace(read_parquet(data), notation=Notation(reading.decimal))
    if data.startswith(xlsx.MAGIC):
        sheets = xlsx.read_sheets(data) or {"": []}
        grids = {name: Grid(sheet=rows, decimal=reading.decimal) for name, rows in sheets.items()}
        passed = ([name for name in grids if test(grids[name])] for test in tests)
        likely = next(filter(None, passed), []) if len(grids) > 1 else []
        name = choose(list(grids), list(grids), likely, "sheet")
        return replace(grids[name], source=Source(name if len(grids) > 1 else None))
    text, encoding = decode(data, reading.encoding)
    _refuse_layer(role, reading)
    grid = Grid(text, decimal=reading.decimal, source=Source(encoding=encoding))
    if JSON_START.match(text) and (table := read_geojson(grid.document)):
        return replace(table, notation=Notation(reading.decimal), source=grid.source)
    return grid


def _refuse_layer(role: str, reading: Reading) -> None:
    if name := reading.layer_of(role):
        raise InputError(f"it has no layers or sheets, so --layer cannot choose {shown(name)}")


def _choose(
    role: str,
    reading: Reading,
    names: list[str],
    possible: list[str],
    likely: list[str],
    kind: str = "layer",
) -> str:
    """The layer or sheet that is asked for, has the role's name, or is the only likely one."""
    if asked := reading.layer_of(role):
        found = [n for n in names if n == asked] or [n for n in names if plain(n) == plain(asked)]
        if len(found) != 1:
            raise InputError(f"--layer: it has no {shown(asked)}, only {listing(names, 30)}")
        return found[0]
    usual = ("distances", "matrix") if role == "graph" and reading.matrix else _USUAL[role]
    named = [name for name in possible if plain(name) in usual]
    exact = [name for name in named if plain(name) == role]
    found = exact or named or likely or possible or names
    if len(found) != 1:
        option = "--layer NAME" if role in ("graph", "points") else f"--layer {role}=NAME"
        remedy = "name one 'cases'" if role == "cases" else f"choose with {option}"
        among = listing(found, 30) or "none"
        raise InputError(f"it is unclear which {kind} to read, among {among}: {remedy}")
    return found[0]
