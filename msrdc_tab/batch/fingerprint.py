"""A digest of an instance that is the same in every session, and changes with the instance.

A plain pickle is neither: it stores a module's function by name, so an edit goes unseen, and it
stores line numbers and the order of sets, which change for no reason.
"""

import hashlib
import io
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from functools import _lru_cache_wrapper
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any
from uuid import uuid4

from msrdc_tab.graph.decomposition import Bags
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance, indexed

_LIBRARIES = (sysconfig.get_path("stdlib"), str(Path(__file__).parents[1]))


def fingerprint(instance: Instance) -> str:
    """An instance that cannot be described gets a new digest each time, and is solved again."""
    data = indexed(instance)
    network = data.network
    digest = hashlib.sha256()
    for array in (network.tails, network.heads, data.clients, data.facilities, data.existing):
        digest.update(array.astype("<i8").tobytes() + b"|")
    digest.update(network.weights.astype("<f8").tobytes())
    if data.penalties is not None:  # Without any, the digest is that of earlier releases.
        digest.update(b"|penalties|" + data.penalties.astype("<f8").tobytes())
    if network.ways is not None:
        digest.update(b"|ways|" + network.outward.astype("<f8").tobytes())
    labels = list(network.shown_labels)
    spelled = repr(labels) if set(map(type, labels)) <= {int, str} else labels
    try:
        digest.update(_describe((spelled, data.k, instance.cost, instance.max_radius), []))
    except Exception:  # Users' objects can fail to pickle in any way.
        return uuid4().hex
    return digest.hexdigest()


def tree_fingerprint(tree: Bags) -> str:
    """The digest of a decomposition, whatever its root and the order of its bags."""
    bags = [sorted(bag) for bag in tree.bags]
    links = [sorted([bags[at], bags[above]]) for at, above in enumerate(tree.parents) if above >= 0]
    return hashlib.sha256(repr(sorted(links) or bags).encode()).hexdigest()


def _describe(value: object, entered: list[object]) -> bytes:
    file = io.BytesIO()
    _Describer(file, entered).dump(value)
    return file.getvalue()


class _Describer(pickle.Pickler):
    """Pickles the user's own code by what it does, and libraries by name. It is never loaded."""

    def __init__(self, file: io.BytesIO, entered: list[object]) -> None:
        super().__init__(file, protocol=5)
        self.fast = True  # No memo, which would tell equal objects from identical ones.
        self._entered = entered

    def persistent_id(self, value: Any) -> object:
        if type(value) is Power:
            return ("Power", *map(float, astuple(value)))
        if isinstance(value, set | frozenset):
            return sorted(_describe(item, self._entered) for item in value)
        if isinstance(value, CodeType):
            return (value.co_code, value.co_consts, value.co_names)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, _lru_cache_wrapper):
            return (value.__wrapped__,)
        if isinstance(value, staticmethod | classmethod):
            return (value.__func__,)
        if isinstance(value, property):
            return (value.fget,)
        if not isinstance(value, FunctionType | type):
            return None
        name = f"{value.__module__}.{value.__qualname__}"
        is_made_inside = "<locals>" in name or hasattr(value, "__wrapped__")
        if value in self._entered or (_is_library(value.__module__) and not is_made_inside):
            return name
        parts = _members(value) if isinstance(value, type) else _workings(value)
        return _describe(parts, [*self._entered, value])


def _members(kind: type) -> object:
    """The methods and constants of a class, without what Python adds to it."""
    own = {
        name: member
        for name, member in vars(kind).items()
        if name == "__call__" or not name.startswith(("__", "_abc_"))
    }
    slots = getattr(kind, "__slots__", ())
    return kind.__name__, kind.__bases__, {n: own[n] for n in own if n not in slots}


def _workings(function: FunctionType) -> object:
    """A function's code and every value that it can reach by name."""
    names = sorted(set(_names(function.__code__)))
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    reached = cells + _look_up(function.__globals__, names)
    for value in reached:  # The list grows, to follow `package.module.constant`.
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            found = _look_up(vars(value), names)
            reached += [v for v in found if not (isinstance(v, ModuleType) and _has(reached, v))]
    return function.__code__, function.__defaults__, function.__kwdefaults__, reached


def _has(values: list[object], wanted: object) -> bool:
    return any(value is wanted for value in values)


def _look_up(space: Mapping[str, object], names: list[str]) -> list[object]:
    return [space[name] for name in names if name in space]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_library(name: str) -> bool:
    if name == "__main__" or name not in sys.modules:
        return False
    file = getattr(sys.modules[name], "__file__", None)
    return file is None or file.startswith(_LIBRARIES) or "-packages" in file
