"""Bridges and tunnels: lines that share a place, and yet do not meet."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, firsts
from msrdc_tab.base.errors import warn
from msrdc_tab.reading.networks.doubts import NO
from msrdc_tab.reading.sphere import where
from msrdc_tab.reading.tables.columns import affixed_pairs, find, plain, worded_pairs, words
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import MISSING

_STOREY = 2.5
"""Heights that differ by more metres are on two levels."""
_COUNTED = 4
"""What a level counts for. The middle of a ramp is then apart from both its ends."""
_MOST_LEVELS = 5
"""No level is further from the ground. Larger numbers are heights, or codes for something else."""
_OF_LINE = re.compile("layer|z?lev(el)?")
_TAGS = {"bridge": 1, "tunnel": -1}
"""The level of a line that has such a tag, and no level of its own."""
LEVEL = re.compile(r"z|z?lev(el)?|z?lvl|elev(ation)?|layer|grade(sep(aration)?)?|ebene")
_STEM = re.compile(rf"(node)?({LEVEL.pattern})(co(de)?)?")


class Levels(NamedTuple):
    values: Floats
    """Of each point, NaN where unknown. Those that differ by more than 1 do not meet."""
    columns: tuple[int, ...] = ()
    """None for the heights of the points."""
    kind: Literal["heights", "ends", "lines"] = "heights"
    """Counted levels of the ends are exact. Heights are rough, and a bridge comes down."""


def point_levels(
    table: Table, stated: str | None, heights: Floats, feature: Ints, tips: Ints
) -> Levels:
    """`tips` are the first and the last point of each feature, one after the other."""
    if stated == "none":
        return Levels(np.full(len(feature), np.nan))
    if stated:
        columns = tuple(
            find(table.names, name.strip(), "--levels") for name in stated.split(",", 1)
        )
        if len(columns) == 2:
            return _of_ends(table, columns, feature, tips)
        return Levels(
            _COUNTED * np.nan_to_num(table.numbers(columns[0]))[feature], columns, "lines"
        )
    for pair in level_pairs(table.names):
        if all(map(table.is_numeric, pair)):
            levels = _of_ends(table, pair, feature, tips)
            if np.nanmin(levels.values) < np.nanmax(levels.values):
                return levels
    return _of_lines(table, feature, heights) or Levels(heights / _STOREY)


def level_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The columns that are named like the levels of the two ends."""
    worded = [
        pair for pair in worded_pairs(names) if any(map(LEVEL.fullmatch, words(names[pair[0]])))
    ]
    return worded or affixed_pairs(names, _STEM)


def _of_ends(table: Table, columns: tuple[int, ...], feature: Ints, tips: Ints) -> Levels:
    values = np.column_stack([table.numbers(i) for i in columns])
    known = values[np.isfinite(values)]
    is_code = re.search("(?<!e)lev|lvl", plain(table.names[columns[0]]))
    are_counted = (is_code or np.abs(known).max(initial=0) < 10) and (known == known.round()).all()
    values = _COUNTED * np.nan_to_num(values) if are_counted else values / _STOREY
    levels = values.mean(axis=1)[feature]
    levels[tips] = values[feature[tips[::2]]].ravel()
    return Levels(levels, columns, "ends" if are_counted else "heights")


def _of_lines(table: Table, feature: Ints, heights: Floats) -> Levels | None:
    """The levels of whole lines, as OpenStreetMap has them."""
    levels, columns = np.zeros(table.height), []
    for i, name in enumerate(plain(name).removeprefix("is") for name in table.names):
        if _OF_LINE.fullmatch(name) and table.is_numeric(i):
            own = np.nan_to_num(table.numbers(i))
            # Classes of roads may be called a level too, but are not mostly 0, nor negative.
            is_level = own.min() < 0 or (own == 0).mean() > (name == "level") / 2
            if own.any() and is_level and np.abs(own).max() <= _MOST_LEVELS:
                levels = np.where(own == 0, levels, own)
                columns.append(i)
        elif name in _TAGS and not np.isfinite(heights).any():
            is_tagged = ~table.texts(i).str.to_lowercase().is_in((*NO, *MISSING)).to_numpy()
            levels[is_tagged & (levels == 0)] = _TAGS[name]
            columns.append(i)
    return Levels(_COUNTED * levels[feature], tuple(columns), "lines") if columns else None


def by_levels(vertex: Ints, levels: Levels, starts: Ints, degrees: Floats) -> tuple[Ints, int]:
    """The vertices with a new one for each higher level at a place, and how many places have one.

    `vertex` has that of each point, and `starts` the points at which a segment starts.
    """
    known = np.flatnonzero(np.isfinite(levels.values))
    known = known[np.lexsort((levels.values[known], vertex[known]))]
    is_higher = ~firsts(vertex[known]) & (np.diff(levels.values[known], prepend=0) > 1)
    own = np.where(is_higher, vertex.max() + np.cumsum(is_higher), vertex[known])
    is_new = firsts(vertex[known]) | is_higher
    apart = vertex.copy()
    apart[known] = own[is_new][np.cumsum(is_new) - 1]
    is_crossing = np.isin(vertex, vertex[known[is_higher]])
    if is_crossing.any():
        is_crossing &= ~_meet_anyway(vertex, apart, is_crossing, starts, degrees, levels)
    return np.where(is_crossing, apart, vertex), len(np.unique(vertex[is_crossing]))


def _meet_anyway(
    vertex: Ints, apart: Ints, is_crossing: Bools, starts: Ints, degrees: Floats, levels: Levels
) -> Bools:
    """The points at which lines on two levels are joined all the same, since one ends there.

    Heights are often rough, or 0 where unknown. And a bridge comes down at its ends.
    """
    near, far = np.append(starts, starts + 1), np.append(starts + 1, starts)
    is_there = is_crossing[near] & (vertex[near] != vertex[far])
    ways = np.unique(apart[near[is_there]] << 32 | vertex[far[is_there]])
    is_dead_end = np.bincount(ways >> 32, minlength=apart.max() + 1)[apart] == 1
    meet = doubtful = np.isin(vertex, vertex[is_dead_end])
    if levels.kind == "lines":  # Two bridges may come down where two roads end.
        is_inner = np.bincount(near, minlength=len(vertex)) == 2
        doubtful = is_crossing & ~meet & ~np.isin(vertex, vertex[is_inner])
    if doubtful.any():
        lines = f"lines that end at {where(degrees[doubtful.argmax()])}"
        count = f"({len(np.unique(vertex[doubtful])):,} such places)"
        warn(
            f"{lines} are kept apart by their levels, which leaves a dead end {count}: if they "
            "meet, mend the levels, or give --levels none"
            if levels.kind == "ends"
            else f"{lines} are joined in spite of their heights or levels {count}: if one is a "
            "bridge, give the levels of the ends in the columns F_ZLEV and T_ZLEV"
        )
    return (meet | doubtful) & (levels.kind != "ends")
