"""The LP relaxation, solved by generating its rows (clients) and columns (balls)."""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, earliest
from msrdc_tab.bounds.ladder import Ladder
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Quote, best_balls
from msrdc_tab.bounds.program import NOTHING, CoverProgram
from msrdc_tab.bounds.working import WorkingSet
from msrdc_tab.problem.problem import Problem, Solution

_SHORTLIST = 120
"""Facilities priced in every round. The others wait until these have nothing more to offer."""
_SHORT = 0.3
"""The shortlist is skipped once it takes this share of the effort of pricing all facilities."""
_FLOOR = 0.9
"""Profits below this share of a ball's price need not be known."""


class Relaxation:
    """It starts from a solution's balls, so it is never infeasible, and stays warm between ks."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._program = CoverProgram(problem.k, 1.0, problem.limits)
        self._known: set[tuple[int, float]] = set()
        self._shortlist = problem.facilities[:0]
        self._ladder: Ladder | None = None
        self._mean = np.zeros(0)
        self._effort = np.inf
        """The balls looked at when all facilities were last priced."""
        self.working = WorkingSet(problem)
        self.centres = np.zeros(0, np.int64)
        self.radii = np.zeros(0)
        self.shares = np.zeros(0)
        self.value = np.inf
        """The optimum with the rows and columns so far. It bounds nothing until the end."""

    def improve(self, problem: Problem, start: Solution, clients: Ints) -> Iterator[Quote | None]:
        """Works towards optimal prices. Yields after each round, with prices if it proved some."""
        self._begin(problem, start, clients)
        sites, program = problem.facilities, self._program
        grew, quoted = True, len(self.working.clients)
        due = program.work + 0.1 + 2e-8 * len(sites) * len(clients)
        while grew:
            lists_all = len(self._shortlist) == len(sites)
            rungs = len(self._shortlist) * len(self.working.clients)
            is_short = lists_all or rungs < _SHORT * self._effort
            for _ in range(2):
                clients, values, per_ball = self._solve()
                if grew := is_short:
                    self._ladder = self._ladder or Ladder.through(problem, self._shortlist, clients)
                    profit, radius = self._ladder.best(values)
                    grew = self._add_best(self._shortlist, profit, radius, per_ball)
                if not grew:
                    break
            grew = self._add_uncovered() or grew
            if lists_all:
                yield self._quote(clients, values, profit)
            elif not (grew and is_short) or len(self.working.clients) >= 3 * quoted:
                best = best_balls(problem, clients, values, _FLOOR * per_ball)
                quoted, self._effort = len(self.working.clients), best.effort
                grew = self._add_best(sites, best.profit, best.radius, per_ball) or grew
                loss = per_ball * problem.uses[sites] - best.profit
                self._list(sites[np.argpartition(loss, _SHORTLIST)[:_SHORTLIST]])
                yield self._quote(clients, values, best.profit)
            elif program.work > due and len(values) == len(self._mean):
                # A bound to report if a limit strikes. Prices swing, so their mean proves more.
                due = 1.3 * program.work
                best = best_balls(problem, clients, self._mean, _FLOOR * per_ball)
                yield self._quote(clients, self._mean, best.profit)
            else:
                yield None

    def support(self) -> tuple[Ints, Floats, Floats]:
        """The centres, radii and shares of the balls in use, largest share first."""
        used = np.argsort(-self.shares, kind="stable")[: (self.shares > NOTHING).sum()]
        return self.centres[used], self.radii[used], self.shares[used]

    def _begin(self, problem: Problem, start: Solution, clients: Ints) -> None:
        self._problem, sites = problem, problem.facilities
        self._program.set_k(problem.k)
        self._program.rescale(start.cost / max(len(start.centres), 1) or 1.0)
        self._add_balls(start.centres, start.radii)
        self._add_clients(np.setdiff1d(clients, self.working.clients))
        self._list(sites[:: max(len(sites) // _SHORTLIST, 1)])

    def _quote(self, clients: Ints, values: Floats, profit: Floats) -> Quote:
        problem = self._problem
        uses = problem.uses[problem.facilities]
        return Quote(Prices.settled(clients, values, profit, uses, problem.k), profit)

    def _solve(self) -> tuple[Ints, Floats, float]:
        """The clients that may have a price, their prices, and the price of a ball."""
        while True:
            self.shares, values, per_ball = self._program.solve()
            self.value = self._program.value(self.shares)
            earlier, self._mean = self._mean, 0.15 * values
            self._mean[: len(earlier)] += 0.85 * earlier
            if not 0 < self.value < self._program.unit / 16:
                return self.working.clients, values, per_ball
            self._program.rescale(self.value)  # HiGHS's tolerances are absolute.

    def _entries(self, centres: Ints, radii: Floats) -> Bools | Floats:
        """The LP's columns for some balls."""
        return self._problem.distances(centres, self.working.clients) <= radii[:, None]

    def _list(self, sites: Ints) -> None:
        """The shortlist: these sites and the LP's centres, in the order of the facilities."""
        facilities = self._problem.facilities
        self._shortlist = facilities[np.isin(facilities, np.concatenate([sites, self.centres]))]
        self._ladder = None

    def _add_best(self, sites: Ints, profit: Floats, radius: Floats, per_ball: float) -> bool:
        """Adds the balls of most negative reduced cost, one for each sum of prices covered."""
        problem, unit = self._problem, self._program.unit
        gain = profit - per_ball * problem.uses[sites]
        good = np.flatnonzero(gain > 2 * NOTHING * unit)
        if not len(good):
            return False
        good = good[np.argsort(-gain[good], kind="stable")]
        income = (profit[good] + problem.cost(sites[good], radius[good])) / unit
        chosen = np.zeros(len(good), np.bool_)
        chosen[earliest(income.round(9))[: 60 + 2 * problem.k]] = True
        # Under degenerate prices unrelated balls earn the same, so the first few go in regardless.
        chosen[: problem.k // 4] = True
        centres = sites[good[chosen]]
        return self._add_balls(centres, problem.stretched(centres, radius[good[chosen]]))

    def _add_balls(self, centres: Ints, radii: Floats) -> bool:
        problem = self._problem
        balls = zip(centres.tolist(), radii.tolist(), strict=True)
        new = {ball: i for i, ball in enumerate(balls) if ball not in self._known}
        if new:
            self._known.update(new)
            centres, radii = centres[list(new.values())], radii[list(new.values())]
            costs, uses = problem.cost(centres, radii), problem.uses[centres]
            for block in problem.limits.blocks(len(centres), len(self.working.clients) // 8):
                entries = self._entries(centres[block], radii[block])
                self._program.add_balls(costs[block], uses[block], entries)
            self.centres = np.concatenate([self.centres, centres])
            self.radii = np.concatenate([self.radii, radii])
        return bool(new)

    def _add_clients(self, clients: Ints) -> None:
        problem = self._problem
        for block in problem.limits.blocks(len(clients), len(self.centres) // 8):
            distances = problem.metric.between(clients[block], self.centres)
            self._program.add_rows(distances <= self.radii)
        self.working.add(clients)
        self._ladder = None
        # Each client's own smallest ball limits its price. That saves most rounds when g is linear.
        centres, radii = problem.nearest_facility(clients)
        useful = problem.cost(centres, radii) < 1e6 * self._program.unit
        self._add_balls(centres[useful], problem.stretched(centres[useful], radii[useful]))

    def _add_uncovered(self) -> bool:
        new = self.working.wanted(*self.support())
        if len(new):
            self._add_clients(new)
        return bool(len(new))
