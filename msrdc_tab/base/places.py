"""What a network remembers for summaries, maps and reports. The solver reads none of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from msrdc_tab.base.arrays import Floats, Ints

DEGREES = "EPSG:4326"


class Coordinates(NamedTuple):
    """Where the vertices lie on the earth."""

    xy: Floats
    """NaN where unknown."""
    crs: Any = DEGREES
    """The coordinate reference system, in any form that pyproj takes."""


@dataclass(frozen=True, eq=False)
class Rows:
    """The user's own table of clients or facilities. Several rows may share a vertex."""

    frame: pl.DataFrame
    vertices: Ints
    people: Floats | None = None
    """Each row's own penalty, if a column gives them."""
    degrees: Floats | None = None
    """Each row's own longitude and latitude."""
    metres: Floats | None = None
    """How far each row lies from the vertex that it was snapped to."""
    says_more: bool = True
    """Whether the table has more than vertices, penalties and costs, which a result has too."""


class Source(NamedTuple):
    """What was read of one file or frame, and what was not."""

    layer: str | None = None
    """The layer of a GIS file, or the sheet of a workbook that has several."""
    encoding: str | None = None
    """That of a text which is not in Unicode."""
    unused: Sequence[str] = ()
    """The columns that the problem does not depend on."""


@dataclass(frozen=True)
class Origin:
    """Where a network came from. Its texts are only shown: code decides by the other fields."""

    ends: str | None = None
    lengths: str | None = None
    directions: str | None = None
    joins: str | None = None
    """What was done to join lines, or to keep them apart."""
    required: str | None = None
    """Why some clients must be covered though the user may not expect it."""
    roles: Mapping[str, str] = field(default_factory=dict)
    """Where the "clients", "facilities", "existing" ones and the "plan" were found."""
    sources: Mapping[str, Source] = field(default_factory=dict)
    """By those roles, and for the "graph" and its "nodes"."""
    length_name: str | None = None
    """The name of the column or attribute of lengths."""
    is_measured: bool = False
    """Whether the lengths are kilometres that were measured on the earth."""
    is_straight: bool = False
    """Whether the edges are straight lines between points that no network joins."""
    is_located: bool = False
    """Whether the user gave coordinates for their own sake: as nodes, lines or points."""
    has_lines: bool = False
    """Whether a table of edges has their shapes too, which were not read."""
    is_numbered: bool = False
    """Whether the labels are numbers that were given to the points of lines."""
    numbers: Ints | None = None
    """Those numbers, where a layer's own ids have taken their place. Certificates may use them."""
