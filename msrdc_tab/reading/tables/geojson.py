"""JSON within its limits, and GeoJSON as a table."""

import json
import math
import re
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.places import DEGREES
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.gis import damage, feature_place
from msrdc_tab.reading.tables.limits import MAX_NESTING, check_limit
from msrdc_tab.reading.tables.series import own_frame
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import number

JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_GEOMETRIES = re.compile("(Multi)?(Point|LineString|Polygon)|GeometryCollection")


def parse_json(text: str) -> Any:
    """Any JSON, within the limit on nesting."""
    brackets = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    check_limit(int(steps.cumsum(dtype=np.int32).max(initial=0)), MAX_NESTING, "levels of nesting")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is malformed ({error.msg})") from None
    except ValueError:
        raise InputError("the JSON holds a number of thousands of digits") from None


def read_geojson(document: Any) -> Table | None:
    """The table of a parsed document, or None if it is other JSON."""
    kind = str(document.get("type")) if isinstance(document, dict) else ""
    if kind not in ("FeatureCollection", "Feature") and not _GEOMETRIES.fullmatch(kind):
        return None
    with damage("GeoJSON"):
        single = document if kind == "Feature" else {"geometry": document}
        features = document["features"] if kind == "FeatureCollection" else [single]
        limits.check_limit(len(features), limits.MAX_VERTICES, "features")
        rows = [feature.get("properties") or {} for feature in features]
        if not any("id" in row for row in rows):
            rows = [
                {"id": feature["id"], **row} if "id" in feature else row
                for feature, row in zip(features, rows, strict=True)
            ]
        names = list(dict.fromkeys(chain.from_iterable(rows)))
        limits.check_limit(len(rows) * len(names), limits.MAX_CELLS, "cells")
        shapes = _shapes([feature.get("geometry") or {} for feature in features])
        # Before RFC 7946 a file could name its coordinate system.
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else DEGREES
    frame = own_frame(names, [[row.get(name) for row in rows] for name in names])
    return Table(
        frame.columns, frame.to_series, feature_place, shapes=shapes, crs=crs, kind="GeoJSON"
    )


def _shapes(geometries: list[dict[str, Any]]) -> Any:
    """Regular points and lines are made all at once, and other shapes one by one."""
    shapely = require("shapely", "geo")
    shapes = np.empty(len(geometries), object)
    for kind, make in (("Point", shapely.points), ("LineString", shapely.linestrings)):
        rows = [
            i for i, g in enumerate(geometries) if g.get("type") == kind and g.get("coordinates")
        ]
        parts = [geometries[i]["coordinates"] for i in rows]
        with suppress(TypeError, ValueError, IndexError, shapely.GEOSException):
            sizes = [1 if kind == "Point" else len(part) for part in parts]
            xyz = np.array(parts if kind == "Point" else [*chain.from_iterable(parts)], float)
            shapes[rows] = make(xyz[:, :3], indices=np.repeat(np.arange(len(rows)), sizes))
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        try:
            if geometry := geometries[row]:
                if "coordinates" in geometry:
                    size = 2 if "Polygon" in geometry["type"] else 3  # NaN closes no ring.
                    geometry["coordinates"] = _even(geometry["coordinates"], size)
                shapes[row] = shapely.geometry.shape(geometry)
        except (TypeError, ValueError):
            raise InputError(
                f"{feature_place(row)}the coordinates are missing or no numbers: mend or remove it"
            ) from None
    return shapes


def _even(coordinates: Any, size: int) -> Any:
    """Positions of two numbers or more, each with `size` of them. A missing height is NaN."""
    if not (isinstance(coordinates, list) and coordinates):
        return coordinates
    if isinstance(coordinates[0], list):
        return [_even(part, size) for part in coordinates]
    x, y, *rest = coordinates
    return [x, y, number(rest[0]) if rest else math.nan][:size]
