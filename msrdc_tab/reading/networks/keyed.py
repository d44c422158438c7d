"""What users hold about vertices: collections of them, and a value for each.

Lists, arrays, and Series of pandas, polars and Arrow all become plain lists and dictionaries here.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.doubts import doubt_repeats
from msrdc_tab.reading.tables.columns import Rank, vertex_rank
from msrdc_tab.reading.tables.frames import (
    as_table,
    has_own_index,
    has_row_numbers,
    is_pandas,
    pandas_values,
)
from msrdc_tab.reading.tables.values import number


def label_list(network: Network, given: Iterable[Hashable], role: str) -> list[Hashable]:
    """The labels in a collection. `role` is "clients", "facilities" or "existing"."""
    if isinstance(given, str | bytes) or not _is_collection(given):
        raise InputError(f"{role} must be a collection of vertices, not {given!r}: use a list")
    if table := as_table(given):
        names = [name for name in table.names if not name.startswith("__index_level_")]
        if len(names) != 1:
            raise InputError(
                f"{role} is a frame with the columns {listing(names)}: give the one with the "
                "vertices, as in frame['node']. To snap points, use mt.load_instance"
            )
        given = table.column(0)
    labels = _values(given)
    flags = list(given.values()) if isinstance(given, Mapping) else labels
    if _has_flags(flags) and not _has_flags(network.labels):
        raise InputError(
            f"{role} holds True and False, and such a mask does not say which vertices it is "
            "about: give the vertices themselves, as in nodes[mask] or mask.index[mask]"
        )
    may_be_mask = len(labels) == network.size > 2 and not network.has_sides
    if may_be_mask and all(isinstance(v, Real) and v in (0, 1) for v in labels):
        warn(
            f"{role} holds a 0 or 1 for each vertex, and these are taken as labels, not as a "
            "mask: give each vertex that is meant once"
        )
    if is_pandas(given, "Series"):
        _doubt_index(given, role)
    return labels


def by_label(
    given: Any,
    owners: Sequence[Hashable] | None,
    name: str,
    role: str,
    source: Any,
    *,
    adds: bool = False,
) -> Any:
    """A Series or array as a dictionary by label, with None where a value is missing.

    A pandas Series goes by its index: by way of the owners' if both are columns of one frame.
    Any other sequence goes by position. A mapping is copied, and a single value passes through.

    Args:
        owners: The vertices that positions stand for, or None if they have no evident order.
        name: The argument that was given.
        role: The argument that lists the owners.
        source: What was given as that argument.
        adds: Whether several values for one vertex add up. If not, they must agree.
    """
    if isinstance(given, Mapping):
        return dict(given)
    if callable(given) or isinstance(given, str | bytes | Set) or not _is_collection(given):
        return given
    if as_table(given) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} has several dimensions: give one column, or a mapping")
    values = [None if isinstance(v, float) and np.isnan(v) else v for v in _values(given)]
    if is_pandas(given, "Series"):
        keys = given.index.tolist()
        rows = _rows_beside(given, source, owners or [], name, role)
        if rows is not None:
            keys, values = list(owners or []), [values[row] for row in rows]
        elif not has_own_index(given) and owners is not None and not set(owners) <= set(keys):
            raise InputError(
                f"{name} is a Series whose index only counts its rows: index it by vertex, or "
                f"give its .to_numpy() to match the values with {role} by position"
            )
    elif owners is None:
        raise InputError(
            f"{name} has no labels, so it is unclear which vertex each value belongs to: "
            f"give {role} as a list in the same order, or give a mapping from vertex to value"
        )
    elif len(keys := list(owners)) != len(values):
        raise InputError(
            f"{name} has {len(values):,} values for {len(keys):,} {role}: give one for each"
        )
    if adds:
        doubt_repeats(keys, values)
    mapping: dict[Hashable, Any] = {}
    for key, value in zip(keys, values, strict=True):
        if key not in mapping:
            mapping[key] = value
        elif adds:
            # A faulty value stays as it is, for the check that names it.
            pair = (mapping[key], value)
            faulty = [v for v in pair if isinstance(v, str) or not number(v) >= 0]
            mapping[key] = faulty[0] if faulty else sum(map(number, pair))
        elif mapping[key] != value:
            raise InputError(f"{name} has two values for vertex {shown(key)}: keep one")
    return mapping


def is_column_of(graph: Any, labels: Sequence[Hashable]) -> bool:
    """Whether vertices repeat only because they are ends in the graph's own frame."""
    table = as_table(graph) if len(set(labels)) < len(labels) else None
    if table is None or len(table.column(0)) != len(labels):
        return False
    return any(table.column(i).to_list() == labels for i in range(len(table.names)))


def _rows_beside(
    series: Any, source: Any, owners: Sequence[Hashable], name: str, role: str
) -> list[int] | None:
    """The row of a Series beside each owner, if both are columns of one frame.

    Warns where its index could be vertices as well as row numbers.
    """
    keys, rows = series.index.tolist(), None
    has_all, has_only = set(owners) <= set(keys), set(keys) <= set(owners)
    is_named = series.name is not None
    # The index of a column or of a bare list may be row numbers, even where they name vertices.
    is_unclear = has_row_numbers(series) and (is_named or not has_own_index(series))
    is_unclear &= has_only and (has_all or has_own_index(series)) if owners else source is not None
    if is_pandas(source, "Series") or is_pandas(source, "DataFrame"):
        own = source.index.tolist()
        if own == keys:
            # What is computed from the columns of a frame has no name, but shares their index.
            if is_named or series.index.is_(source.index) or not (has_all and has_only):
                rows, is_unclear = list(range(len(keys))), False
        elif (
            is_named
            and series.index.name == source.index.name
            and series.index.is_unique
            and set(own) <= set(keys)
        ):
            # The owners are some rows of the frame, unless the Series has each vertex.
            is_unclear = has_all
            if not has_all or len(own) == len(keys):
                rows = series.index.get_indexer(source.index).tolist()
    if is_unclear and keys != list(owners):
        warn(
            f"{name} is matched with {role} by {'row' if rows else 'the vertices in its index'}: "
            "to settle this, give its .to_dict() if the index holds vertices, or else its "
            f".to_numpy() in the order of {role}"
        )
    return rows


def _is_collection(given: object) -> bool:
    return (isinstance(given, Iterable) or hasattr(given, "to_pylist")) and (
        getattr(given, "ndim", 1) != 0
    )


def _has_flags(values: Iterable[object]) -> bool:
    return not {bool, np.bool_}.isdisjoint(map(type, values))


def _values(given: Any) -> list[Any]:
    if is_pandas(given, "Series"):
        return pandas_values(given)
    if isinstance(given, np.ndarray) and given.shape[1:] == (1,):
        given = given.ravel()
    for method in ("to_pylist", "tolist"):
        if hasattr(given, method):
            return list(getattr(given, method)())
    return list(given)


def _doubt_index(series: Any, role: str) -> None:
    """A Series such as the demand by node has its vertices in the index, not in its values."""
    own, index = (vertex_rank(str(name), role) for name in (series.name, series.index.name))
    if own == Rank.QUANTITY or (index >= Rank.ROLE and own < Rank.GENERAL):
        warn(
            f"{role} are taken from the values of the Series {shown(series.name)}, but its index "
            "could hold them: give its .index, or its .tolist() to confirm the values"
        )
