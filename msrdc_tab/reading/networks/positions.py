"""Where vertices lie: positions for pictures, and great-circle lengths."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, listing, shown
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import DEGREES, Coordinates
from msrdc_tab.reading.networks.lengths import HOPS
from msrdc_tab.reading.sphere import in_degrees, kilometres, to_degrees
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
    spellings = [[key for name in axis for key in keys.get(name, [])] for axis in axes]
    points = np.array([[number(_first(node, axis)) for node in nodes] for axis in spellings]).T
    is_known = np.isfinite(points)
    return Coordinates(np.where(is_known, points, np.nan), crs) if is_known.any() else None


def vertex_degrees(network: Network) -> Floats | None:
    """The longitude and latitude of each vertex, NaN where unknown."""
    if network.coordinates is None:
        return None
    return to_degrees(*network.coordinates, lambda v: f"vertex {shown(network.labels[v])}: ")


def with_great_circles(network: Network) -> Network:
    """The same edges, each as long as the great circle between its ends, in kilometres."""
    is_usable = network.coordinates is not None and in_degrees(network.coordinates.crs)
    degrees = vertex_degrees(network) if is_usable else None
    if degrees is None:
        degrees = np.full((network.size, 2), np.nan)
    ends = np.append(network.tails, network.heads)
    if len(lacking := np.unique(ends[np.isnan(degrees.sum(axis=1))[ends]])):
        raise InputError(
            "weight 'geo': there is no latitude and longitude for vertex "
            f"{listing(network.names(lacking))}. Give them both (x and y count only if the graph's "
            f"'crs' is in degrees, such as 'epsg:4326'), or choose another weight; {HOPS}"
        )
    spans = kilometres(degrees[network.tails], degrees[network.heads])
    ways = None if network.ways is None else np.where(network.ways < np.inf, spans, np.inf)
    network = network.noting(lengths="great circles", is_measured=True)
    return replace(network, weights=spans, ways=ways, counts_hops=False)


def _keys(nodes: Attributes) -> dict[str, list[Any]]:
    """The spellings of each attribute, by its name in lower case."""
    keys: dict[str, list[Any]] = {}
    for key in dict.fromkeys(key for node in nodes for key in node):
        keys.setdefault(str(key).lower(), []).append(key)
    return keys


def _first(node: Mapping[Any, Any], keys: list[Any]) -> Any:
    return next((node[key] for key in keys if key in node), None)


def _pair(value: Any) -> tuple[float, float]:
    if isinstance(value, str):
        value = value.strip("()[]! ").replace(",", " ").split()
    try:
        return number(value[0]), number(value[1])
    except (TypeError, LookupError):
        return np.nan, np.nan
