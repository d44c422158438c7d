"""GeoPackages and shapefiles. GDAL reads them, and only ever from memory."""

import io
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import EXACT
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.places import DEGREES, Source
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.files import AnyPath, read_bytes
from msrdc_tab.reading.tables.series import own_frame
from msrdc_tab.reading.tables.table import Table

_SQLITE = b"SQLite format 3\0"
_SHP, _ZIP = b"\0\0\x27\x0a", b"PK\x03\x04"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_LINES, _POINTS = re.compile("Line|Curve(?!Polygon)"), re.compile("Point|Polygon|Surface")
Chooser = Callable[[list[str], list[str], list[str]], str]
"""Picks a layer. It gets all, those that could serve, and those that have the right shapes."""


def feature_place(row: int) -> str:
    return f"feature {row + 1}: "


def read_layer(
    path: AnyPath, data: bytes, of_lines: bool, choose: Chooser, encoding: str | None
) -> Table | None:
    """A layer of a GIS file with this content, or None if the file is of another kind."""
    if data.startswith(_SQLITE) and (data[68:70] == b"GP" or Path(path).suffix.lower() == ".gpkg"):
        return _by_gdal(_with_edits(path, data), "GeoPackage", of_lines, choose, None)
    if parts := _shapefile(path, data):
        return _by_gdal(_zipped(parts), "shapefile", of_lines, choose, encoding)
    return None


def whole_file(path: AnyPath) -> bytes:
    """The content of a file, with that of the files beside it that belong to it."""
    data = read_bytes(path)
    if data.startswith(_SQLITE):
        return _with_edits(path, data)
    return _zipped(_shapefile(path, data)) if data.startswith(_SHP) else data


def _with_edits(path: AnyPath, data: bytes) -> bytes:
    """A database with the edits that a GIS has saved in its -wal file. SQLite merges a copy."""
    log = Path(f"{user_path(path).resolve()}-wal")
    if not (log.is_file() and (edits := read_bytes(log))):
        return data
    with damage("GeoPackage"), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy")
        copy.write_bytes(data)
        Path(folder, "copy-wal").write_bytes(edits)
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
        return copy.read_bytes()


def _shapefile(path: AnyPath, data: bytes) -> dict[str, bytes]:
    """The parts of the shapefiles in an archive, or those beside a .shp or .dbf file."""
    own = user_path(path)
    if data.startswith(_SHP) or (own.suffix.lower() == ".dbf" and b"\0" in data[:32]):
        beside = (own.with_suffix(case(end)) for end in _PARTS for case in (str.upper, str.lower))
        found = {
            "layer" + part.suffix.lower(): read_bytes(part) for part in beside if part.is_file()
        }
        if lacking := [end for end in _PARTS[:2] if "layer" + end not in found]:
            raise InputError(
                f"a shapefile is several files, and {own.with_suffix(lacking[0]).name} is "
                "missing: keep them together, or give a zip archive of them"
            )
        return found
    if data.startswith(_ZIP):
        # The reader of workbooks reports a damaged archive.
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [
                part
                for part in archive.infolist()
                if part.filename.lower().endswith(_PARTS) and "__MACOSX" not in part.filename
            ]
            limits.check_expansion(sum(part.file_size for part in parts), len(data))
            with damage("shapefile"):
                names = [Path(part.filename).name.lower() for part in parts]
                if len(set(names)) < len(names):  # Their folders tell them apart.
                    names = [part.filename.lower().replace("/", "_") for part in parts]
                return dict(zip(names, map(archive.read, parts), strict=True))
    return {}


def _zipped(parts: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)  # With no date, for a batch's digest.
    return packed.getvalue()


@contextmanager
def damage(kind: str) -> Iterator[None]:
    """The libraries have many errors for a damaged file, and speak of their copy in memory."""
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = re.sub(r"'?/vsi\S+", "it", str(error).partition(";")[0].partition("\n")[0])
        raise InputError(f"this {kind} is damaged or incomplete ({cause})") from None


def _by_gdal(
    data: bytes, kind: str, of_lines: bool, choose: Chooser, encoding: str | None
) -> Table:
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")

    def shapes_of(layer: str, declared: str | None) -> str:
        if not (declared or "").startswith(("Unknown", "Geometry")):
            return declared or ""
        some = pyogrio.raw.read(data, layer=layer, columns=[], max_features=1000)[2]
        parts = shapely.get_parts(shapely.from_wkb(some, on_invalid="ignore"))
        return " ".join({part.geom_type for part in parts})

    with damage(kind):
        held = {name: shapes_of(name, declared) for name, declared in pyogrio.list_layers(data)}
        fitting = [name for name in held if (_LINES if of_lines else _POINTS).search(held[name])]
        layer = choose(list(held), [n for n in held if n in fitting or not held[n]], fitting)
        info = pyogrio.read_info(data, layer=layer, force_feature_count=True)
        limits.check_limit(info["features"], limits.MAX_VERTICES, "features")
        limits.check_limit(info["features"] * len(info["fields"]), limits.MAX_CELLS, "cells")
        read = partial(pyogrio.raw.read, data, layer=layer, encoding=encoding, return_fids=True)
        about, keys, shapes, fields = read(datetime_as_string=True)
        titles, columns = list(about["fields"]), list(map(_field, fields, about["dtypes"]))
        for i, (title, values) in enumerate(zip(titles, fields, strict=True)):
            is_rounded = values.dtype.kind == "f" and about["dtypes"][i] == "int64"
            if is_rounded and (np.abs(values) >= EXACT).any():  # Without gaps they come whole.
                filled = '"{}" IS NOT NULL'.format(title.replace('"', '""'))
                _, own, _, [exact] = read(columns=[title], where=filled, read_geometry=False)
                by_key = dict(zip(own.tolist(), exact.tolist(), strict=True))
                columns[i] = [by_key.get(key) for key in keys.tolist()]
        if info["fid_column"] not in ("", "fid"):  # The user's own column serves as the key.
            titles, columns = [info["fid_column"], *titles], [pl.Series(keys), *columns]
        if shapes is not None:
            shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    frame = own_frame(titles, columns)
    return Table(
        frame.columns,
        frame.to_series,
        feature_place,
        shapes=shapes,
        crs=DEGREES if shapes is None else about["crs"],
        kind=kind,
        source=Source(layer if kind == "GeoPackage" or len(held) > 1 else None),
    )


def _field(values: Any, declared: str) -> pl.Series | list[Any]:
    """A field as it was declared. One with gaps comes as floats."""
    if values.dtype.kind not in "biuf":
        return list(values.tolist())
    column = pl.Series(values, nan_to_null=True)
    return column.cast(
        pl.Boolean if declared == "bool" else pl.Int64 if "int" in declared else pl.Float64,
        strict=False,
    )
