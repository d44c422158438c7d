"""The columns that a solution within a target can use, as a set cover problem of its own."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import vstack

from msrdc_tab.base.arrays import Bools, Floats, Incidence, Ints, firsts, incidence

PENALTY = -1.0
"""The radius of the column that pays a client's penalty. It covers that client alone."""


@dataclass(frozen=True, eq=False)
class Columns:
    """Balls and penalties, with a row of `covers` each."""

    centres: Ints
    radii: Floats
    costs: Floats
    uses: Ints
    reduced: Floats
    """The reduced costs under the latest duals."""
    covers: Incidence

    @staticmethod
    def of_penalties(penalties: Floats, clients: Ints, first: int) -> "Columns":
        """A column for each client that has a penalty, from the place `first` on."""
        places = first + np.flatnonzero(penalties[clients[first:]] < np.inf)
        own, zeros = clients[places], np.zeros(len(places), np.int32)
        covers = incidence(zeros + 1, places, len(clients))
        return Columns(
            own, np.full(len(own), PENALTY), penalties[own], zeros, np.zeros(len(own)), covers
        )

    @staticmethod
    def joined(parts: "list[Columns]") -> "Columns":
        fields = zip(*(vars(part).values() for part in parts), strict=True)
        *arrays, covers = fields
        joined: list[Any] = [*map(np.concatenate, arrays), vstack(covers, format="csr")]
        return Columns(*joined)

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, some: Ints | Bools) -> "Columns":
        return Columns(*(values[some] for values in vars(self).values()))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.covers.indptr)


class Taken(NamedTuple):
    """Columns that every cover has, since each is the only one that holds its *forcer*."""

    centres: Ints = np.zeros(0, np.int64)
    radii: Floats = np.zeros(0)
    costs: Floats = np.zeros(0)
    uses: Ints = np.zeros(0, np.int64)
    forcers: Ints = np.zeros(0, np.int64)

    def with_more(self, columns: Columns, forcers: Ints) -> "Taken":
        more = columns.centres, columns.radii, columns.costs, columns.uses, forcers
        return Taken._make(map(np.concatenate, zip(self, more, strict=True)))


@dataclass(frozen=True, eq=False)
class Pool:
    """If any cover of the working clients costs at most `target`, then a cheapest one consists
    of the `taken` balls and of a cover of `clients` by `columns`, with at most `k` of k."""

    target: float
    k: int
    clients: Ints
    columns: Columns
    """Sorted by centre and then radius."""
    heirs: Ints
    """For each vertex, the place in `clients` of one that stands for it, or -1."""
    payers: Ints
    """For each vertex, the one whose column pays its penalty: itself, or a twin."""
    taken: Taken

    @property
    def paid(self) -> float:
        return math.fsum(self.taken.costs)

    @property
    def is_coverable(self) -> bool:
        held = np.bincount(self.columns.covers.indices, minlength=len(self.clients))
        return self.k >= 0 and bool(held.all())

    @property
    def k_binds(self) -> bool:
        """Whether columns of distinct centres could use more than k and stay within the target."""
        new = self.columns.uses > 0
        cheapest = np.sort(self.columns.costs[new][firsts(self.columns.centres[new])])
        spent = self.paid + math.fsum(cheapest[: self.k + 1])
        return len(cheapest) > self.k and spent <= self.target * (1 + 1e-9)

    def within(self, target: float, reduced: Floats, room: float) -> "Pool":
        """The pool for a target, which leaves this much room for reduced costs."""
        columns = replace(self.columns, reduced=reduced)[reduced <= room]
        return replace(self, target=target, columns=columns)

    def support(self, shares: Floats) -> tuple[Ints, Floats, Floats]:
        """The centres, radii and shares of the balls in use, the taken ones included."""
        used = np.flatnonzero((shares > 0) & (self.columns.radii != PENALTY))
        cover, whole = self.cover(used), np.ones(np.count_nonzero(self.taken.radii != PENALTY))
        return cover.centres, cover.radii, np.append(whole, shares[used])

    def cover(self, chosen: Ints) -> "Cover":
        """The taken columns and some more."""
        centres = np.append(self.taken.centres, self.columns.centres[chosen])
        radii = np.append(self.taken.radii, self.columns.radii[chosen])
        cost = math.fsum(np.append(self.taken.costs, self.columns.costs[chosen]))
        return Cover(centres[radii != PENALTY], radii[radii != PENALTY], cost)


@dataclass(frozen=True, eq=False)
class Cover:
    """Balls that serve the working clients, at this cost with their penalties."""

    centres: Ints
    radii: Floats
    cost: float
