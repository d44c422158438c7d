"""Where the rows of a table lie, and what they are called."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.extras import require
from msrdc_tab.base.places import DEGREES
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.sphere import in_degrees, to_degrees
from msrdc_tab.reading.tables.columns import LONGITUDE, coordinate_pairs, is_degrees, plain
from msrdc_tab.reading.tables.delimited import Row
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.opening import open_table
from msrdc_tab.reading.tables.shapes import shape_column, shape_header, with_shapes
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import Place

_POINT = r"(?i)^\s*POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)"
_POLYGONS = (3, 6)
"""The numbers that shapely gives to polygons and multipolygons."""


class Points(NamedTuple):
    table: Table
    """Without its column of shapes, if shapely has read one."""
    degrees: Floats
    """The longitude and latitude of each row."""
    origin: str
    """Where those were read from, in words for a summary."""
    columns: tuple[int, ...] = ()
    """The places of the columns that hold them."""


def id_column(frame: pl.DataFrame) -> pl.Series | None:
    """The column that names the rows, if there is one."""
    return next((column for column in frame if plain(column.name) == "id"), None)


def row_name(table: Table, row: int) -> str:
    """A row as a message speaks of it."""
    place, ids = table.place(row).removesuffix(": "), id_column(table.frame)
    return place if ids is None else f"{place} (id {shown(ids[row])})"


def _names_axes(names: Sequence[str]) -> bool:
    return bool(coordinate_pairs(names)) or any(map(is_degrees, names))


def coordinate_header(grid: Grid) -> Row | None:
    """The row that names coordinates or a column of shapes."""
    with suppress(InputError):  # A list of labels need not split.
        named = grid.header(lambda names: len(names) > 1 and _names_axes(names))
        return named or shape_header(grid)
    return None


def located_table(opened: Table | Grid | None) -> Table | None:
    """The table of what was opened, if it has coordinates or is meant to."""
    if isinstance(opened, Grid):
        header = coordinate_header(opened)
        return header and opened.table(header)
    if opened is None or opened.shapes is not None or _names_axes(opened.names):
        return opened
    return None if shape_column(opened) is None else opened


def read_points(source: Any, role: str, reading: Reading, *, may_lack: bool = False) -> Points:
    """A file or frame that must hold points."""
    table = located_table(open_table(source, role, reading, coordinate_header))
    if table is None:
        raise InputError(
            "it has no coordinates: give a table with a header and the columns lon and lat, "
            "or a GIS file"
        )
    return points_of(table, may_lack=may_lack)


def points_of(table: Table, *, may_lack: bool = False) -> Points:
    """The rows of a table as points. With `may_lack`, a row with no coordinates has NaN."""
    if found := _columns(table):
        xy, columns = found
        origin = " and ".join(repr(table.frame.columns[i]) for i in columns)
        if any(axis in plain(table.names[columns[0]]) for axis in LONGITUDE):
            table = replace(table, crs=DEGREES)  # Any other system is that of a column of shapes.
    else:
        table, columns = with_shapes(table), ()
        xy, origin = _shapes(table), f"the points of the {table.kind}"
    if not may_lack and len(lacking := np.flatnonzero(~np.isfinite(xy).all(axis=1))):
        row = int(lacking[0])
        cells = " and ".join(shown(table.frame[row, i] or "") for i in columns)
        more = f" ({len(lacking):,} rows have this fault)" if len(lacking) > 1 else ""
        raise InputError(
            f"{table.place(row)}the coordinates are missing or no numbers{cells and ', '}{cells}: "
            f"give them in decimal degrees, or remove the row{more}"
        )
    degrees = table_degrees(table, xy, table.place)
    zeros = np.flatnonzero((xy == 0).all(axis=1))
    if len(zeros) and np.abs(degrees[xy.any(axis=1)]).max(axis=1, initial=0).min(initial=180) > 3:
        warn(
            f"{row_name(table, int(zeros[0]))} lies at longitude 0 and latitude 0, far from the "
            "others: if that stands for missing coordinates, give them or remove the row"
        )
    return Points(table, degrees, origin, columns)


def table_degrees(table: Table, xy: Floats, place: Place) -> Floats:
    """Coordinates in the system of a table as longitudes and latitudes."""
    degrees = to_degrees(xy, table.crs, place)
    if table.crs is None and len(xy):
        warn(
            f"this {table.kind} declares no coordinate system, and is taken to be in degrees: "
            "declare one, such as EPSG:4326. A shapefile keeps it in its .prj file"
        )
    return degrees


def _columns(table: Table) -> tuple[Floats, tuple[int, ...]] | None:
    """The coordinates and the columns that hold them, or None if they are left to shapely."""
    if table.shapes is not None:
        return None
    names = table.names
    pairs = coordinate_pairs(names)
    if len(pairs) == 1:
        return np.column_stack([table.numbers(i) for i in pairs[0]]), pairs[0]
    if pairs:
        raise InputError(
            f"it is unclear which of {listing([names[i] for pair in pairs for i in pair])} are "
            "the coordinates: name one pair lon and lat"
        )
    if (i := shape_column(table)) is None:
        raise InputError(
            f"it has the column {listing([name for name in names if is_degrees(name)])}, but "
            "the other coordinate is missing: name the two columns lon and lat"
        )
    # Plain points need no shapely, which may not be installed.
    found = table.texts(i).str.extract_groups(_POINT).struct.unnest()
    xy = found.cast(pl.Float64, strict=False).to_numpy()
    return None if np.isnan(xy).any() else (xy, (i,))


def _shapes(table: Table) -> Floats:
    shapely, shapes = require("shapely", "geo"), table.shapes
    areas = np.isin(shapely.get_type_id(shapes), _POLYGONS)
    is_point = shapely.get_num_coordinates(shapes) <= 1
    for row in np.flatnonzero(~(areas | is_point))[:1].tolist():
        raise InputError(
            f"{table.place(row)}this {table.kind} has a {shapes[row].geom_type} where a "
            "point is needed: give one point for each feature"
        )
    if areas.any():
        warn(f"polygons are taken as their centroids ({areas.sum():,} in all): give points instead")
        west, _, east, _ = shapely.bounds(shapes).T
        is_cut = (east - west > 180) & (table.crs is None or in_degrees(table.crs))
        shapes = shapes.copy()  # The parts on both sides of 180 degrees belong together.
        shapes[is_cut] = shapely.transform(shapes[is_cut], lambda xy: xy + (xy < 0) * [360, 0])
    xy, rows = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    found = np.full((len(shapes), 2), np.nan)
    found[rows] = xy
    return found
