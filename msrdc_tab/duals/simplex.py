"""A master that HiGHS solves by the simplex method, whose duals are exact."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, earliest
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.master import Master
from msrdc_tab.duals.pricing import Best, repriced
from msrdc_tab.duals.program import NOTHING, SLIGHT, Program, chained
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.problem.working import missed

_BATCH = 66
"""However small the LP is, a round may add this many balls."""
_MANY, _FEW = 1 / 8, 1 / 16
"""Missed clients, as shares of the working ones. With many, the present balls are not worth
perfecting. With few, the LP is nearly whole, and so worth pricing."""
_FIRST_BOUND, _RARELY = 1.0, 5
"""All balls are priced after this much work at the latest, and then after so many times the work
that it last took. A stopped run then has a recent bound."""
_ROOM, _KEPT = 2.1, 0.8
"""With more columns than this for each row, only this share of them stays."""
_ROUNDING_FROM = 3000
"""After so many pivots, the shares are rounded to a solution whenever all balls are priced."""


class SimplexMaster(Master):
    _NOISE = SLIGHT

    def __init__(
        self,
        problem: Problem,
        scale: float,
        price: float,
        clients: Ints,
        centres: Ints,
        radii: Floats,
    ) -> None:
        """Starts with these clients and balls. `scale` and `price` are as in `Program`."""
        super().__init__(problem, clients)
        problem.metric.expect(clients)
        sample = problem.metric.covers(centres[::8], radii[::8], clients)
        differences = chained(problem, sample, clients)
        self._program = Program(problem, problem.k, scale, price, len(clients), differences)
        self._add_balls(centres, radii)
        self._add_own_columns(0)
        self._missed, self._grew, self._room = clients, True, _ROOM
        self._priced_rows, self._due = len(clients), problem.limits.work + _FIRST_BOUND

    def solve(self, blocks: list[Balls]) -> None:
        problem = self._problem
        for _ in range(1 if len(self._missed) > _MANY * len(self.working) else 2):
            self._shares, values, self.per_ball = self._program.solve()
            self.values = np.minimum(values, problem.penalties[self.working])
            self._drop_dear_columns()
            self._best = Best.among(problem, blocks, lambda balls: balls.profits(self.values))
            self._grew = self._add_improving(self._best)
            if not self._grew:
                break
        self._missed = missed(problem, self.working, *self.support())

    def wants_pricing(self, lifetime: float) -> bool:
        rows = len(self.working)
        is_calm = not self._grew and len(self._missed) <= _FEW * rows
        is_stale = rows >= lifetime * self._priced_rows or self._problem.limits.work > self._due
        return is_calm or is_stale

    def priced(self, blocks: list[Balls] | None) -> tuple[Best, Duals]:
        if blocks is not None:
            return self._best, self._best.duals(self.working, self.values)
        problem, since = self._problem, self._problem.limits.work
        problem.metric.expect(self.working[self.values > 0])
        best, duals = repriced(problem, None, self.working, self.values, self.per_ball)
        self._grew = self._add_improving(best) or self._grew
        self._priced_rows = len(self.working)
        self._due = problem.limits.work + _FIRST_BOUND + _RARELY * (problem.limits.work - since)
        return best, duals

    @property
    def rounds_well(self) -> bool:
        return self.is_solved or self._program.pivots > _ROUNDING_FROM

    @property
    def is_solved(self) -> bool:
        return not (self._grew or len(self._missed))

    @property
    def is_slow(self) -> bool:
        """An LP that splits each ball into many shares has dense bases, and needs many dear pivots.
        Shares of radius 0 make nothing dense."""
        settings, (_, radii, shares) = self._problem.settings, self.support()
        is_split = np.count_nonzero(radii) > settings.splits * shares.sum()
        return self._program.work > settings.patience[0 if is_split else 1]

    def is_finished(self, upper: float) -> bool:
        return self.is_solved

    def wanted(self, upper: float) -> Ints:
        return self._missed

    def add_clients(self, clients: Ints, cover: Solution) -> None:
        metric, first = self._problem.metric, len(self.working)
        super().add_clients(clients, cover)
        metric.expect(self.working)
        entries = metric.covers(self._centres, self._radii, clients).T.tocsr()
        self._program.add_rows(np.ones(len(clients)), entries)
        self._add_own_columns(first)

    def _add_improving(self, best: Best) -> bool:
        """Adds balls of most negative reduced cost. Returns whether there were any."""
        problem, sites, unit = self._problem, self._problem.sites.usable, self._program.unit
        gain = best.profit - self.per_ball * problem.uses[sites]
        good = np.flatnonzero((gain > 2 * NOTHING * unit) & (best.radius >= 0))
        good = good[np.argsort(-gain[good], kind="stable")]
        # Balls that earn the same mostly hold the same clients, so one of them is enough.
        income = (best.profit[good] + problem.cost(sites[good], best.radius[good])) / unit
        most = _BATCH + max(2 * problem.k, len(self.working) // 4)
        chosen = np.zeros(len(good), np.bool_)
        chosen[earliest(income.round(9))[:most]] = True
        # Under degenerate duals unrelated balls earn the same, so the first few go in regardless.
        chosen[: problem.k // 4] = True
        return self._add_balls(sites[good[chosen]], best.radius[good[chosen]])

    def _drop_dear_columns(self) -> None:
        """Columns of one client stay, as they limit its dual. The room grows each time, so that no
        column can come and go for ever."""
        room = self._room * (len(self.working) + _BATCH)
        if len(self._centres) > room:
            reduced = np.where(self._radii > 0, self._program.reduced, 0)
            self._keep(self._program.drop_dear_columns(reduced, int(_KEPT * room)))
            self._room *= 1.02

    def _add_own_columns(self, first: int) -> None:
        """A client's smallest ball and its penalty limit its dual. That saves many rounds."""
        problem, clients = self._problem, self.working[first:]
        centres, radii = problem.sites.home[0][clients], problem.sites.home[1][clients]
        self._add_balls(centres[centres >= 0], radii[centres >= 0])
        if len(problem.optional):
            self._add(Columns.of_penalties(problem.penalties, self.working, first))

    def _add(self, columns: Columns) -> None:
        super()._add(columns)
        self._program.add_columns(columns.costs, columns.uses, columns.covers)
