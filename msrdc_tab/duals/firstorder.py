"""A master LP that is solved roughly, by the first-order method."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from msrdc_tab.base.arrays import Floats, Incidence, Ints, earliest, firsts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.pdhg import Covering, Point
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution

Support = tuple[Ints, Floats, Floats]
"""The centres, radii and shares of the balls in use."""
_UNUSED, _DEAR = 0.002, 0.03
"""A share below the first is noise. An unused column goes once its reduced cost is above the second
share of what a ball costs."""


class RoughMaster:
    def __init__(self, problem: Problem, start: Solution, working: Ints) -> None:
        """Starts from a solution's balls, whose cost is shared evenly among the clients."""
        self._problem, self.working, self._random = problem, working, np.random.default_rng(0)
        self._count = max(len(start.centres), 1)
        self._unit = start.cost / self._count or 1.0
        self._columns = self._columns_of(start.centres, start.radii)
        self._shares, self._balance = np.ones(len(start.centres)), 3 * self._count / len(working)
        self.values = np.minimum(problem.penalties[working], 2 * start.cost / len(working))
        self.per_ball = self._unit if self._count >= problem.k else 0.0

    def resume(self, support: Support, duals: Duals) -> None:
        """Goes on from where the simplex method was left."""
        self._columns = Columns.joined([self._columns, self._columns_of(*support[:2])])
        self._shares = np.append(0 * self._shares, support[2])
        self.values, self.per_ball = duals.of(self.working), duals.per_ball

    @property
    def estimate(self) -> float:
        """The bound that the duals would give if no ball were overpaid."""
        return float(self.values.sum() - self._problem.k * self.per_ball)

    def support(self) -> Support:
        used = self._shares > _UNUSED
        return self._columns.centres[used], self._columns.radii[used], self._shares[used]

    def solve(self) -> None:
        """Takes some steps."""
        problem, penalties = self._problem, self._problem.penalties[self.working]
        # A client that no column covers yet would have its value rise without end. It may only
        # treble, and not go far beyond the cost and the price of the client's own smallest ball.
        home, away = problem.sites.home[0][self.working], problem.sites.home[1][self.working]
        own = np.where(home < 0, np.inf, problem.cost(home, np.where(home < 0, 0, away)))
        most = np.minimum(penalties, own + 2 * self.per_ball + self._unit)
        most = most.clip(max=3 * self.values.max() + 0.01 * self._unit)
        lp = Covering(self._columns, problem.k, self._unit, most, problem.limits)
        point = lp.advanced(Point(self._shares, self.values, self.per_ball, self._balance))
        self._shares, self.per_ball, self._balance = point.shares, point.per_ball, point.balance
        self.values = np.minimum(point.values, penalties)
        self._columns = replace(self._columns, reduced=lp.reduced(point))

    def add_improving(self, blocks: list[Balls]) -> None:
        """Swaps dear columns for some of the overpaid balls."""
        is_kept = self._columns.reduced < _DEAR * (self.per_ball + self._unit)
        is_kept |= self._shares > 0
        parts = [self._columns[is_kept]]
        for balls, some in self._improving(blocks):
            covers = balls.columns(some, self._problem.uses, len(self.working)).covers
            parts.append(self._columns_of(balls.centres[some], balls.radii[some], covers))
        columns, shares = Columns.joined(parts), self._shares[is_kept]
        order = np.lexsort((columns.radii, columns.centres))
        fresh = np.sort(order[firsts(columns.centres[order]) | firsts(columns.radii[order])])
        self._columns = columns[fresh]
        self._shares = np.pad(shares, (0, len(columns.centres) - len(shares)))[fresh]

    def add_clients(self, clients: Ints, cover: Solution) -> None:
        """Some solution's balls come with them, so that no row is without a column."""
        columns = Columns.joined([self._columns, self._columns_of(cover.centres, cover.radii)])
        self._shares = np.pad(self._shares, (0, len(cover.centres)))
        new = self._problem.metric.covers(columns.centres, columns.radii, clients)
        self._columns = replace(columns, covers=csr_array(hstack([columns.covers, new])))
        self.working = np.append(self.working, clients)
        self.values = np.pad(self.values, (0, len(clients)))

    def _improving(self, blocks: list[Balls]) -> list[tuple[Balls, Ints]]:
        """Balls that gain much for their size: about ten for each ball of a solution, or enough to
        cover the clients six times. Chance spreads them over the network."""
        problem, found = self._problem, []
        for place, balls in enumerate(blocks):
            problem.limits.check(work=4e-9 * len(balls.members) + 8e-9 * len(balls))
            best, profit = balls.best(self.values)
            gain = profit - self.per_ball * problem.uses[balls.centres[best]]
            best, profit, gain = best[gain > 0], profit[gain > 0], gain[gain > 0]
            size = balls.stop[best] - balls.first[best]
            found.append((0 * best + place, best, gain, profit + balls.costs[best], size))
        if not found:
            return []
        block, best, gain, income, size = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(-gain / size * self._random.random(len(best)) ** 2, kind="stable")
        # Balls that earn the same mostly hold the same clients, so one of them is enough.
        order = order[earliest(income[order])][: 200 + 10 * self._count]
        order = order[np.cumsum(size[order]) - size[order] < 6 * len(self.working) + 30_000]
        return [(blocks[i], best[order[block[order] == i]]) for i in np.unique(block[order])]

    def _columns_of(
        self, centres: Ints, radii: Floats, covers: "Incidence | None" = None
    ) -> Columns:
        problem = self._problem
        radii = problem.stretched(centres, radii)
        costs = problem.cost(centres, radii)
        covers = problem.metric.covers(centres, radii, self.working) if covers is None else covers
        return Columns(centres, radii, costs, problem.uses[centres], 0 * costs, covers)
