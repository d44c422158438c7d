"""How well a plan serves each of the user's clients, and the totals of that."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.places import Rows
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.plans.distances import Distances, TableDistances, distances_from, largest_radii
from msrdc_tab.report.places import in_space, is_straight, kilometres, vertex_degrees

_PEOPLE, _FAR = pl.col("people"), pl.col("far")
_EVERYONE, _COVERED = _PEOPLE.sum(), _PEOPLE.filter("is_covered").sum()
_WEIGHTS = _PEOPLE.filter(_FAR.is_not_null())
TOTALS = {
    "people": _EVERYONE,
    "covered": _COVERED,
    "share": (_COVERED / _EVERYONE).fill_nan(pl.col("is_covered").all().cast(pl.Float64)),
    "mean_distance": ((_PEOPLE * _FAR).sum() / _WEIGHTS.sum()).fill_nan(None),
    "worst_distance": _FAR.filter("matters").max(),
    "unreached": _PEOPLE.filter(_FAR.is_null()).sum(),
}
"""What can be said of any group of the rows of `Service.frame`."""


class Service:
    """Each array has an item for each row of the user's clients. A facility is named by its
    *ball*, which is its row in the result's `balls`, or -1 if there is none."""

    def __init__(self, instance: Instance, result: Outcome) -> None:
        self._data, self.result = indexed(instance), result
        network = self._data.network
        self.homes = homes_of(instance)
        self.centres = network.vertices(result.balls["facility"], "facilities")
        served = network.vertices(result.assignment["client"], "clients")
        self.ball_at, row_at = np.full((2, network.size), -1)
        self.ball_at[self.centres] = np.arange(len(self.centres))
        row_at[served] = np.arange(len(served))
        balls = self.ball_at[network.vertices(result.assignment["facility"], "facilities")]
        self.row = row_at[self.homes.vertices]
        """The client's row in the result's `assignment`, or -1."""
        self.ball = np.append(balls, -1)[self.row]
        self.is_covered = self.ball >= 0
        self._stated = np.ones(len(self.ball)) if self.homes.people is None else self.homes.people
        self.people = np.nan_to_num(self._stated, posinf=0)

    @cached_property
    def distances(self) -> Distances | TableDistances:
        return distances_from(self._data.network, self.centres)

    @cached_property
    def nearest(self) -> tuple[Floats, Ints]:
        """The distance from the nearest open facility, whatever its radius, and its ball."""
        network, homes = self._data.network, self.homes.vertices
        if is_straight(network) and len(self.centres):  # It has only the pairs within reach.
            degrees = vertex_degrees(network)
            assert degrees is not None
            sites = degrees[self.centres]
            ball = np.asarray(KDTree(in_space(sites)).query(in_space(degrees[homes]))[1])
            return kilometres(sites[ball], degrees[homes]), ball
        far, ball = self.distances.nearest()
        return far[homes], ball[homes]

    @cached_property
    def frame(self) -> pl.DataFrame:
        """What `TOTALS` adds up. A place where nobody lives cannot be the worst."""
        columns = {"people": self.people, "is_covered": self.is_covered, "far": self.nearest[0]}
        frame = pl.DataFrame(columns | {"matters": self._stated > 0})
        return frame.with_columns(_FAR.replace(np.inf, None))

    def people_only(self) -> Floats:
        """For each ball, the people whom it serves and no other open facility may reach."""
        ball, homes = self.ball[self.is_covered], self.homes.vertices[self.is_covered]
        has_other = self.distances.has_other(homes, ball, largest_radii(self._data, self.centres))
        return self.by_ball(self.people[self.is_covered] * ~has_other)

    def by_ball(self, amounts: Floats) -> Floats:
        """For each ball, the sum of the amounts of the covered clients that it serves."""
        sums = np.bincount(self.ball[self.is_covered], amounts, len(self.centres))
        return sums.astype(np.float64)


def homes_of(instance: Instance) -> Rows:
    """The user's table of clients, or else a row for each client with no columns."""
    data = indexed(instance)
    if (own := (data.network.rows or {}).get("clients")) is not None:
        return own
    if data.penalties is None or not isinstance(instance.penalty, Mapping):
        return Rows(pl.DataFrame(), data.clients)
    return Rows(pl.DataFrame(), data.clients, data.penalties[data.clients])
