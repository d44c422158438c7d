"""Reading the key that a user gives to `Tables.lookup`."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.tables.labels import Labels

_SIGNS = {"up": 1, "down": -1, "none": 0}


def read_key(labels: Labels, bag: Ints, c: object, dirs: object) -> tuple[Ints, Ints]:
    """The vertex and the sign of each slot, in the order of the bag."""
    members = [labels.own[vertex] for vertex in bag]
    named, directions = _by_member("c", c, members), _by_member("dirs", dirs, members)
    vertices, signs = [], []
    for member in members:
        direction = _of(member, "dirs", directions)
        if not isinstance(direction, str) or direction not in _SIGNS:
            raise InputError(f"dirs holds {direction!r}: use 'up', 'down' or 'none'")
        signs.append(_SIGNS[direction])
        vertices.append(_vertex(labels, _of(member, "c", named)) if signs[-1] else 0)
    return np.array(vertices, np.int64), np.array(signs, np.int64)


def _by_member(name: str, given: Any, members: list[Hashable]) -> Mapping[Hashable, Any]:
    if isinstance(given, Mapping):
        if strangers := [key for key in given if key not in members]:
            raise InputError(f"{name} has the key {listing(strangers)}, but the bag is {members}")
        return given
    is_unordered = isinstance(given, set | frozenset) and len(given) > 1
    is_sized = hasattr(given, "__len__") and not isinstance(given, str | bytes)
    if is_unordered or not is_sized or len(given) != len(members):
        raise InputError(
            f"{name} is {given!r}: give a list as long as the bag, {members}, "
            "or a mapping from its vertices"
        )
    return dict(zip(members, given, strict=True))


def _of(member: Hashable, name: str, given: Mapping[Hashable, Any]) -> Any:
    try:
        return given[member]
    except KeyError:
        raise InputError(f"{name} has nothing for the bag vertex {member!r}: add it") from None


def _vertex(labels: Labels, label: Hashable) -> int:
    try:
        return labels.index[label]
    except (KeyError, TypeError):
        raise InputError(
            f"c: the graph has no vertex {label!r}. Use its own labels: {listing(labels.own, 5)}"
        ) from None
