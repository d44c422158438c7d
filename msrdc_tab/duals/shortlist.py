"""The facilities and radii that are priced in every round, while the others wait."""

from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.duals.pricing import Best, balls_at
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem

_VERY_BEST = 200
"""The facilities that may look beyond the usual radius. Their lists can be long."""


@dataclass(frozen=True, eq=False)
class Shortlist:
    problem: Problem
    size: int
    """How many facilities it has once it is renewed, if their lists fit in `entries`."""
    entries: float
    usual: float
    radii: Floats
    """How far to look from each usable facility: mostly `usual`, or -1 if it is not listed."""

    @staticmethod
    def first(problem: Problem, size: int, radii: Floats, clients: int) -> "Shortlist":
        """Some facilities from all over, for balls like these."""
        usual = _usual(problem, radii, size * clients)
        return Shortlist(problem, size, np.inf, usual, _sample(problem, size, usual))

    @staticmethod
    def affordable(problem: Problem, radii: Floats, clients: Ints, entries: float) -> "Shortlist":
        """As many facilities as can be listed over all clients, for balls like these."""
        size = _fitting(problem, usual := _usual(problem, radii, np.inf), clients, entries)
        return Shortlist(problem, size, entries, usual, _sample(problem, size, usual))

    def fitted(self, clients: Ints) -> "Shortlist":
        """A whole list for more clients: itself, or a sample if it would have too many entries."""
        problem, sites = self.problem, len(self.problem.sites.usable)
        if sites * len(clients) <= self.entries:
            return self
        size = _fitting(problem, self.usual, clients, self.entries)
        sample = replace(self, size=size, radii=_sample(problem, size, self.usual))
        return self if size > sites else sample

    def __or__(self, other: "Shortlist") -> "Shortlist":
        return replace(self, radii=np.maximum(self.radii, other.radii))

    @property
    def is_whole(self) -> bool:
        return bool((self.radii >= self.problem.sites.reach[self.problem.sites.usable]).all())

    @property
    def lifetime(self) -> float:
        """The factor by which the working set may grow before it is stale. It rises with the
        share of the facilities that are listed."""
        return self.problem.settings.refresh + float((self.radii >= 0).mean())

    def balls(self, clients: Ints, centres: Ints, radii: Floats) -> list[Balls]:
        """The listed balls through some clients, and those that let some more balls grow."""
        problem, sites, listed = self.problem, self.problem.sites.usable, self.radii.copy()
        grown = np.maximum(problem.settings.stretch * radii, self.usual)
        np.maximum.at(listed, np.searchsorted(sites, centres), grown)
        return list(
            balls_at(problem, sites, np.minimum(listed, problem.sites.reach[sites]), clients)
        )

    def renewed(self, best: Best, per_ball: float, radii: Floats, clients: Ints) -> "Shortlist":
        """The most profitable facilities, for balls like these. Those tend to lie together, so
        about half are the best of each cell. The very best may look as far as their own best balls
        need."""
        problem, settings, usable = self.problem, self.problem.settings, self.problem.sites.usable
        size, usual = self.size, _usual(problem, radii, self.size * len(clients))
        if size * len(clients) > 2 * self.entries:  # The balls may have grown since it was made.
            size = min(size, _fitting(problem, usual, clients, 2 * self.entries))
        gain = best.profit - per_ball * problem.uses[usable]
        order = np.argsort(-gain, kind="stable")
        listed, first = np.full(len(order), -1.0), order[:_VERY_BEST]
        if (cell := len(usable) // size) > 1:
            sites, hub, _ = problem.sites.cells(1 << cell.bit_length())
            place = np.searchsorted(usable, sites)
            listed[leaders := place[highest(gain[place], hub)]] = usual
            order = order[listed[order] < 0][: max(size - len(leaders), 0)]
        listed[order[:size]] = usual
        listed[first] = np.maximum(usual, settings.stretch * best.radius[first])
        return replace(self, usual=usual, radii=listed)


def _sample(problem: Problem, size: int, usual: float) -> Floats:
    radii = np.full(len(problem.sites.usable), -1.0)
    radii[:: len(radii) // size + 1] = usual
    return radii


def _fitting(problem: Problem, usual: float, clients: Ints, entries: float) -> int:
    """About how many facilities have so many of the clients within a radius, between them."""
    sample = problem.sites.sample
    held = problem.metric.covers(sample, np.minimum(usual, problem.sites.reach[sample]), clients)
    return int(entries * len(sample) / (held.nnz + 1)) + 1


def _usual(problem: Problem, radii: Floats, pairs: float) -> float:
    """A radius beyond most of these; or no limit, if there are few pairs to list."""
    if pairs < problem.settings.screen_from:
        return np.inf
    radii = np.sort(np.append(radii, 0))
    return problem.settings.stretch * float(radii[(len(radii) - 1) * 9 // 10 or -1]) + 1
