"""Bridges and tunnels: lines that share a place, and yet do not meet."""

import re
from typing import NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, firsts
from msrdc_tab.base.errors import warn
from msrdc_tab.reading.networks.doubts import NO
from msrdc_tab.reading.sphere import where
from msrdc_tab.reading.tables.columns import plain, worded_pairs, words
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import MISSING

_STOREY = 2.5
"""Heights that differ by more metres are on two levels."""
_COUNTED = 4
"""What a level counts for. The middle of a ramp is then apart from both its ends."""
_OF_LINE = re.compile("layer|z?lev(el)?")
LEVEL = re.compile(r"z|z?lev(el)?|z?lvl|elev(ation)?|layer|grade(sep(aration)?)?|ebene")


class Levels(NamedTuple):
    values: Floats
    """Of each point, NaN where unknown. Those that differ by more than 1 do not meet."""
    columns: tuple[int, ...]
    """One for each end of a line, one for the whole line, or none for the heights of its points."""
    is_strict: bool = False
    """Whether the levels of the ends are counted, and so exact."""


def point_levels(table: Table, heights: Floats, feature: Ints, tips: Ints) -> Levels:
    """`tips` are the first and the last point of each feature, one after the other."""
    names = table.names
    found = [
        i
        for i, name in enumerate(names)
        if any(map(LEVEL.fullmatch, words(name))) and table.is_numeric(i)
    ]
    for first, last in worded_pairs([names[i] for i in found])[:1]:
        columns = found[first], found[last]
        values = np.column_stack([table.numbers(i) for i in columns])
        if len(known := np.unique(values[np.isfinite(values)])) > 1:
            are_counted = (known == known.round()).all() and np.abs(known).max() < 10
            values *= _COUNTED if are_counted else 1 / _STOREY
            levels = values.mean(axis=1)[feature]
            levels[tips] = values[feature[tips[::2]]].ravel()
            return Levels(levels, columns, bool(are_counted))
    for i in (i for i in found if _OF_LINE.fullmatch(plain(names[i]))):
        values = np.nan_to_num(table.numbers(i))
        if values.any() and not values.all():  # With no ground level, these are classes of roads.
            return Levels(_COUNTED * values[feature], (i,))
    for i, name in enumerate(names):
        if plain(name) == "bridge" and not np.isfinite(heights).any():
            is_raised = ~table.texts(i).str.to_lowercase().is_in((*NO, *MISSING)).to_numpy()
            return Levels(float(_COUNTED) * is_raised[feature], (i,))
    return Levels(heights / _STOREY, ())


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
    if not levels.is_strict and is_crossing.any():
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
    if len(levels.columns) == 1:  # Two bridges may come down where two roads end.
        is_inner = np.bincount(near, minlength=len(vertex)) == 2
        doubtful = is_crossing & ~meet & ~np.isin(vertex, vertex[is_inner])
    if doubtful.any():
        warn(
            f"lines that end at {where(degrees[doubtful.argmax()])} are joined in spite of their "
            f"heights or levels ({len(np.unique(vertex[doubtful])):,} such places): if one is a "
            "bridge, give the levels of the ends in the columns F_ZLEV and T_ZLEV"
        )
    return meet | doubtful
