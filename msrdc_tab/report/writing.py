"""Frames with the columns lon and lat, as the layers of a GeoJSON file or a GeoPackage."""

import json
import sqlite3
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import numpy as np
import polars as pl

from msrdc_tab.base.extras import require
from msrdc_tab.base.places import DEGREES
from msrdc_tab.base.writing import replacing, write_file


def write_geojson(layers: Mapping[str, pl.DataFrame], path: Path) -> None:
    """One collection by RFC 7946, with a feature on each line."""
    point = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("lon", "lat"))
    feature = pl.struct(
        type=pl.lit("Feature"),
        id="number",  # Else GDAL takes the user's `id` as the key, though two layers share it.
        geometry=pl.when(pl.col("lon").is_not_null()).then(point),
        properties="properties",
    )
    lines: list[str] = []
    for frame in layers.values():
        parts = frame.select("lon", "lat").with_row_index("number", len(lines) + 1)
        parts = parts.with_columns(properties=frame.drop("lon", "lat").to_struct())
        texts = parts.select(feature.struct.json_encode()).to_series().to_list()
        for column in frame.select(pl.selectors.float()):
            for row in column.is_infinite().arg_true():  # JSON has no such number.
                content = json.loads(texts[row])
                content["properties"][column.name] = str(column[row])
                texts[row] = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
        lines += texts
    features = ",\n".join(lines)
    write_file(path, f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'.encode())


def write_geopackage(layers: Mapping[str, pl.DataFrame], path: Path) -> None:
    """Other layers of a GeoPackage that is there already stay as they are."""
    errors = require("pyogrio", "geo").errors
    with replacing(path) as draft:
        try:
            if path.exists() and path.stat().st_size:
                _copy_database(path, draft)
                if "other_sites" in _tables(draft):  # It must not tell of an earlier plan.
                    layers = {"other_sites": layers["facilities"].clear(), **layers}
            for name, frame in layers.items():
                _write_layer(frame, name, draft)
            # GDAL commits last of all, and does not raise if that fails.
            with closing(sqlite3.connect(draft)) as written:
                for name, frame in layers.items():
                    if written.execute(f"SELECT count(*) FROM {name}").fetchone()[0] < len(frame):
                        raise OSError("the disk did not take all of it")
        except (sqlite3.Error, errors.DataSourceError, errors.DataLayerError) as error:
            raise OSError(str(error)) from None


def _tables(path: Path) -> list[str]:
    with closing(sqlite3.connect(path)) as database:
        return [name for (name,) in database.execute("SELECT name FROM sqlite_master")]


def _copy_database(path: Path, draft: Path) -> None:
    """SQLite may keep the latest changes in a log beside the file, until its last user leaves."""
    with closing(sqlite3.connect(path.absolute())) as old, closing(sqlite3.connect(draft)) as new:
        old.backup(new)
    if Path(f"{path.resolve()}-wal").exists():
        raise OSError("another program is editing it: close it there, or choose another file")


def _write_layer(frame: pl.DataFrame, name: str, path: Path) -> None:
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    xy = frame.select("lon", "lat").to_numpy()
    points = np.where(np.isnan(xy[:, 0]), None, shapely.points(xy))
    fields = frame.drop("lon", "lat").get_columns()
    filled = [f if f.dtype == pl.String else f.fill_null(strategy="zero") for f in fields]
    taken = {field.name.casefold() for field in fields}
    own = {"FID": "fid", "GEOMETRY_NAME": "geom"}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(points),
            [field.to_numpy() for field in filled],
            [field.name for field in fields],
            field_mask=[field.is_null().to_numpy() for field in fields],
            layer=name,
            driver="GPKG",
            geometry_type="Point",
            crs=DEGREES,
            layer_options={key: f"gpkg_{v}" if v in taken else v for key, v in own.items()},
        )


WRITERS = {".geojson": write_geojson, ".gpkg": write_geopackage}
