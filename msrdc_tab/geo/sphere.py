"""Longitudes and latitudes: from other coordinate systems, and into space for a k-d tree."""

from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.inputs.geo import EARTH_RADIUS_KM, in_degrees
from msrdc_tab.inputs.lengths import Place, shown

STRAIGHT = "straight lines, in kilometres"
"""The origin of the lengths between points that no network joins."""
_PROJECTED = (
    "these look like projected coordinates, such as metres. Give longitudes and latitudes, "
    "or a GIS file that declares its coordinate system"
)


def to_degrees(xy: Floats, crs: Any, place: Place) -> Floats:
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
    return np.where(np.abs(xy) > 180, xy - np.copysign(360, xy), xy)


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
