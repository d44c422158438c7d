"""The LP relaxation, solved by generating its rows (clients) and columns (balls)."""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Ladder, Quote, best_balls
from msrdc_tab.bounds.problem import Problem, Solution
from msrdc_tab.bounds.program import NOTHING, CoverProgram
from msrdc_tab.bounds.working import WorkingSet
from msrdc_tab.model.arrays import Floats, Ints, earliest

_SHORTLIST = 120
"""Facilities priced in every round. The others wait until these have nothing more to offer."""


class Relaxation:
    """It starts from a solution's balls, so it is never infeasible, and stays warm between ks."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._program = CoverProgram(problem.k, 1.0, problem.watch)
        self._known: set[tuple[int, float]] = set()
        self._shortlist = problem.facilities[:0]
        self._ladder: Ladder | None = None
        self.working = WorkingSet(problem)
        self.centres = np.zeros(0, np.int64)
        self.radii = np.zeros(0)
        self.shares = np.zeros(0)

    def improve(self, problem: Problem, start: Solution, clients: Ints) -> Iterator[Quote]:
        """Valid prices, again and again, until they are optimal."""
        self._problem, sites = problem, problem.facilities
        uses = problem.uses[sites]
        self._program.set_k(problem.k)
        self._program.rescale(start.cost / max(len(start.centres), 1) or 1.0)
        self._add_balls(start.centres, start.radii)
        self._add_clients(np.setdiff1d(clients, self.working.clients))
        all_listed = len(sites) <= 2 * _SHORTLIST
        self._list(sites if all_listed else sites[:: len(sites) // _SHORTLIST])
        while True:
            for _ in range(2):
                values, per_ball = self._solve()
                self._ladder = self._ladder or Ladder.through(problem, self._shortlist, self.working.clients)
                profit, radius = self._ladder.best(values)
                if not (grew := self._add_best(self._shortlist, profit, radius, per_ball)):
                    break
            paying = self.working.clients[values > 0], values[values > 0]
            if all_listed:
                yield Quote(Prices.settled(*paying, profit, uses, problem.k), profit)
            if self._add_uncovered() or grew:
                continue
            if all_listed:
                return
            profit, radius = best_balls(problem, *paying)
            yield Quote(Prices.settled(*paying, profit, uses, problem.k), profit)
            if not self._add_best(sites, profit, radius, per_ball):
                return
            loss = per_ball * uses - profit
            self._list(sites[np.argpartition(loss, _SHORTLIST)[:_SHORTLIST]])

    def _solve(self) -> tuple[Floats, float]:
        self.shares, values, per_ball = self._program.solve()
        value = self._program.value(self.shares)
        if 0 < value < self._program.unit / 16:  # HiGHS's tolerances are absolute.
            self._program.rescale(value)
            return self._solve()
        return values, per_ball

    def _list(self, sites: Ints) -> None:
        self._ladder = None
        if len(sites) == len(self._problem.facilities):
            self._shortlist = sites
        else:
            self._shortlist = np.union1d(sites, self.centres)

    def _add_best(self, sites: Ints, profit: Floats, radius: Floats, per_ball: float) -> bool:
        """Adds the balls of most negative reduced cost, one for each sum of prices covered."""
        problem, unit = self._problem, self._program.unit
        gain = profit - per_ball * problem.uses[sites]
        good = np.flatnonzero(gain > 2 * NOTHING * unit)
        if not len(good):
            return False
        good = good[np.argsort(-gain[good], kind="stable")]
        income = (profit[good] + problem.cost(sites[good], radius[good])) / unit
        # Under degenerate prices unrelated balls earn the same, so the first few go in regardless.
        first = earliest(income.round(9))[: 60 + 2 * problem.k]
        good = good[np.union1d(first, np.arange(len(good))[: problem.k // 4])]
        return self._add_balls(sites[good], problem.stretched(sites[good], radius[good]))

    def _add_balls(self, centres: Ints, radii: Floats) -> bool:
        problem = self._problem
        balls = {ball: i for i, ball in enumerate(zip(centres.tolist(), radii.tolist(), strict=True))}
        new = [i for ball, i in balls.items() if ball not in self._known]
        if new:
            self._known.update(balls)
            centres, radii = centres[new], radii[new]
            covers = problem.metric.between(self.working.clients, centres) <= radii
            self._program.add_balls(problem.cost(centres, radii), problem.uses[centres], covers.T)
            self.centres = np.concatenate([self.centres, centres])
            self.radii = np.concatenate([self.radii, radii])
        return bool(new)

    def _add_clients(self, clients: Ints) -> None:
        problem = self._problem
        self._program.add_clients(problem.metric.between(clients, self.centres) <= self.radii)
        self.working.add(clients)
        self._ladder = None
        # Each client's own smallest ball limits its price. That saves most rounds when g is linear.
        distances = problem.metric.between(clients, problem.facilities)
        centres, radii = problem.facilities[distances.argmin(axis=1)], distances.min(axis=1)
        useful = problem.cost(centres, radii) < 1e6 * self._program.unit
        self._add_balls(centres[useful], problem.stretched(centres[useful], radii[useful]))

    def _add_uncovered(self) -> bool:
        used = np.flatnonzero(self.shares > NOTHING)
        new = self.working.wanted(self.centres[used], self.radii[used], self.shares[used])
        if len(new):
            self._add_clients(new)
        return bool(len(new))
