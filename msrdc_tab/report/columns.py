"""Our columns beside the user's own, and what the user calls each row."""

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.labels import spell
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Rows
from msrdc_tab.report.places import id_column, vertex_degrees

_NAME = re.compile(r"(own_)*((site|station|facility)[ _]?)?(name|label|title)", re.IGNORECASE)


class OwnRows:
    """The tables that the user gave with a network, and where their rows lie."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def of_sites(self, centres: Ints) -> Rows:
        """The rows of these facilities in their order, or an empty row for one that has none."""
        tables = self._network.rows or {}
        left, frames, vertices, places = centres, [], [], []
        for rows in filter(None, map(tables.get, ("existing", "facilities", "plan"))):
            mine = np.flatnonzero(np.isin(rows.vertices, left))
            own = rows.frame[mine] if rows.frame.width else rows.frame
            frames.append(beside(pl.DataFrame({"": mine}), own))
            vertices.append(rows.vertices[mine])
            places.append(self._places(rows)[mine])
            left = np.setdiff1d(left, rows.vertices)
        frames.append(pl.DataFrame({"": left}))
        vertex = np.concatenate([*vertices, left])
        place = np.vstack([*places, self._places(Rows(pl.DataFrame(), left))])
        rank = np.zeros(self._network.size, np.int64)
        rank[centres] = np.arange(len(centres))
        order = np.argsort(rank[vertex], kind="stable")
        frame = pl.concat(frames, how="diagonal_relaxed")[order].drop("")
        metres = None if np.isnan(place[:, 2]).all() else place[order, 2]
        return Rows(frame, vertex[order], None, place[order, :2], metres)

    def table(self, columns: list[pl.Series], rows: Rows) -> pl.DataFrame:
        """These columns, where the rows lie, and their own columns."""
        if self._degrees is None:
            return beside(pl.DataFrame(columns), rows.frame)
        names = ("lon", "lat", "snap_metres")[: 3 - (rows.metres is None)]
        pairs = zip(names, self._places(rows).T, strict=False)
        places = [pl.Series(name, values, nan_to_null=True) for name, values in pairs]
        return beside(pl.DataFrame(columns + places), rows.frame.drop("lon", "lat", strict=False))

    @cached_property
    def _degrees(self) -> Floats | None:
        return vertex_degrees(self._network)

    def _places(self, rows: Rows) -> Floats:
        """The longitude, latitude and metres to its vertex of each row, NaN where unknown."""
        places = np.full((len(rows.vertices), 3), np.nan)
        if self._degrees is not None:
            places[:, :2] = self._degrees[rows.vertices] if rows.degrees is None else rows.degrees
        if rows.metres is not None:
            places[:, 2] = rows.metres.round(1)
        return places


def beside(frame: pl.DataFrame, more: pl.DataFrame, prefix: str = "own_") -> pl.DataFrame:
    """Both frames' columns. One of the second whose name is taken gets the prefix before it."""
    taken = {name.casefold() for name in frame.columns}
    names = {name.casefold() for name in more.columns}
    for column in more:
        name = column.name
        while name.casefold() in taken or (name != column.name and name.casefold() in names):
            name = prefix + name
        taken.add(name.casefold())
        frame = frame.hstack([column.alias(name)])
    return frame


def appended(frame: pl.DataFrame, columns: Iterable[pl.Series]) -> pl.DataFrame:
    """These columns after the user's own, which keep their names and places."""
    return beside(frame, pl.DataFrame(list(columns)), "plan_")


def appended_column(frame: pl.DataFrame, name: str) -> pl.Series:
    """A column that was `appended`, under the name that it was meant to have."""
    found = [own for own in frame.columns if re.fullmatch(f"(plan_)*{name}", own)]
    return frame[found[-1]].alias(name)


def gathered(column: pl.Series, rows: Ints) -> pl.Series:
    """The values in these rows, and null for -1. polars cannot gather Python objects."""
    if column.dtype != pl.Object:
        return column.gather(pl.Series(rows).replace(-1, None))
    held = [*column.to_list(), None]
    return pl.Series(column.name, [held[row] for row in rows.tolist()], pl.Object)


def with_texts(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with text in place of any Python objects."""
    return frame.with_columns(
        pl.Series(c.name, [None if label is None else spell(label)[0] for label in c], pl.String)
        for c in frame
        if c.dtype == pl.Object
    )


def site_names(sites: pl.DataFrame) -> list[str]:
    """What the user calls each facility: its name, or else its id, or else its vertex."""
    own = [column for column in sites if _NAME.fullmatch(column.name)]
    if (ids := id_column(sites)) is not None:
        own.append(ids)
    names = []
    for row, vertex in enumerate(sites["facility"].to_list()):
        given = [str(column[row]) for column in own if column[row] not in (None, "")]
        names.append(given[0] if given else f"at {vertex}" if own else str(vertex))
    return names
