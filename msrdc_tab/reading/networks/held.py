"""Graphs that are neither files nor networkx's: frames, arrays and lists of edges."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.networks.doubts import doubt_spellings
from msrdc_tab.reading.networks.edges import table_network
from msrdc_tab.reading.networks.matrices import (
    ASK,
    grid,
    holds_labels,
    is_square,
    matrix_network,
    names_labels,
)
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import end_pairs, plain
from msrdc_tab.reading.tables.frames import has_own_index, has_row_numbers, is_pandas
from msrdc_tab.reading.tables.series import series_of
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import Notation


def frame_network(table: Table, reading: Reading, frame: Any = None) -> Network:
    """The network of a table of edges or of distances. `frame` is what the table is a view of."""
    index = table.index
    is_pandas_frame = is_pandas(frame, "DataFrame") and table.shapes is None
    names: list[Hashable] = frame.columns.tolist() if is_pandas_frame else list(table.names)
    if reading.is_long:
        return _edges(table, names, reading)
    if not names or (reading.matrix is None and (reading.source or _has_ends(table))):
        return table_network(table, reading)
    height, places = len(table.column(0)), list(range(len(names)))
    if reading.matrix is None and (height < 2 or len(names) not in (height, height + 1)):
        return _edges(table, names, reading)
    rows: Sequence[Hashable]
    if index is None and len(ids := [i for i in places if plain(table.names[i]) == "id"]) == 1:
        index = None if is_pandas_frame and names[ids[0]] in frame.index else ids[0]
    if index is None and is_pandas_frame and _is_labelled_by_index(frame, table, reading):
        rows = frame.index.tolist()
    else:
        is_square_asked = reading.matrix in (None, "square")
        if index is None and (
            len(names) > height
            if is_square_asked
            else holds_labels(table.names[0], table.column(0).to_list())
        ):
            index = 0
        unlabelled = names if is_square_asked and len(names) == height else range(height)
        rows = unlabelled if index is None else table.column(places.pop(index)).to_list()
    columns = [names[i] for i in places]
    values = np.array([table.numbers(i) for i in places]).reshape(len(places), height).T
    if reading.matrix is None and not (is_square(rows, columns, values) and (values > 0).any()):
        return _edges(table, names, reading)
    for i, numbers in zip(places, values.T, strict=True):
        if np.isnan(numbers).any():
            for row in np.flatnonzero(np.isnan(numbers) & ~table.is_missing(i))[:1].tolist():
                raise InputError(
                    f"{table.place(row)}the entry under {shown(names[i])} is "
                    f"{shown(table.column(i)[row])}: give a number, or leave it empty"
                )
    return matrix_network(rows, columns, values, reading)


def _is_labelled_by_index(frame: Any, table: Table, reading: Reading) -> bool:
    """Whether a pandas matrix has its rows' labels in the index, and not in the first column."""
    if not has_row_numbers(frame) or frame.columns[0] == 0:
        return True
    if not has_own_index(frame):
        return False
    # Sorted or filtered row numbers look like labels, so the first column must stand out.
    first, *others = table.names[: frame.shape[1]]
    if reading.matrix in (None, "square"):
        return len(others) != len(frame)
    is_word = not re.search(r"\d", first)
    is_odd_name = is_word and all(re.search(r"\d", name) for name in others)
    is_odd_type = (
        frame.dtypes.iloc[0] not in frame.dtypes.iloc[1:].tolist()
        and frame.dtypes.iloc[0].kind != "f"
    )
    if names_labels(first) or (others and (is_odd_name or is_odd_type)):
        return False
    cells = frame.iloc[:, 0].sort_index()
    if (
        is_word
        and len(cells) > 2
        and cells.dtype.kind in "iu"
        and (cells.diff().dropna() > 0).all()
    ):
        warn(
            f"the first column, {shown(first)}, is taken as distances, but rises like ids: "
            "to settle this, give the rows' labels as an index that has a name"
        )
    return True


def _has_ends(table: Table) -> bool:
    """Whether two columns are named as ends. Letters such as i and j label matrices too."""
    pairs = end_pairs(table.names)
    return any(len(table.names[i]) > 1 or len(table.names) < 6 for i, _ in pairs)


def _edges(table: Table, columns: Sequence[Hashable], reading: Reading) -> Network:
    if list(columns) in ([0, 1], [0, 1, 2]):  # A pandas frame that was made with no names.
        table = replace(table, names=["source", "target", "weight"][: len(columns)])
    try:
        return table_network(table, reading)
    except InputError as error:
        is_numbers = len(columns) > 2 and all(map(table.is_numeric, range(1, len(columns))))
        if is_numbers and not (_has_ends(table) or reading.is_long):
            raise InputError(f"{error}. {ASK}") from None
        raise


def array_network(array: Any, reading: Reading) -> Network:
    """The network of a matrix of distances, or of an array with an edge in each row."""
    if reading.is_long:
        return list_network(array.tolist(), reading)
    values = grid(array)
    rows, columns = range(values.shape[0]), range(values.shape[1])
    looks_square = is_square(rows, columns, values)
    if reading.matrix is not None or (looks_square and len(rows) > 3):
        return matrix_network(rows, columns, values, reading)
    raise InputError(
        f"it is unclear what this array of {len(rows):,} by {len(columns):,} holds. {ASK}. "
        "Give edges as a list of (source, target, length), such as array.tolist()"
    )


def list_network(items: Iterable[Any], reading: Reading) -> Network:
    """The network of edges such as (u, v), (u, v, length), (u, v, attributes) or records."""
    edges = list(items)
    if isinstance(items, Mapping):  # networkx's view of edges. A third item is a key, no length.
        edges = [(*key[:2], items[key]) if isinstance(key, tuple) else key for key in edges]
    if edges and all(isinstance(edge, Mapping) for edge in edges):
        keys = list(dict.fromkeys(key for edge in edges for key in edge))
        columns = [series_of(str(key), [edge.get(key) for edge in edges]) for key in keys]
        return _of_columns(list(map(str, keys)), columns, reading)
    if reading.is_long:
        if not all(isinstance(row, tuple | list | np.ndarray) and len(row) == 3 for row in edges):
            raise InputError(f"give each pair as (origin, destination, length). {ASK}")
        columns = [series_of("", [row[i] for row in edges]) for i in range(3)]
        return _of_columns(["origin", "destination", "length"], columns, reading)
    if reading.matrix is not None:
        return array_network(edges, reading)
    reading.refuse_columns("a list of tuples")
    index: dict[Hashable, int] = {}
    ends, attributes = [], []
    for i, edge in enumerate(edges):
        if not isinstance(edge, tuple | list | np.ndarray) or len(edge) not in (2, 3):
            raise InputError(
                f"item {i} of the graph is {shown(edge)}: give each edge as (source, target, "
                f"length) or (source, target, attributes). {ASK}"
            )
        for end in edge[:2]:
            if end is None or not isinstance(end, Hashable) or end != end:
                raise InputError(f"item {i}: {shown(end)} cannot label a vertex")
            ends.append(index.setdefault(end, len(index)))
        last = edge[2] if len(edge) == 3 else {}
        attributes.append(last if isinstance(last, Mapping) else {"weight": last})
    if len(edges) == 3 and all(len(e) == 3 and e[i] == 0 for i, e in enumerate(edges)):
        raise InputError(
            f"these three rows may be edges or distances: give edges as dictionaries. {ASK}"
        )
    labels, pairs = list(index), np.array(ends, np.int64)
    doubt_spellings(labels, lambda _: "")
    graph = Attributed(
        labels, [{}] * len(labels), pairs[0::2], pairs[1::2], attributes, directed=None
    )
    return graph.network(reading)


def _of_columns(names: list[str], columns: list[pl.Series], reading: Reading) -> Network:
    table = Table(names, columns.__getitem__, notation=Notation(reading.decimal))
    return table_network(table, reading)
