"""Bridges and tunnels: lines that share a place, and yet do not meet."""

import re

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import warn
from msrdc_tab.reading.sphere import where
from msrdc_tab.reading.tables.columns import plain, worded_pairs, words
from msrdc_tab.reading.tables.table import Table

_STOREY = 2.5
"""Heights that differ by more metres are on two levels."""
LEVEL = re.compile(r"z|z?lev(el)?|z?lvl|elev(ation)?|layer|grade(sep(aration)?)?|ebene")


def point_levels(
    table: Table, heights: Floats, feature: Ints, tips: Ints
) -> tuple[Floats, tuple[int, ...], bool]:
    """The level of each point, the columns that tell it, and whether they do so for each end."""
    names = table.names
    found = [
        i
        for i, name in enumerate(names)
        if any(map(LEVEL.fullmatch, words(name))) and table.is_numeric(i)
    ]
    for first, last in worded_pairs([names[i] for i in found])[:1]:
        columns = found[first], found[last]
        values = np.column_stack([table.numbers(i) for i in columns])
        # Small whole numbers count levels. Others are heights.
        known = values[np.isfinite(values)]
        values *= (
            4 if (known == known.round()).all() and (np.abs(known) < 10).all() else 1 / _STOREY
        )
        levels = values.mean(axis=1)[feature]
        levels[tips] = values[feature[tips[::2]]].ravel()
        return levels, columns, True
    for i in found:
        if plain(names[i]) in ("layer", "level", "zlevel", "zlev"):  # As in OpenStreetMap.
            levels = 4 * np.nan_to_num(table.numbers(i))[feature]
            levels[tips] = np.nan  # A bridge comes down at its ends.
            return levels, (i,), False
    return heights / _STOREY, (), False


def by_levels(
    vertex: Ints, count: int, levels: Floats, starts: Ints, degrees: Floats, is_strict: bool
) -> tuple[Ints, int]:
    """The vertices with a new one for each higher level at a place, and how many places have one.

    Heights are often rough, or 0 where unknown. So unless the levels are strict, they set apart
    only lines that each lead on to somewhere else.
    """
    known = np.flatnonzero(np.isfinite(levels))
    known = known[np.lexsort((levels[known], vertex[known]))]
    is_higher = ~firsts(vertex[known]) & (np.diff(levels[known], prepend=0) > 1)
    heads = np.flatnonzero(firsts(vertex[known]) | is_higher)
    own = np.where(is_higher, count + np.cumsum(is_higher) - 1, vertex[known])
    apart = vertex.copy()
    apart[known] = np.repeat(own[heads], np.diff(heads, append=len(known)))
    crossings = np.unique(vertex[known[is_higher]])
    if not is_strict and len(crossings):
        near, far = np.append(starts, starts + 1), np.append(starts + 1, starts)
        is_there = np.isin(vertex[near], crossings) & (vertex[near] != vertex[far])
        ways = np.unique(apart[near[is_there]] << 32 | vertex[far[is_there]])
        is_dead_end = np.bincount(ways >> 32, minlength=apart.max() + 1)[apart] == 1
        joined = np.unique(vertex[is_dead_end])
        if len(joined):
            warn(
                f"at {len(joined):,} places a line ends above or below another, as at "
                f"{where(degrees[is_dead_end.argmax()])}, and they are joined in spite of their "
                "heights: give the levels of the ends in the columns F_ZLEV and T_ZLEV"
            )
        apart = np.where(np.isin(vertex, joined), vertex, apart)
        crossings = np.setdiff1d(crossings, joined)
    return apart, len(crossings)
