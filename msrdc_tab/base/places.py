"""What a network remembers for maps and reports. The solver reads none of it."""

from dataclasses import dataclass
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
