"""The restricted master problem: the LP over some balls and some clients, the *working clients*.

Covering only those is a relaxation too, so what the LP proves holds for all clients.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats, Incidence, Ints, earliest
from msrdc_tab.duals.pricing import Best
from msrdc_tab.duals.program import NOTHING, SLIGHT, Program, chained
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem

_BATCH = 66
"""However small the LP is, a round may add this many balls."""


class Master:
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
        self._problem, self.working = problem, clients
        self._known: set[tuple[int, float]] = set()
        self._centres, self._radii, self._shares = centres[:0], radii[:0], radii[:0]
        problem.metric.expect(clients)
        differences = chained(
            problem, problem.metric.covers(centres[::8], radii[::8], clients), clients
        )
        self.program = Program(problem, problem.k, scale, price, len(clients), differences)
        self._add_balls(centres, radii)
        self._add_own_columns(0)

    def solve(self) -> tuple[Floats, float]:
        """The duals of the working clients, and that of k."""
        self._shares, values, per_ball = self.program.solve()
        return np.minimum(values, self._problem.penalties[self.working]), per_ball

    def support(self) -> tuple[Ints, Floats, Floats]:
        """The centres, radii and shares of the balls in use."""
        used = np.flatnonzero((self._shares > SLIGHT) & (self._radii[: len(self._shares)] >= 0))
        return self._centres[used], self._radii[used], self._shares[used]

    def add_improving(self, best: Best, per_ball: float) -> bool:
        """Adds balls of most negative reduced cost. Returns whether there were any."""
        problem, sites, unit = self._problem, self._problem.sites.usable, self.program.unit
        gain = best.profit - per_ball * problem.uses[sites]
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

    def _add_balls(self, centres: Ints, radii: Floats) -> bool:
        """Returns whether any was new."""
        problem = self._problem
        radii = problem.stretched(centres, radii)
        balls = zip(centres.tolist(), radii.tolist(), strict=True)
        new = {ball: i for i, ball in enumerate(balls) if ball not in self._known}
        if new:
            self._known.update(new)
            centres, radii = centres[list(new.values())], radii[list(new.values())]
            covers = problem.metric.covers(centres, radii, self.working)
            self._add(centres, radii, problem.cost(centres, radii), problem.uses[centres], covers)
        return bool(new)

    def add_clients(self, clients: Ints) -> None:
        metric, first = self._problem.metric, len(self.working)
        self.working = np.append(self.working, clients)
        metric.expect(self.working)
        self.program.add_rows(
            np.ones(len(clients)), metric.covers(self._centres, self._radii, clients).T.tocsr()
        )
        self._add_own_columns(first)

    def _add_own_columns(self, first: int) -> None:
        """A client's smallest ball and its penalty limit its dual. That saves many rounds."""
        problem, clients = self._problem, self.working[first:]
        centres, radii = problem.sites.home[0][clients], problem.sites.home[1][clients]
        self._add_balls(centres[centres >= 0], radii[centres >= 0])
        if len(problem.optional):
            fines = Columns.of_penalties(problem.penalties, self.working, first)
            self._add(fines.centres, fines.radii, fines.costs, fines.uses, fines.covers)

    def _add(
        self, centres: Ints, radii: Floats, costs: Floats, uses: Ints, covers: Incidence
    ) -> None:
        self.program.add_columns(costs, uses, covers)
        self._centres, self._radii = (
            np.append(self._centres, centres),
            np.append(self._radii, radii),
        )
