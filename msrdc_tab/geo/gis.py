"""GeoJSON, GeoPackages and shapefiles. GDAL reads the last two, and only ever from memory."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.extras import require
from msrdc_tab.base.paths import user_path
from msrdc_tab.geo.layer import Layer, own_frame
from msrdc_tab.inputs.columns import plain
from msrdc_tab.readers import limits, nodelink
from msrdc_tab.readers.files import AnyPath, decode, read_bytes

Shape = Literal["points", "lines"]

_GEOJSON = re.compile(
    r'(?s)\W*\{(?!.*"nodes"\s*:\s*\[\s*\{).*?"type"\s*:\s*"(?:FeatureCollection|Feature)"'
)
_SHP, _ZIP = b"\0\0\x27\x0a", b"PK\x03\x04"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_TYPES = {"points": ("Point", "Polygon"), "lines": ("LineString", "Curve")}


def read_layer(
    path: AnyPath, data: bytes, shape: Shape, usual: Sequence[str], encoding: str | None
) -> Layer | None:
    """The layer of a GIS file with this content, or None if it is of another kind.

    Of several layers it is the one with that `shape`, and then the one with a `usual` name.
    """
    suffix = Path(path).suffix.lower()
    if data.startswith(b"SQLite format 3\0") and (data[68:70] == b"GP" or suffix == ".gpkg"):
        return _by_gdal(data, "GeoPackage", shape, usual, None)
    if parts := _shapefile(path, data):
        return _by_gdal(_zipped(parts), "shapefile", shape, usual, encoding)
    if _GEOJSON.match(data[:20_000].replace(b"\0", b"").decode("ascii", "ignore")):
        return _geojson(nodelink.parse(decode(data, encoding)))
    return None


def whole_file(path: AnyPath) -> bytes:
    """The content of a file. For a shapefile that is an archive of all its parts."""
    data = read_bytes(path)
    return _zipped(_shapefile(path, data)) if data.startswith(_SHP) else data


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
            with _damage("shapefile"):
                return {Path(part.filename).name.lower(): archive.read(part) for part in parts}
    return {}


def _zipped(parts: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)  # With no date, for a batch's digest.
    return packed.getvalue()


@contextmanager
def _damage(kind: str) -> Iterator[None]:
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
    data: bytes, kind: str, shape: Shape, usual: Sequence[str], encoding: str | None
) -> Layer:
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    with _damage(kind):
        layers = {name: held for name, held in pyogrio.list_layers(data) if held}
        names = [name for name in layers if any(t in layers[name] for t in _TYPES[shape])]
        names = [name for name in names if plain(name) in usual] or names or list(layers)
        if len(names) != 1:
            raise InputError(
                f"it is unclear which layer of this {kind} holds the {shape}, among "
                f"{listing(names) or 'none'}: name it {usual[0]!r}, or save it as a file of its own"
            )
        info = pyogrio.read_info(data, layer=names[0], force_feature_count=True)
        limits.check_limit(info["features"], limits.MAX_VERTICES, "features")
        limits.check_limit(info["features"] * len(info["fields"]), limits.MAX_CELLS, "cells")
        about, keys, shapes, fields = pyogrio.raw.read(
            data, layer=names[0], encoding=encoding, return_fids=True, datetime_as_string=True
        )
        titles, columns = list(about["fields"]), list(map(_field, fields, about["dtypes"]))
        if info["fid_column"] not in ("", "fid"):  # The user's own column serves as the key.
            titles, columns = [info["fid_column"], *titles], [pl.Series(keys), *columns]
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    return Layer(own_frame(titles, columns), _feature, None, shapes, about["crs"], kind)


def _field(values: Any, declared: str) -> pl.Series | list[Any]:
    """A field as it was declared. One with gaps comes as floats."""
    if values.dtype.kind not in "biuf":
        return list(values.tolist())
    column = pl.Series(values, nan_to_null=True)
    return column.cast(
        pl.Boolean if declared == "bool" else pl.Int64 if "int" in declared else pl.Float64
    )


def _geojson(document: Any) -> Layer:
    shapely = require("shapely", "geo")
    with _damage("GeoJSON"):
        features = [document] if document.get("type") == "Feature" else document["features"]
        limits.check_limit(len(features), limits.MAX_VERTICES, "features")
        rows = [feature.get("properties") or {} for feature in features]
        if not any("id" in row for row in rows):
            keys = ({"id": feature["id"]} if "id" in feature else {} for feature in features)
            rows = [key | row for key, row in zip(keys, rows, strict=True)]
        names = list(dict.fromkeys(name for row in rows for name in row))
        limits.check_limit(len(rows) * len(names), limits.MAX_CELLS, "cells")
        shapes = np.empty(len(features), object)
        for row, feature in enumerate(features):
            try:
                if geometry := feature.get("geometry"):
                    shapes[row] = shapely.geometry.shape(geometry)
            except (TypeError, ValueError):
                raise InputError(
                    f"{_feature(row)}the coordinates are missing or no numbers: mend or remove it"
                ) from None
        # Before RFC 7946 a file could name its coordinate system.
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else None
    frame = own_frame(names, [[row.get(name) for row in rows] for name in names])
    return Layer(frame, _feature, None, shapes, crs, "GeoJSON")


def _feature(row: int) -> str:
    return f"feature {row + 1}: "
