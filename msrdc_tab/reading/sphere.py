"""Longitudes and latitudes: from other coordinate systems, along the earth, and into space."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.base.extras import require

EARTH_RADIUS_KM = 6371.0088
_GEOGRAPHIC = re.compile(
    r"(\+init=)?(.*epsg:+)?(4326|4269|4258|4283|4617|4612|4490|4674)|(.*:)?(crs|wgs) ?84"
    r"|.*\+proj=(longlat|latlong).*|geog(cs|crs)\[.*"
    r'|\{[^{]*"type": "geographiccrs".*',
    re.DOTALL,
)
"""The usual ways to name a coordinate reference system in degrees."""
_PROJECTED = (
    "these look like projected coordinates, such as metres. Give longitudes and latitudes, "
    "or a GIS file that declares its coordinate system"
)


def in_degrees(crs: Any) -> bool:
    """Whether a coordinate reference system is known to be one of longitudes and latitudes."""
    return bool(
        getattr(crs, "is_geographic", False) or _GEOGRAPHIC.fullmatch(str(crs).strip().lower())
    )


def kilometres(starts: Floats, ends: Floats) -> Floats:
    """The great circles between rows of longitude and latitude, by the haversine formula."""
    (lon, lat), (end_lon, end_lat) = np.radians(starts).T, np.radians(ends).T
    # Absolute differences give an arc and its reverse the very same length.
    north = np.sin(np.abs(lat - end_lat) / 2) ** 2
    east = np.sin(np.abs(lon - end_lon) / 2) ** 2
    haversine = north + np.cos(lat) * np.cos(end_lat) * east
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def to_degrees(xy: Floats, crs: Any, place: Callable[[int], str]) -> Floats:
    """The checked longitude and latitude of each point. With no `crs` they must be that already.

    NaN passes through.
    """
    if crs is not None and not _is_plain(crs):
        xy = _transformed(xy, crs)
    lon, lat = np.abs(xy).T
    for row in np.flatnonzero((lon > 360) | (lat > 90))[:1].tolist():
        is_swapped = np.nanmax(lon) <= 90 and np.nanmax(lat) <= 360
        cause = "the two look swapped, as a latitude is at most 90" if is_swapped else _PROJECTED
        if np.mean((lon <= 360) & (lat <= 90)) > 0.5:
            cause = "that is no place on the earth, though other rows are. Mend or remove it"
            cause += ", unless the two columns are swapped" * bool(is_swapped)
        raise InputError(
            f"{place(row)}the longitude is {xy[row, 0]:.10g} and the latitude "
            f"{xy[row, 1]:.10g}: {cause}"
        )
    return wrapped(xy)


def wrapped(degrees: Floats) -> Floats:
    """Degrees, or differences of them, from -180 to 180."""
    return np.where(np.abs(degrees) > 180, degrees - np.copysign(360, degrees), degrees)


def _is_plain(crs: Any) -> bool:
    """Whether coordinates need no pyproj: those of WGS 84, and of datums within metres of it."""
    return isinstance(crs, str) and len(crs) < 50 and in_degrees(crs)


def _transformed(xy: Floats, crs: Any) -> Floats:
    pyproj = require("pyproj", "geo")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"the coordinate system {shown(str(crs))} is unknown, or not one of the earth: "
            "declare another, such as EPSG:4326"
        ) from None
    degrees = np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    if np.isinf(degrees).any():
        raise InputError(
            f"some coordinates lie outside the system that is declared, {shown(str(crs))}: "
            "declare the right one"
        )
    return degrees


def in_space(degrees: Floats) -> Floats:
    """Points on the unit sphere. Their straight distances rank as those along great circles."""
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def chords(kilometres: Floats) -> Floats:
    """The straight distances in `in_space` that these along great circles amount to."""
    return np.asarray(2 * np.sin(np.minimum(kilometres / EARTH_RADIUS_KM, np.pi) / 2))


def flattened(degrees: Floats, centre: Floats) -> Floats:
    """Kilometres east and north of a centre, in the azimuthal equidistant projection."""
    lon, lat = centre
    axes = in_space(np.array([[lon + 90, 0], [lon, lat + 90], [lon, lat]]))
    east, north, up = np.einsum("ij,kj->ki", in_space(degrees), axes)
    angle = np.arctan2(np.hypot(east, north), up)
    return np.asarray(
        np.column_stack([east, north]) * EARTH_RADIUS_KM / np.sinc(angle / np.pi)[:, None]
    )


def middle(degrees: Floats) -> Floats:
    """The mean of some places, also across the date line."""
    x, y, z = np.nanmean(in_space(degrees), axis=0)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def distance_text(metres: float) -> str:
    if metres < 10:
        return f"{metres:.2g} m" if metres >= 0.001 else "0 m"
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


def where(degrees: Floats) -> str:
    """A place for a message, as one would look it up on a map."""
    return f"longitude {degrees[0]:.6f}, latitude {degrees[1]:.6f}"
