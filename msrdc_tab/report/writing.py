"""Frames with the columns lon and lat, as the layers of a GeoJSON file or a GeoPackage."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.places import DEGREES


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
        lines += parts.select(feature.struct.json_encode()).to_series().to_list()
    features = ",\n".join(lines)
    path.write_bytes(f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'.encode())


def write_geopackage(layers: Mapping[str, pl.DataFrame], path: Path) -> None:
    """Other layers of a GeoPackage that is there already stay as they are."""
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    for name, frame in layers.items():
        xy = frame.select("lon", "lat").to_numpy()
        points = np.where(np.isnan(xy[:, 0]), None, shapely.points(xy))
        fields = frame.drop("lon", "lat").get_columns()
        taken = {field.name.casefold() for field in fields}
        own = {"FID": "fid", "GEOMETRY_NAME": "geom"}
        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                pyogrio.raw.write(
                    str(path.absolute()),
                    shapely.to_wkb(points),
                    [
                        field.fill_null(strategy="zero").to_numpy()
                        if field.dtype != pl.String
                        else field.to_numpy()
                        for field in fields
                    ],
                    [field.name for field in fields],
                    field_mask=[field.is_null().to_numpy() for field in fields],
                    layer=name,
                    driver="GPKG",
                    geometry_type="Point",
                    crs=DEGREES,
                    layer_options={key: f"gpkg_{v}" if v in taken else v for key, v in own.items()},
                )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(f"{path} cannot be written ({error}): choose another file") from None


WRITERS = {".geojson": write_geojson, ".gpkg": write_geopackage}
