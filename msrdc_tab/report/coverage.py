"""A result in the user's own rows: who is served, from where, and how many people that is."""

import math
from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.labels import spell
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.places import Rows
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.report.places import id_column, vertex_degrees, whole
from msrdc_tab.report.writing import WRITERS


class Coverage:
    """Who a result covers, with the user's own columns and coordinates.

    Args:
        instance: The problem. If `load_instance` made it, each row of its tables is kept.
        result: What `solve` returned for it.
    """

    def __init__(self, instance: Instance, result: Outcome) -> None:
        self._instance, self._data, self._result = instance, indexed(instance), result
        if not isinstance(result, Outcome):
            raise InputError(f"expected the Result of solve, not a {type(result).__name__}")
        network = self._network = self._data.network
        self._tables = network.rows or {}
        self._homes = self._tables.get("clients") or self._plain_clients()
        self._centres = network.vertices(result.balls["facility"], "facilities")
        served = network.vertices(result.assignment["client"], "clients")
        ball_at, row_at = np.full((2, network.size), -1)
        ball_at[self._centres], row_at[served] = (
            np.arange(len(self._centres)),
            np.arange(len(served)),
        )
        balls = ball_at[network.vertices(result.assignment["facility"], "facilities")]
        # For each of the user's clients: its row of the assignment and of the balls, or -1.
        self._assigned = row_at[self._homes.vertices]
        self._served_by = np.append(balls, -1)[self._assigned]
        people = self._homes.people
        self._people = (
            np.ones(len(self._served_by)) if people is None else np.nan_to_num(people, posinf=0)
        )

    @property
    def people(self) -> float:
        """The sum of the clients' own penalties, or the number of clients if they have none."""
        return math.fsum(self._people)

    @property
    def covered(self) -> float:
        """How many of `people` are covered."""
        return math.fsum(self._people[self._served_by >= 0])

    @cached_property
    def clients(self) -> pl.DataFrame:
        """A row for each client: `client`, `covered`, `facility`, `distance`, its own columns."""
        assignment, homes = self._result.assignment, self._homes
        row, ball = (pl.Series(at).replace(-1, None) for at in (self._assigned, self._served_by))
        columns = [
            self._network.column("client", homes.vertices),
            pl.Series("covered", self._served_by >= 0),
            _gathered(assignment["facility"], row),
            assignment["distance"].gather(row),
        ]
        if (ids := id_column(self.facilities)) is not None:
            columns.append(ids.gather(ball).alias("facility_id"))
        if self._data.penalties is not None:
            columns.append(pl.Series("penalty", self._penalties()))
        return self._table(columns, homes)

    @cached_property
    def facilities(self) -> pl.DataFrame:
        """A row for each open facility: `facility`, `radius`, `cost`, its `clients` and `people`,
        and its own columns."""
        sites, ball = self._sites()
        served, count = self._served_by >= 0, len(self._centres)
        people = np.bincount(self._served_by[served], self._people[served], count)
        is_first = firsts(ball)  # Of existing facilities on one vertex, the first does the work.
        balls = self._result.balls
        columns = [
            _gathered(balls["facility"], pl.Series(ball)),
            balls["radius"].gather(ball),
            balls["cost"].gather(ball) * pl.Series(is_first),
            pl.Series(
                "clients", np.bincount(self._served_by[served], minlength=count)[ball] * is_first
            ),
            whole(pl.Series("people", people[ball] * is_first, pl.Float64)),
        ]
        if len(self._data.existing):
            columns.append(pl.Series("existing", np.isin(sites.vertices, self._data.existing)))
        return self._table(columns, sites)

    def write(self, path: str | PathLike[str]) -> None:
        """Saves the facilities and clients as .geojson or, with the extra `geo`, .gpkg."""
        file = user_path(path)
        check_map(file, self._instance)
        layers = {"facilities": ("facility", self.facilities), "clients": ("client", self.clients)}
        WRITERS[file.suffix.lower()](
            {name: _storable(*layer) for name, layer in layers.items()}, file
        )

    def __repr__(self) -> str:
        """Such as `1,200 of 1,600 people (75.0%)`."""
        covered, people = self.covered, self.people
        share = covered / people if people else float((self._served_by >= 0).all())
        unit = "clients" if self._homes.people is None else "people"
        return f"{covered:,.12g} of {people:,.12g} {unit} ({share_text(share)})"

    def _plain_clients(self) -> Rows:
        clients, penalties = self._data.clients, self._data.penalties
        if penalties is None or not isinstance(self._instance.penalty, Mapping):
            return Rows(pl.DataFrame(), clients)
        return Rows(pl.DataFrame(), clients, penalties[clients])

    def _penalties(self) -> Floats:
        homes, penalties = self._homes, self._data.penalties
        assert penalties is not None
        if homes.people is not None:
            return homes.people
        return np.asarray(penalties[homes.vertices] / np.bincount(homes.vertices)[homes.vertices])

    def _sites(self) -> tuple[Rows, Ints]:
        """The user's rows of the open facilities, or empty ones; and the ball of each."""
        left, frames, vertices, places = self._centres, [], [], []
        for rows in filter(None, map(self._tables.get, ("existing", "facilities", "plan"))):
            mine = np.flatnonzero(np.isin(rows.vertices, left))
            frames.append(rows.frame[mine] if rows.frame.width else rows.frame)
            frames[-1] = _beside(pl.DataFrame({"": mine}), frames[-1])
            vertices.append(rows.vertices[mine])
            places.append(self._places(rows)[mine])
            left = np.setdiff1d(left, rows.vertices)
        frames.append(pl.DataFrame({"": left}))
        vertex = np.concatenate([*vertices, left])
        place = np.vstack([*places, self._places(Rows(pl.DataFrame(), left))])
        ball_at = np.zeros(self._network.size, np.int64)
        ball_at[self._centres] = np.arange(len(self._centres))
        order = np.argsort(ball_at[vertex], kind="stable")
        frame = pl.concat(frames, how="diagonal_relaxed")[order].drop("")
        metres = None if np.isnan(place[:, 2]).all() else place[order, 2]
        return Rows(frame, vertex[order], None, place[order, :2], metres), ball_at[vertex[order]]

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

    def _table(self, columns: list[pl.Series], rows: Rows) -> pl.DataFrame:
        """These columns, where the rows lie, and their own columns."""
        names = ("lon", "lat", "snap_metres")[: 3 - (rows.metres is None)]
        if self._degrees is None:
            return _beside(pl.DataFrame(columns), rows.frame)
        places = zip(names, self._places(rows).T, strict=False)
        columns += [pl.Series(name, values, nan_to_null=True) for name, values in places]
        return _beside(pl.DataFrame(columns), rows.frame.drop("lon", "lat", strict=False))


def share_text(share: float) -> str:
    """Rounding must not make all or none of what is neither."""
    return f"{share if share in (0, 1) else min(max(share, 0.001), 0.999):.1%}"


def people_if_free(instance: Instance) -> float | None:
    """The sum of the penalties, if they are all that a plan can cost."""
    data = indexed(instance)
    if data.penalties is None or data.costs.powers is None or data.costs.powers[1:].any():
        return None
    return math.fsum(data.penalties[np.isfinite(data.penalties)])


def check_map(path: Path, instance: Instance) -> None:
    """Refuses a map that could not be written."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path} must end in {' or '.join(WRITERS)}")
    if indexed(instance).network.coordinates is None:
        raise InputError(
            f"{path} is to be a map, but the graph has no coordinates: give them with --nodes"
        )
    if path.suffix.lower() == ".gpkg":
        require("pyogrio", "geo")


def _beside(ours: pl.DataFrame, own: pl.DataFrame) -> pl.DataFrame:
    """Both frames' columns. One of the user's whose name is taken gets "own_" before it."""
    taken = {name.casefold() for name in ours.columns}
    names = {name.casefold() for name in own.columns}
    for column in own:
        name = column.name
        while name.casefold() in taken or (name != column.name and name.casefold() in names):
            name = f"own_{name}"
        taken.add(name.casefold())
        ours = ours.hstack([column.alias(name)])
    return ours


def _gathered(labels: pl.Series, rows: pl.Series) -> pl.Series:
    """polars cannot gather Python objects."""
    if labels.dtype != pl.Object:
        return labels.gather(rows)
    held = labels.to_list()
    return pl.Series(labels.name, [None if row is None else held[row] for row in rows], pl.Object)


def _storable(role: str, frame: pl.DataFrame) -> pl.DataFrame:
    """A layer of the map: each feature says its role, and labels of any type are text."""
    texts = [
        pl.Series(c.name, [None if label is None else spell(label)[0] for label in c], pl.String)
        for c in frame
        if c.dtype == pl.Object
    ]
    roles = pl.repeat(role, frame.height, dtype=pl.String, eager=True).to_frame("role")
    return _beside(roles, frame.with_columns(texts))
