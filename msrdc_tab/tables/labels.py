"""Vertex labels of any type in plain parquet columns, and back."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.network import Network


@dataclass(frozen=True, eq=False)
class Labels:
    """The label of each vertex, as the user has it and as a file holds it.

    Labels that are all integers or all text are stored as they are. Otherwise each is stored as
    a distinct text, and `spelled` has the JSON from which it is made again.
    """

    own: Sequence[Hashable]
    stored: pl.Series
    spelled: pl.Series | None = None

    @classmethod
    def of(cls, network: Network) -> Self:
        # The user's ids will not do, since a facility and a client may share one.
        column = replace(network, aliases=None).column("label", np.arange(network.size))
        if column.dtype != pl.Object:
            return cls(network.labels, column)
        spelled = list(map(_spell, network.labels))
        texts = pl.Series("label", _distinct_texts(network.labels, spelled), pl.String)
        return cls(network.labels, texts, pl.Series("label_json", spelled, pl.String))

    @classmethod
    def read(cls, vertices: pl.DataFrame) -> Self:
        stored = vertices["label"]
        if "label_json" not in vertices.columns:
            return cls(stored.to_list(), stored)
        pairs = vertices.select("label", "label_json").iter_rows()
        own = [text if spelled is None else _decode(json.loads(spelled)) for text, spelled in pairs]
        return cls(own, stored, vertices["label_json"])

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """The vertex of each of the user's labels."""
        return {label: vertex for vertex, label in enumerate(self.own)}

    def store(self, name: str, vertices: Ints) -> pl.Series:
        """The stored labels of some vertices, with null for -1."""
        return self.stored.gather(pl.Series(vertices).set(pl.Series(vertices < 0), None)).alias(
            name
        )

    def vertices(self, stored: pl.Series) -> Ints:
        """The vertices of some stored labels, with -1 for null."""
        distinct = stored.drop_nulls().unique()
        if distinct.is_empty():
            return np.full(len(stored), -1)
        numbers = [self._stored_index[label] for label in distinct.to_list()]
        return stored.replace_strict(distinct, numbers, default=-1).to_numpy()

    def restore(self, frame: pl.DataFrame, *names: str) -> pl.DataFrame:
        """The frame with the user's own labels in the named columns."""
        if self.spelled is None:
            return frame
        return frame.with_columns(
            pl.Series(name, list(map(self._own, frame[name].to_list())), pl.Object)
            for name in names
        )

    def restore_all(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The same for every column of labels in some rows of an export."""
        return self.restore(rows, "facility", *rows.select("^c_[0-9]+$").columns)

    @cached_property
    def _stored_index(self) -> dict[Hashable, int]:
        return {label: vertex for vertex, label in enumerate(self.stored.to_list())}

    def _own(self, stored: str | list[str] | None) -> object:
        if isinstance(stored, list):
            return list(map(self._own, stored))
        return None if stored is None else self.own[self._stored_index[stored]]


def _distinct_texts(labels: Sequence[Hashable], spelled: list[str | None]) -> list[str]:
    """The repr of each label, with the vertex's number added where that is taken."""
    texts, taken, own = [], set(), set(labels)
    for vertex, (label, spelling) in enumerate(zip(labels, spelled, strict=True)):
        plain = label if spelling is None else _decode(json.loads(spelling))
        text = repr(plain).encode(errors="backslashreplace").decode()
        # A label with no JSON is read back as its text, which must then be no other's label.
        while text in taken or (spelling is None and text in own):
            text += f" #{vertex}"
        taken.add(text)
        texts.append(text)
    return texts


def _spell(label: Hashable) -> str | None:
    try:
        return json.dumps(_encode(label))
    except TypeError:
        return None


def _encode(label: object) -> object:
    match label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label:
        case None | bool() | int() | str() as plain:
            return plain
        case float() as number:
            return {"float": repr(number)}
        case tuple() as items:
            return list(map(_encode, items))
        case frozenset() as items:
            return {"frozenset": sorted(map(_encode, items), key=repr)}
        case bytes() as raw:
            return {"bytes": raw.hex()}
    raise TypeError(f"{label!r} has no JSON form")


def _decode(value: Any) -> Hashable:
    match value:
        case list():
            return tuple(map(_decode, value))
        case {"float": text}:
            return float(text)
        case {"frozenset": items}:
            return frozenset(map(_decode, items))
        case {"bytes": digits}:
            return bytes.fromhex(digits)
    plain: Hashable = value
    return plain
