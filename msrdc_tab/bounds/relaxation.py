"""The LP relaxation, solved by generating its rows (clients) and columns (balls)."""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.bounds.prices import Ladder, Prices, best_balls, settle
from msrdc_tab.bounds.problem import Problem, Solution
from msrdc_tab.bounds.program import CoverProgram
from msrdc_tab.model.arrays import Bools, Floats, Ints

_NOTHING = 1e-9
"""Shares, and costs in the LP's unit, below this count as 0."""
SHORT=300
NEW=60
import os
SHORT=int(os.environ.get("SHORT",SHORT));NEW=int(os.environ.get("NEW",NEW))


class Relaxation:
    """It starts from a solution's balls, so it is never infeasible, and stays warm between ks."""

    def __init__(self, problem: Problem, clients: Ints) -> None:
        self._problem = problem
        self._program = CoverProgram(problem.k, 1.0, problem.watch)
        self.clients = clients[:0]
        self.centres = np.zeros(0, np.int64)
        self.radii = np.zeros(0)
        self.shares = np.zeros(0)
        self._shortlist = problem.facilities[:0]
        self._ladder: Ladder | None = None
        self._add_clients(clients)

    def improve(self, problem: Problem, start: Solution) -> Iterator[Prices]:
        """Valid prices, again and again, until they are optimal."""
        self._problem = problem
        self._program.set_k(problem.k)
        self._program.rescale(start.cost / len(start.centres))
        self._add_balls(start.centres, start.radii)
        everything = len(problem.facilities) <= SHORT
        self._shortlist = problem.facilities if everything else np.union1d(self._shortlist, start.centres)
        self._ladder = None
        while True:
            self.shares, values, per_ball = self._program.solve()
            self._ladder = self._ladder or Ladder(problem, self._shortlist, self.clients)
            profit, radius = self._ladder.best(values)
            paying = np.flatnonzero(values)
            if everything:
                yield settle(problem, self.clients[paying], values[paying], profit)
            if self._add_best(self._shortlist, profit, radius, per_ball):
                continue
            if not everything:
                profit, radius = best_balls(problem, self.clients[paying], values[paying])
                yield settle(problem, self.clients[paying], values[paying], profit)
                if self._add_best(problem.facilities, profit, radius, per_ball):
                    self._shortlist = np.union1d(self._shortlist, self.centres)
                    self._ladder = None
                    continue
            if not self._add_uncovered():
                return

    def _add_best(self, sites: Ints, profit: Floats, radius: Floats, per_ball: float) -> bool:
        gain = profit - per_ball * self._problem.uses[sites]
        good = np.flatnonzero(gain > 2 * _NOTHING * self._program.unit)
        good = good[np.argsort(-gain[good], kind="stable")]
        income = (profit[good] + self._problem.cost(sites[good], radius[good])) / self._program.unit
        good = good[np.sort(np.unique(income.round(9), return_index=True)[1])[:NEW]]
        return self._add_balls(sites[good], radius[good])

    def _add_balls(self, centres: Ints, radii: Floats) -> bool:
        problem = self._problem
        new = ~np.isin(centres + 1j * radii, self.centres + 1j * self.radii)
        centres, radii = centres[new], radii[new]
        if len(centres):
            covers = problem.metric.between(self.clients, centres) <= radii
            self._program.add_balls(problem.cost(centres, radii), problem.uses[centres], covers.T)
            self.centres = np.concatenate([self.centres, centres])
            self.radii = np.concatenate([self.radii, radii])
        return bool(len(centres))

    def _add_clients(self, clients: Ints) -> None:
        self._program.add_clients(self._problem.metric.between(clients, self.centres) <= self.radii)
        self.clients = np.concatenate([self.clients, clients])
        self._ladder = None

    def _add_uncovered(self) -> bool:
        problem, used = self._problem, np.flatnonzero(self.shares > _NOTHING)
        inside = problem.metric.between(self.centres[used], problem.clients) <= self.radii[used, None]
        short = problem.clients[self.shares[used] @ inside < 1 - 1e-7]
        short = np.setdiff1d(short, self.clients, assume_unique=True)
        if len(short):
            urgency = problem.metric.between(self.clients, short).min(axis=0)
            self._add_clients(scatter(problem, short, urgency, 2 * problem.k+2, self.radii[used].mean() / 2))
        return bool(len(short))


def scatter(problem: Problem, clients: Ints, urgency: Floats, count: int, apart: float) -> Ints:
    """Up to `count` of the clients, most urgent first, more than `apart` from each other."""
    picked = []
    clients = clients[np.argsort(-urgency, kind="stable")]
    while len(clients) and len(picked) < count:
        picked.append(clients[0])
        clients = clients[problem.metric.between(clients[:1], clients)[0] > apart]
    return np.array(picked, np.int64)
