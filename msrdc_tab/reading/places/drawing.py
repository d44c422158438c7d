"""Which points of a layer's lines are one vertex: by their place, their level and their node id."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, ignore_warnings, warn
from msrdc_tab.base.extras import require
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.places.levels import Levels, by_levels, point_levels
from msrdc_tab.reading.places.node_ids import by_ids, own_ids
from msrdc_tab.reading.places.points import table_degrees
from msrdc_tab.reading.places.segments import METRES, SAME_PLACE, first_of, lowest_linked, tree_of
from msrdc_tab.reading.sphere import in_space, kilometres
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.table import Table

_DECIMALS = 7
"""Points whose degrees agree to so many places, about a centimetre, get one number."""
_LINES = (1, 2, 5)
"""The numbers that shapely gives to line strings, rings and multi-line strings."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """The segments of the lines. Those of one line follow each other."""

    places: Floats
    numbers: Ints
    """What each vertex is called: they count from west to east, and later ones come after.

    Saved plans hold these numbers, so they stay where points are merged or set apart.
    """
    tails: Ints
    heads: Ints
    features: Ints
    levels: Levels
    """Their values are two rows: for the tail and for the head of each segment."""
    ends: Ints
    """The vertices at which lines end."""
    ids: pl.Series | None = None
    """The layer's own id at each of `ends`."""
    used: tuple[int, ...] = ()
    """The columns of ids, and then those of levels."""
    notes: tuple[str, ...] = ()
    """What was done, for the summary."""

    @cached_property
    def spans(self) -> Floats:
        """In kilometres."""
        return kilometres(self.places[self.tails], self.places[self.heads])


def draw(table: Table, reading: Reading) -> Drawing:
    degrees, heights, feature, starts = _points(table)
    cells = (degrees * 10**_DECIMALS).round().astype(np.int64)
    vertex = np.unique(cells[:, 0] * 2**31 + cells[:, 1], return_inverse=True)[1]
    count = int(vertex.max()) + 1
    close = tree_of(METRES * in_space(degrees[first_of(vertex, count)])).query_pairs(
        SAME_PLACE, output_type="ndarray"
    )
    if len(close):
        vertex = lowest_linked(count, *close.T)[vertex]
    is_end = np.bincount(np.append(starts, starts + 1), minlength=len(vertex)) == 1
    # The first and the last point of each feature, one after the other.
    tips = np.column_stack(
        [np.flatnonzero(firsts(feature)), np.flatnonzero(firsts(feature[::-1])[::-1])]
    ).ravel()
    levels = point_levels(table, reading.level_columns, heights, feature, tips)
    own = own_ids(table, reading, degrees[tips], vertex[tips], feature[tips[::2]])
    apart = 0
    if np.isfinite(levels.values).any():
        with ignore_warnings(
            *["lines that end at"] * (own is not None)
        ):  # The ids settle the ends.
            vertex, apart = by_levels(vertex, levels, starts, degrees)
    if own is not None:
        vertex = by_ids(vertex, tips, own.nodes)
    told = " and ".join(repr(table.names[i]) for i in levels.columns) or "their heights"
    notes = (f"{apart:,} crossing{'s' * (apart != 1)} kept apart by {told}",) * bool(apart)
    is_used = np.bincount(vertex) > 0
    numbers, vertex = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[vertex]
    return Drawing(
        degrees[first_of(vertex, len(numbers))],
        numbers,
        vertex[starts],
        vertex[starts + 1],
        feature[starts],
        levels._replace(values=levels.values[np.array([starts, starts + 1])]),
        vertex[is_end if own is None else tips],
        None if own is None else own.ids.gather(own.nodes),
        (*(own.columns if own else ()), *levels.columns),
        notes,
    )


def _points(table: Table) -> tuple[Floats, Floats, Ints, Ints]:
    """The degrees, height and feature of each point of a line; and those that start a segment."""
    shapely, shapes = require("shapely", "geo"), table.shapes
    is_line = np.isin(shapely.get_type_id(shapes), _LINES) & ~shapely.is_empty(shapes)
    if not is_line.any():
        raise InputError(
            f"this {table.kind} has no lines: give the streets as lines, "
            "or --points for straight distances between points"
        )
    if len(others := np.flatnonzero(~is_line)):
        warn(f"{table.place(others[0])}this is no line, and is left out ({len(others):,} in all)")
    count = int(shapely.get_num_coordinates(shapes).sum())
    limits.check_limit(count, limits.MAX_EDGES, "points of lines")
    parts, owner = shapes[is_line], np.flatnonzero(is_line)
    if (shapely.get_num_geometries(parts) > 1).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owner = owner[index]
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    feature = owner[part]
    for row in feature[~np.isfinite(xyz[:, :2]).all(axis=1)][:1]:
        raise InputError(f"{table.place(row)}a coordinate is missing: mend or remove the line")
    degrees = table_degrees(table, xyz[:, :2], lambda row: table.place(feature[row]))
    return degrees, xyz[:, 2], feature, np.flatnonzero(part[1:] == part[:-1])
