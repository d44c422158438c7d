"""Where the rows of a layer lie, what they are called, and their columns of numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.extras import require
from msrdc_tab.geo.layer import Layer
from msrdc_tab.geo.sphere import to_degrees
from msrdc_tab.inputs.columns import plain
from msrdc_tab.inputs.lengths import shown

_AXES = (
    ("()(?:longitude|long|lon|lng)()", "()(?:latitude|lat)()"),
    (
        r"(.*?)(?:longitude|long|lon|lng)(wgs84|dd|deg.*|\d*)",
        r"(.*?)(?:latitude|lat)(wgs84|dd|deg.*|\d*)",
    ),
    ("(point|coord|)x(coord|coordinate|)", "(point|coord|)y(coord|coordinate|)"),
    ("(.*)easting()", "(.*)northing()"),
)
"""The names of the two coordinates, plainest first. What stands around them must be the same."""
_SHAPE = ("geometry", "geom", "thegeom", "wkt")
_WKT = r"(?i)^\s*POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)"
_POLYGONS = (3, 6)
"""The numbers that shapely gives to polygons and multipolygons."""


@dataclass(frozen=True, eq=False)
class Points:
    layer: Layer
    degrees: Floats
    """The longitude and latitude of each row."""
    origin: str
    """Where those were read from, in words for a summary."""
    columns: tuple[int, ...] = ()
    """The places of the columns that hold them."""
    terms: Mapping[str, Floats] = field(default_factory=dict)
    """The columns of numbers that were read, by their meaning, such as "penalty"."""

    def __len__(self) -> int:
        return len(self.degrees)

    @property
    def ids(self) -> pl.Series | None:
        return id_column(self.layer.frame)

    @property
    def own(self) -> pl.DataFrame:
        """The user's columns, with the coordinates as numbers in whatever notation they came."""
        frame = self.layer.frame
        pair = zip(self.columns, self.degrees.T, strict=True) if len(self.columns) == 2 else ()
        return frame.with_columns(pl.Series(frame.columns[i], axis) for i, axis in pair)

    def called(self, row: int) -> str:
        """A row as a message speaks of it."""
        place = self.layer.place(row).removesuffix(": ")
        return place if self.ids is None else f"{place} (id {shown(self.ids[row])})"

    def take(self, rows: Ints) -> Self:
        whole = self.layer
        layer = Layer(
            whole.frame[rows] if whole.frame.width else whole.frame,
            lambda row: whole.place(int(rows[row])),
            lambda i, is_count: whole.numbers(i, is_count)[rows],
        )
        terms = {term: values[rows] for term, values in self.terms.items()}
        return replace(self, layer=layer, degrees=self.degrees[rows], terms=terms)


def id_column(frame: pl.DataFrame) -> pl.Series | None:
    """The column that names the rows, if there is one."""
    return next((column for column in frame if plain(column.name) == "id"), None)


def has_coordinates(names: Sequence[str]) -> bool:
    """Whether these columns hold coordinates, or are meant to."""
    return bool(_pairs(names) or _halves(names) or set(_SHAPE) & set(map(plain, names)))


def _pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    for axes in _AXES:
        xs, ys = ([re.fullmatch(axis, plain(name)) for name in names] for axis in axes)
        if pairs := [
            (i, j)
            for i, x in enumerate(xs)
            if x
            for j, y in enumerate(ys)
            if y and x.groups() == y.groups()
        ]:
            return pairs
    return []


def _halves(names: Sequence[str]) -> list[str]:
    return [name for name in names if any(re.fullmatch(axis, plain(name)) for axis in _AXES[0])]


def points_of(layer: Layer | None, *, may_lack: bool = False) -> Points:
    """The rows of a layer as points. With `may_lack`, a row with no coordinates has NaN."""
    if layer is None:
        raise InputError(
            "it has no coordinates: give a table with a header and the columns lon and lat, "
            "or a GIS file"
        )
    columns: tuple[int, ...] = ()
    if layer.shapes is not None:
        xy, origin = _shapes(layer), f"the points of the {layer.kind}"
    else:
        xy, columns = _columns(layer)
        origin = " and ".join(repr(layer.frame.columns[i]) for i in columns)
    if not may_lack and len(lacking := np.flatnonzero(~np.isfinite(xy).all(axis=1))):
        row = int(lacking[0])
        cells = " and ".join(shown(layer.frame[row, i] or "") for i in columns)
        more = f" ({len(lacking):,} rows have this fault)" if len(lacking) > 1 else ""
        raise InputError(
            f"{layer.place(row)}the coordinates are missing or no numbers{cells and ', '}{cells}: "
            f"give them in decimal degrees, or remove the row{more}"
        )
    points = Points(layer, to_degrees(xy, layer.crs, layer.place), origin, columns)
    zeros = np.flatnonzero((xy == 0).all(axis=1))
    if (
        len(zeros)
        and np.abs(points.degrees[xy.any(axis=1)]).max(axis=1, initial=0).min(initial=180) > 3
    ):
        warn(
            f"{points.called(int(zeros[0]))} lies at longitude 0 and latitude 0, far from the "
            "others: if that stands for missing coordinates, give them or remove the row"
        )
    return points


def doubt_poles(points: Points) -> None:
    """With no streets to compare with, the one sign of a swap is a latitude where few live."""
    lon, lat = np.median(points.degrees, axis=0) if len(points) else (0, 0)
    if not -60 < lat < 72 and -60 < lon < 72:
        warn(
            f"the points lie around latitude {lat:.4g} and longitude {lon:.4g}, near a pole: "
            "if the two are swapped, exchange them"
        )


def _columns(layer: Layer) -> tuple[Floats, tuple[int, ...]]:
    names = layer.frame.columns
    pairs = _pairs(names)
    if len(pairs) == 1:
        return np.column_stack([layer.numbers(i) for i in pairs[0]]), pairs[0]
    if pairs:
        raise InputError(
            f"it is unclear which of {listing([names[i] for pair in pairs for i in pair])} are "
            "the coordinates: name one pair lon and lat"
        )
    for i, name in enumerate(names):
        if plain(name) in _SHAPE:
            found = layer.frame[name].cast(pl.String).str.extract_groups(_WKT).struct.unnest()
            return found.cast(pl.Float64, strict=False).to_numpy(), (i,)
    raise InputError(
        f"it has the column {listing(_halves(names))}, but the other coordinate is missing: "
        "name the two columns lon and lat"
    )


def _shapes(layer: Layer) -> Floats:
    shapely = require("shapely", "geo")
    kinds = shapely.get_type_id(layer.shapes)
    areas = np.isin(kinds, _POLYGONS)
    is_point = shapely.get_num_coordinates(layer.shapes) <= 1
    for row in np.flatnonzero(~(areas | is_point))[:1].tolist():
        raise InputError(
            f"{layer.place(row)}this {layer.kind} has a {layer.shapes[row].geom_type} where a "
            "point is needed: give one point for each feature"
        )
    if areas.any():
        warn(f"{areas.sum():,} polygons are taken as their centroids: give points to choose others")
    xy, rows = shapely.get_coordinates(shapely.centroid(layer.shapes), return_index=True)
    found = np.full((len(kinds), 2), np.nan)
    found[rows] = xy
    return found
