"""A layer's own ids of the ends of its lines, as pgRouting and osmnx write them."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.extras import require
from msrdc_tab.reading.networks.choice import choose_ends
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.places.levels import level_pairs
from msrdc_tab.reading.places.segments import first_of
from msrdc_tab.reading.sphere import kilometres
from msrdc_tab.reading.tables.columns import (
    affixed_pairs,
    end_pairs,
    numbered_pairs,
    plain,
    worded_pairs,
)
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import plain_integers

_NODE = re.compile("node|knoten|junc|jn|vert|id$")
_STEM = re.compile("(node|knoten|junction|vertex)(id|no|nr|num)?|.+id")
_LOOSE = re.compile("from|start|von|.*name.*")
"""Columns so named as often hold cross streets, house numbers or dates."""
_SAME_NODE = 25
"""Ends with one id may lie so many metres apart."""


class OwnIds(NamedTuple):
    columns: tuple[int, int]
    ids: pl.Series
    nodes: Ints
    """For the first and the last point of each line, the place of its id."""


def own_ids(
    table: Table, reading: Reading, degrees: Floats, vertex: Ints, rows: Ints
) -> OwnIds | None:
    """The layer's ids of the ends of the lines in these rows, if it has any that fit the lines."""
    is_stated = bool(reading.source or reading.target)
    if is_stated:
        columns = choose_ends(table, reading)
    elif pairs := _id_pairs(table):
        columns = pairs[0]
    else:
        return None
    texts = pl.concat([table.texts(i).gather(rows).alias("id") for i in columns])
    texts = texts.str.strip_suffix(".0") if table.column(columns[0]).dtype.is_float() else texts
    both = texts.gather(np.arange(len(texts)).reshape(2, -1).T.ravel())
    ids = both.unique(maintain_order=True)
    nodes = both.cast(pl.Enum(ids)).to_physical().to_numpy().astype(np.int64)
    nodes = _as_drawn(nodes, vertex)
    astray = 1000 * kilometres(degrees, degrees[first_of(nodes, len(ids))][nodes]) > _SAME_NODE
    astray |= (both == "").to_numpy()
    # Ids join most of the ends that meet. House numbers under "from" and "to" do not.
    joins_ends = 2 * (len(nodes) - len(ids)) >= len(nodes) - len(np.unique(vertex))
    numbers = plain_integers(ids)
    is_loose = bool(_LOOSE.fullmatch(plain(table.names[columns[0]]))) and not is_stated
    if is_loose and numbers is None and len(ids) > len(np.unique(vertex)):
        return None  # Cross streets, of which some are spelt in two ways.
    if not astray.any() and (joins_ends or is_stated):
        return OwnIds(columns, ids if numbers is None else numbers, nodes)
    named = " and ".join(repr(table.names[i]) for i in columns)
    doubt = (
        f"{table.place(rows[astray.argmax() // 2])}{named} do not fit the lines, as ids are "
        f"missing, or do not stand for one place each ({max(astray.sum(), 1):,} ends)"
    )
    if is_stated:
        raise InputError(f"{doubt}: mend them, or leave out --source and --target")
    if not is_loose:
        warn(f"{doubt}. The lines are joined by their points instead: mend or remove the columns")
    return None


def names_places(table: Table, columns: tuple[int, int]) -> bool:
    """Whether two columns beside some shapes name the ends of lines. House numbers or dates, which
    may be named like ends, do not stand for one place each."""
    shapely = require("shapely", "geo")
    xy, row = shapely.get_coordinates(table.shapes, return_index=True)
    tips = np.concatenate([np.flatnonzero(firsts(row)), np.flatnonzero(firsts(row[::-1])[::-1])])
    ids = pl.concat([table.texts(i).gather(row[firsts(row)]).alias("id") for i in columns])
    ends = pl.DataFrame({"id": ids, "x": xy[tips, 0], "y": xy[tips, 1]})
    places, named = ends.n_unique(["x", "y"]), ids.n_unique()
    # Ids join most of the ends that meet, and few that do not.
    return abs(named - places) <= (len(ids) - places) / 4


def _id_pairs(table: Table) -> list[tuple[int, int]]:
    """The columns that are named like the two ends, and are neither levels nor measures."""
    levels = {i for pair in level_pairs(table.names) for i in pair}
    names = ["" if i in levels else name for i, name in enumerate(table.names)]
    pairs = end_pairs(names) or [
        (i, j)
        for i, j in worded_pairs(names) + numbered_pairs(names) + affixed_pairs(names, _STEM)
        if _NODE.search(plain(names[i]))
    ]
    return [
        pair
        for pair in pairs
        if table.column(pair[0]).count()
        and not table.texts(pair[0]).str.contains(r"^\d*\.\d*[1-9]").any()
    ]


def _as_drawn(nodes: Ints, vertex: Ints) -> Ints:
    """The nodes of each line in the order of its points. osmnx may draw it from its second."""
    own, places = nodes.reshape(-1, 2), vertex.reshape(-1, 2)
    # Every line at a node has an end at its place, so that is the place that most of them name.
    pairs = np.concatenate([own << 32 | places, own << 32 | places[:, ::-1]])
    _, inverse, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    straight, turned = counts[inverse.ravel()].reshape(2, -1, 2).sum(axis=2)
    return np.where((turned > straight)[:, None], own[:, ::-1], own).ravel()


def by_ids(vertex: Ints, tips: Ints, nodes: Ints) -> Ints:
    """The vertices with one for each node. At a place with several, the first keeps the number."""
    count = int(vertex.max()) + 1
    numbers = vertex[tips[first_of(nodes, nodes.max() + 1)]]
    is_later = first_of(numbers, count)[numbers] != np.arange(len(numbers))
    numbers[is_later] = count + np.arange(is_later.sum())
    vertex = vertex.copy()
    vertex[tips] = numbers[nodes]
    return vertex
