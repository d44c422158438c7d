"""Shapes in a column: as WKT, as WKB, or as WKB in hexadecimal, which PostGIS writes."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, listing, shown
from msrdc_tab.base.extras import require
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.delimited import SAMPLE, Row
from msrdc_tab.reading.tables.gis import damage
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.table import Table

_SHAPE = re.compile(
    r"\s*(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*\("
    r"|(\\x|0x)?(01(0[1-7]00|E[9A-F]03)00[02468ACE]0|00000000..)[0-9A-F]{32}",
    re.IGNORECASE,
)
_SRID = r"(?i)^\s*SRID=(\d+);"


def shape_header(grid: Grid) -> Row | None:
    """The row that names a column of shapes: the last that has a cell above the first shape."""
    for at, row in enumerate(grid.head):
        for i in (i for i, cell in enumerate(row.cells) if len(cell) > 9 and _SHAPE.match(cell)):
            return next((row for row in grid.head[:at][::-1] if any(row.cells[i : i + 1])), None)
    return None


def shape_column(table: Table) -> int | None:
    """The place of a column of shapes, whatever its name. Of several, it is the geometry."""

    def holds_shapes(i: int) -> bool:
        first = next((cell for cell in table.column(i).head(SAMPLE).to_list() if cell), None)
        is_wkb = isinstance(first, bytes) and first[:1] in b"\0\1" and len(first) > 20
        return is_wkb or (isinstance(first, str) and bool(_SHAPE.match(first)))

    found = filter(holds_shapes, range(len(table.names)))
    return min(found, key=lambda i: "geom" not in plain(table.names[i]), default=None)


def with_shapes(table: Table) -> Table:
    """The table with its column of shapes, if it has one, as its `shapes`."""
    if table.shapes is not None or (i := shape_column(table)) is None:
        return table
    shapely = require("shapely", "geo")
    cells = np.array([cell or None for cell in table.column(i).to_list()], object)
    first, crs = next(filter(None, cells)), table.crs
    with damage(f"column {shown(table.names[i])}"):
        if isinstance(first, str) and "(" in first:
            texts = pl.Series(cells.tolist(), dtype=pl.String)
            systems = set(texts.str.extract(_SRID).drop_nulls().cast(pl.Int64).unique())
            shapes = shapely.from_wkt(texts.str.replace(_SRID, "").to_numpy(), on_invalid="ignore")
        else:
            if isinstance(first, str):  # PostgreSQL and SQL Server put a sign before hexadecimal.
                cells = pl.Series(cells.tolist()).str.replace(r"^(\\x|0x)", "").to_numpy()
            shapes = shapely.from_wkb(cells, on_invalid="ignore")
            systems = set(shapely.get_srid(shapes).tolist())
    for row in np.flatnonzero(shapely.is_missing(shapes) & cells.astype(bool))[:1].tolist():
        raise InputError(f"{table.place(row)}{shown(cells[row])} is no whole shape: mend it")
    if len(systems := systems - {0, -1}) > 1:
        raise InputError(f"its shapes have the SRIDs {listing(sorted(systems))}: give them one")
    others = table.select([j for j in range(len(table.names)) if j != i])
    return replace(others, shapes=shapes, crs=f"EPSG:{systems.pop()}" if systems else crs)
