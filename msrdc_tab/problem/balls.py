"""The balls worth opening at some facilities, each as the start of a list of clients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts, incidence, spans
from msrdc_tab.graph.nearby import Nearby
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Balls:
    """Ball i holds the clients `members[first[i] : stop[i]]`.

    The balls of one centre are adjacent and grow. None is here if the next costs no more.
    """

    centres: Ints
    radii: Floats
    costs: Floats
    members: Ints
    first: Ints
    stop: Ints

    @staticmethod
    def along(problem: Problem, sites: Ints, near: Nearby) -> "Balls":
        """The balls through the clients of some lists, which were made for `sites`."""
        last = near.last_of_ties()
        counts = np.diff(np.searchsorted(last, near.starts))
        centres, first = np.repeat(sites[near.sources], counts), np.repeat(near.starts[:-1], counts)
        radii = near.distance[last]
        problem.limits.work += 6e-8 * len(last)
        costs = problem.cost(centres, radii)
        if (idle := (costs[:-1] >= costs[1:]) & (first[:-1] == first[1:])).any():
            kept = np.flatnonzero(np.append(~idle, True))
            centres, radii, costs = centres[kept], radii[kept], costs[kept]
            first, last = first[kept], last[kept]
        return Balls(centres, radii, costs, near.target, first, last + 1)

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def starts(self) -> Ints:
        """The smallest ball of each centre."""
        return np.flatnonzero(firsts(self.first))

    def profits(self, values: Floats) -> Floats:
        """The sum of its clients' values less its cost, for each ball.

        Running sums are taken in whole numbers, which wrap around but lose no digit.
        """
        unit = 2.0 ** max(int(np.frexp(values.sum())[1]) - 62, -1074)
        running = np.zeros(len(self.members) + 1, np.int64)
        np.cumsum(np.ceil(values / unit).astype(np.int64).take(self.members), out=running[1:])
        profits = (running.take(self.stop) - running.take(self.first)) * unit
        profits -= self.costs
        return profits

    def best(self, profits: Floats) -> tuple[Ints, Floats]:
        """For each centre, its most profitable ball and that profit."""
        most = np.maximum.reduceat(profits, self.starts)
        ties = np.flatnonzero(profits == np.repeat(most, np.diff(self.starts, append=len(self))))
        return ties[firsts(self.first[ties])], most

    def columns(self, some: Ints, uses: Ints, clients: int) -> Columns:
        """Some of them, with reduced costs of 0. `uses` has an entry for each vertex."""
        centres, sizes = self.centres[some], self.stop[some] - self.first[some]
        covers = incidence(sizes, self.members[spans(self.first[some], sizes)], clients)
        own = centres, self.radii[some], self.costs[some], uses[centres]
        return Columns(*own, np.zeros(len(some)), covers)


def all_balls(problem: Problem) -> list[Balls] | None:
    """Every ball over all clients, if a sample shows that balls are small enough for that."""
    sites = problem.sites
    if not (len(sites.usable) and len(problem.clients)):
        return []
    if not sites.is_limited:
        return None
    sample = sites.sample
    found = [Balls.along(problem, sample, near) for near in sites.sample_lists]
    entries = sum(int((balls.stop - balls.first).sum()) for balls in found) / len(sample)
    listed, edges, settings = sites.entries, problem.metric.edges, problem.settings
    cycles = listed / len(sites.usable) * (len(edges.tails) / edges.size - 1)
    most = settings.list_entries if cycles <= settings.cycles else settings.listed
    if entries > settings.small_ball or listed > most:
        return None
    return [Balls.along(problem, sites.usable, near) for near in sites.all_lists]
