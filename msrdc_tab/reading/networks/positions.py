"""Where vertices lie: positions for pictures, and great-circle lengths."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.places import DEGREES, Coordinates
from msrdc_tab.reading.sphere import in_degrees, kilometres
from msrdc_tab.reading.tables.columns import LATITUDE, LONGITUDE
from msrdc_tab.reading.tables.values import number

Attributes = Sequence[Mapping[Any, Any]]
_DEGREES, _PLANE = (LONGITUDE, LATITUDE), (("x",), ("y",))


def positions(nodes: Attributes) -> Floats | None:
    """An (x, y) for each vertex from `pos`, x and y, or longitude and latitude."""
    keys = _keys(nodes)
    if "pos" in keys:
        points = np.array([_pair(_first(node, keys["pos"])) for node in nodes], np.float64)
        if np.isfinite(points).any():
            return np.where(np.isfinite(points), points, np.nan)
    found = _located(nodes, keys, _PLANE, DEGREES) or _located(nodes, keys, _DEGREES, DEGREES)
    return None if found is None else found.xy


def coordinates(nodes: Attributes, crs: Any) -> Coordinates | None:
    """Longitudes and latitudes, or else x and y if the graph names their reference system."""
    keys = _keys(nodes)
    return _located(nodes, keys, _DEGREES, DEGREES) or _located(nodes, keys, _PLANE, crs)


def _located(
    nodes: Attributes, keys: dict[str, list[Any]], axes: Sequence[Sequence[str]], crs: Any
) -> Coordinates | None:
    if crs is None or any(keys.keys().isdisjoint(axis) for axis in axes):
        return None
    points = _coordinates(nodes, keys, axes)
    is_known = np.isfinite(points)
    return Coordinates(np.where(is_known, points, np.nan), crs) if is_known.any() else None


def great_circles(
    labels: Sequence[Hashable], nodes: Attributes, tails: Ints, heads: Ints, crs: Any
) -> Floats:
    """The length of each edge in kilometres.

    x and y serve as longitude and latitude if the coordinate reference system is in degrees.
    """
    keys = _keys(nodes)
    points = _coordinates(nodes, keys, _DEGREES)
    lack = "no latitude and longitude"
    if in_degrees(crs):
        points = np.where(np.isnan(points), _coordinates(nodes, keys, _PLANE), points)
    elif "x" in keys and "y" in keys:
        lack += " (x and y count only if the graph's 'crs' is in degrees, such as 'epsg:4326')"
    used = np.union1d(tails[tails != heads], heads[tails != heads])
    for faulty, cause in (
        (np.isnan(points).any(axis=1), lack),
        (
            (np.abs(points) > (360, 90)).any(axis=1),
            "a latitude or longitude that is not in degrees",
        ),
    ):
        if len(vertices := np.intersect1d(used, np.flatnonzero(faulty))):
            raise InputError(
                f"weight 'geo': there is {cause} for vertex "
                f"{listing([labels[v] for v in vertices.tolist()])}. "
                "Give them both, or choose another weight; --hops (weight=None) counts hops"
            )
    points = np.where(np.isfinite(points), points, 0)
    return kilometres(points[tails], points[heads])


def _keys(nodes: Attributes) -> dict[str, list[Any]]:
    """The spellings of each attribute, by its name in lower case."""
    keys: dict[str, list[Any]] = {}
    for key in dict.fromkeys(key for node in nodes for key in node):
        keys.setdefault(str(key).lower(), []).append(key)
    return keys


def _first(node: Mapping[Any, Any], keys: list[Any]) -> Any:
    return next((node[key] for key in keys if key in node), None)


def _coordinates(
    nodes: Attributes, keys: dict[str, list[Any]], axes: Sequence[Sequence[str]]
) -> Floats:
    spellings = [[key for name in axis for key in keys.get(name, [])] for axis in axes]
    return np.array([[number(_first(node, axis)) for node in nodes] for axis in spellings]).T


def _pair(value: Any) -> tuple[float, float]:
    if isinstance(value, str):
        value = value.strip("()[]! ").replace(",", " ").split()
    try:
        return number(value[0]), number(value[1])
    except (TypeError, LookupError):
        return np.nan, np.nan
