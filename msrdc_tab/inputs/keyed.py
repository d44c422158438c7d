"""What users hold about vertices: collections of them, and a value for each.

Lists, arrays, and Series of pandas, polars and Arrow all become plain lists and dictionaries here.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import Rank, vertex_rank
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.inputs.table import as_table, has_own_index, is_pandas, pandas_values


def label_list(network: Network, given: Iterable[Hashable], role: str) -> list[Hashable]:
    """The labels in a collection. `role` is "clients", "facilities" or "existing"."""
    if isinstance(given, str | bytes) or not _is_collection(given):
        raise InputError(f"{role} must be a collection of vertices, not {given!r}: use a list")
    if table := as_table(given):
        names = [name for name in table.names if not name.startswith("__index_level_")]
        if len(names) != 1:
            raise InputError(
                f"{role} is a frame with the columns {listing(names)}: give the one with the "
                "vertices, as in frame['node']"
            )
        given = table.column(0)
    labels = _values(given)
    flags = list(given.values()) if isinstance(given, Mapping) else labels
    if any(map(_is_flag, flags)) and not any(map(_is_flag, network.labels)):
        raise InputError(
            f"{role} holds True and False, and such a mask does not say which vertices it is "
            "about: give the vertices themselves, as in nodes[mask] or mask.index[mask]"
        )
    if len(labels) == network.size > 2 and all(isinstance(v, Real) and v in (0, 1) for v in labels):
        warn(
            f"{role} holds a 0 or 1 for each vertex, and these are taken as labels, not as a "
            "mask: give each vertex that is meant once"
        )
    if is_pandas(given, "Series"):
        _doubt_index(given, role)
    return labels


def by_label(given: Any, owners: Sequence[Hashable] | None, name: str, role: str) -> Any:
    """A Series or array as a dictionary by label, with None where a value is missing.

    A pandas Series goes by its index, and any other sequence by position. A mapping is copied,
    and a single value passes through.

    Args:
        owners: The vertices that positions stand for, or None if they have no evident order.
        name: The argument that was given.
        role: The argument that lists the owners.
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
        if not has_own_index(given) and owners is not None and not set(owners) <= set(keys):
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
    mapping: dict[Hashable, Any] = {}
    for key, value in zip(keys, values, strict=True):
        if mapping.setdefault(key, value) != value:
            raise InputError(f"{name} has two values for vertex {shown(key)}: keep one")
    return mapping


def _is_collection(given: object) -> bool:
    return (isinstance(given, Iterable) or hasattr(given, "to_pylist")) and (
        getattr(given, "ndim", 1) != 0
    )


def _is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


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
