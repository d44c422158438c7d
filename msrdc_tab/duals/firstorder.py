"""A master that the first-order method solves roughly, where the simplex would take too long."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from msrdc_tab.base.arrays import Bools, Floats, Ints, earliest, incidence
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.master import Master
from msrdc_tab.duals.pdhg import Covering, Point
from msrdc_tab.duals.pricing import Best, repriced
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.problem.working import missed

_DEAR = 0.03
"""An unused column goes once its reduced cost is above this share of what a ball costs."""
_SLACK = 1.03
"""Rough shares cover a client if they do once multiplied by this."""
_STALL, _ROWS = 0.02, 3000
"""The share of the gap that two rounds must close, in an LP of up to so many rows."""
_FEW_BALLS = 100
"""With more, balls are so small that whole rows of distances are not worth keeping."""
_WHOLE = 0.8
"""Rounding gives a good plan once this share of the balls is more in than out."""
_COLUMNS, _ENTRIES = (200, 10), (30_000, 6)
"""The most that a step adds: so many columns, and more for each ball of a solution; so many
entries, and more for each client. Every later step must read them."""


class RoughMaster(Master):
    _NOISE = 0.002

    def __init__(self, problem: Problem, start: Solution, working: Ints, later: Ints) -> None:
        """Starts from a solution's balls, whose cost is shared evenly among the working clients.
        The `later` clients join after the first round."""
        super().__init__(problem, working)
        self._later, self._random = later, np.random.default_rng(0)
        self._bounds, self._lacking, self._since = [0.0, 0.0], np.inf, problem.limits.work
        self._count = max(len(start.centres), 1)
        self._unit = start.cost / self._count or 1.0
        self._covers = incidence(working[:0], working[:0], len(working))
        self._expect(working)
        self._add_balls(start.centres, start.radii)
        self._shares += 1
        self._balance = 3 * self._count / len(working)
        self.values = np.minimum(problem.penalties[working], 2 * start.cost / len(working))
        self.per_ball = self._unit if self._count >= problem.k else 0.0

    def solve(self, blocks: list[Balls]) -> None:
        """Until the estimate stands still, or for about the work that it took to list the balls."""
        limits, seen = self._problem.limits, list[float]()
        end = 2 * limits.work - self._since
        while len(seen) < 4 or (
            limits.work < end and abs(seen[-1] - seen[-3]) > 1e-3 * abs(seen[-1])
        ):
            self._add_improving(blocks)
            self._step()
            seen.append(self._estimate)
        self._since = limits.work

    def priced(self, blocks: list[Balls] | None) -> tuple[Best, Duals]:
        best, duals = repriced(self._problem, blocks, self.working, self.values, self.per_ball)
        self._bounds.append(max(duals.bound, self._bounds[-1]))
        self._lacking = self._estimate - duals.bound
        return best, duals

    @property
    def rounds_well(self) -> bool:
        shares = self.support()[2]
        return bool((shares > 0.5).sum() > _WHOLE * shares.sum())

    def is_finished(self, upper: float) -> bool:
        """With many rows and no proof near, what follows is slow, so smaller gains count too."""
        gained, gap = self._bounds[-1] - self._bounds[-3], upper - self._bounds[-1]
        near = self._problem.settings.near * upper
        least = _STALL * (near if gap <= near else gap * min(_ROWS / len(self.working), 1))
        return gained < least and not len(self._later)

    def wanted(self, upper: float) -> Ints:
        """More rows are of use only once few columns are lacking."""
        problem, gap = self._problem, upper - self._bounds[-1]
        if len(self._later) or self._lacking >= max(gap / 3, problem.settings.near * upper):
            return self._later
        centres, radii, shares = self.support()
        return missed(problem, self.working, centres, radii, _SLACK * shares)

    def add_clients(self, clients: Ints, cover: Solution) -> None:
        """The incumbent's balls come with them, so that no row is without a column."""
        self._expect(np.append(self.working, clients))
        self._add_balls(cover.centres, cover.radii)
        entries = self._problem.metric.covers(self._centres, self._radii, clients)
        self._covers, self._later = csr_array(hstack([self._covers, entries])), clients[:0]
        super().add_clients(clients, cover)

    @property
    def usual_radii(self) -> Floats:
        """Balls of one vertex, however many, say nothing of the size of the others."""
        radii = super().usual_radii
        return radii[radii > 0]

    @property
    def _estimate(self) -> float:
        """The bound that the duals would give if no ball were overpaid."""
        return float(self.values.sum() - self._problem.k * self.per_ball)

    def _step(self) -> None:
        """Takes some steps, and drops the columns that have become dear."""
        problem, penalties = self._problem, self._problem.penalties[self.working]
        # A client that no column covers yet would have its value rise without end. It may only
        # treble, and not go far beyond the cost and the price of the client's own smallest ball.
        home, away = problem.sites.home[0][self.working], problem.sites.home[1][self.working]
        own = np.where(home < 0, np.inf, problem.cost(home, np.where(home < 0, 0, away)))
        most = np.minimum(penalties, own + 2 * self.per_ball + self._unit)
        most = most.clip(max=3 * self.values.max() + 0.01 * self._unit)
        costs, uses = problem.cost(self._centres, self._radii), problem.uses[self._centres]
        columns = Columns(self._centres, self._radii, costs, uses, 0 * costs, self._covers)
        lp = Covering(columns, problem.k, self._unit, most, problem.limits)
        point = lp.advanced(Point(self._shares, self.values, self.per_ball, self._balance))
        self._shares, self.per_ball, self._balance = point.shares, point.per_ball, point.balance
        self.values = np.minimum(point.values, penalties)
        self._keep((lp.reduced(point) < _DEAR * (self.per_ball + self._unit)) | (self._shares > 0))

    def _add_improving(self, blocks: list[Balls]) -> None:
        problem = self._problem
        found = self._improving(blocks)
        if parts := [balls.columns(some, problem.uses, len(self.working)) for balls, some in found]:
            columns = Columns.joined(parts)
            columns = replace(columns, radii=problem.stretched(columns.centres, columns.radii))
            self._add(columns[self._new(columns.centres, columns.radii)])

    def _improving(self, blocks: list[Balls]) -> list[tuple[Balls, Ints]]:
        """Balls that gain much for their size. Chance spreads them over the network."""
        problem, found = self._problem, []
        for place, balls in enumerate(blocks):
            problem.limits.check(work=4e-9 * len(balls.members) + 8e-9 * len(balls))
            best, profit = balls.best(balls.profits(self.values))
            gain = profit - self.per_ball * problem.uses[balls.centres[best]]
            best, profit, gain = best[gain > 0], profit[gain > 0], gain[gain > 0]
            size = balls.stop[best] - balls.first[best]
            found.append((0 * best + place, best, gain, profit + balls.costs[best], size))
        if not found:
            return []
        block, best, gain, income, size = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(-gain / size * self._random.random(len(best)) ** 2, kind="stable")
        # Balls that earn the same mostly hold the same clients, so one of them is enough.
        order = order[earliest(income[order])][: _COLUMNS[0] + _COLUMNS[1] * self._count]
        before = np.cumsum(size[order]) - size[order]
        order = order[before < _ENTRIES[0] + _ENTRIES[1] * len(self.working)]
        return [(blocks[i], best[order[block[order] == i]]) for i in np.unique(block[order])]

    def _add(self, columns: Columns) -> None:
        super()._add(columns)
        self._covers = vstack([self._covers, columns.covers], format="csr")

    def _keep(self, some: Bools) -> None:
        super()._keep(some)
        self._covers = self._covers[some]

    def _expect(self, working: Ints) -> None:
        if self._count < _FEW_BALLS and not self._problem.sites.has_largest_radii:
            self._problem.metric.expect(working)
