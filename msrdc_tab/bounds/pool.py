"""The LP over the candidate balls alone. It rounds to good solutions, and thins a crowded pool."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.candidates import Candidates
from msrdc_tab.bounds.differences import whole_program
from msrdc_tab.bounds.prices import Prices

_FRACTION = 1e-6


class Pool:
    """Candidate balls, of which only those go that no solution within their target uses."""

    def __init__(self, balls: Candidates, limits: Limits) -> None:
        self._balls, self.target = balls, balls.target
        limits.check(48 * int(balls.covers.sum()))
        self._covers = csr_array(balls.covers, dtype=np.float64)
        self._alive = np.ones(len(balls), np.bool_)
        self._spared = np.zeros(len(balls), np.int64)
        unit = self.target / max(balls.prices.k, 1) or 1.0
        # A last, dear ball that covers everything keeps the LP feasible whatever is forced.
        costs, uses = np.append(balls.costs, 100 * (self.target + unit)), np.append(balls.uses, 0)
        covers = np.vstack([balls.covers, np.ones(len(balls.clients), np.bool_)])
        self._program = whole_program(balls.prices.k, unit, costs, uses, covers, limits)
        self.prices = balls.prices
        """The best prices found, which hold for the balls that are left."""
        self._relax()

    def __len__(self) -> int:
        return int(self._alive.sum())

    @property
    def is_refuted(self) -> bool:
        """Whether the prices alone show that no solution is within the target."""
        return self.prices.room(self.target) < 0

    @property
    def work(self) -> float:
        """About the seconds that its LP has taken."""
        return self._program.work

    def survivors(self) -> Candidates:
        return replace(self._balls, target=self.target, prices=self.prices).only(self._alive)

    def lower_target(self, target: float) -> None:
        if target < self.target:
            self.target = target
            self._relax()

    def rounded(self, by_weight: bool) -> Candidates | None:
        """A cover, or None, from forcing in the split ball of largest share again and again.

        With `by_weight`, a share counts for more if its ball is dear.
        """
        shares, forced = self._shares, []
        while len(split := self._split(shares, by_weight)):
            forced.append(split[0])
            self._program.bound_balls(split[:1], 1, np.inf)
            shares = self._program.solve()[0]
        self._program.bound_balls(np.array(forced, np.int64), 0, np.inf)
        return None if shares[-1] > _FRACTION else self._balls.only(shares[:-1] > 0.5)

    def thin(self, enough: int, work: float) -> None:
        """Tries other prices, until `enough` balls are left or about `work` seconds are spent.

        Any prices rule out the balls whose reduced cost is above the room that they leave. Forcing
        a ball in gives the prices that are worst for it, and once a ball that the LP relied on is
        gone, the bound itself rises.
        """
        misses, until = 0, self.work + work
        while len(self) > enough and self.work < until and not self.is_refuted:
            split = self._split(self._shares, by_weight=True)
            if misses >= len(split):
                break
            ball = split[[self._spared[split].argmin()]]
            self._program.bound_balls(ball, 1, np.inf)
            values = self._program.solve(give_up_above=self.target)[1]
            self._program.bound_balls(ball, 0, np.inf)
            self._rule_out(values)
            self._spared[ball] += 1
            misses = misses + 1 if self._alive[ball[0]] else 0
            if not self._alive[self._shares[:-1] > _FRACTION].all():
                self._relax()

    def _relax(self) -> None:
        self._shares, values, _ = self._program.solve()
        self._rule_out(values)

    def _rule_out(self, values: Floats) -> None:
        balls = self._balls
        profit = np.where(self._alive, self._covers @ values - balls.costs, -np.inf)
        prices = Prices.settled(balls.clients, values, profit, balls.uses, self.prices.k)
        if prices.bound >= self.prices.bound:
            self.prices = prices
        if not self.is_refuted:  # If it is, the balls stay: they may still round to a solution.
            dear = prices.reduced(profit, balls.uses) > prices.room(self.target)
            out = np.flatnonzero(self._alive & dear)
            self._alive[out] = False
            self._program.bound_balls(out, 0, 0)

    def _split(self, shares: Floats, by_weight: bool) -> Ints:
        """The balls that are neither in nor out, largest share first."""
        split = np.flatnonzero((shares[:-1] > _FRACTION) & (shares[:-1] < 1 - _FRACTION))
        weight = self._balls.costs[split] + self.prices.per_ball if by_weight else 1
        return split[np.argsort(-shares[split] * weight, kind="stable")]
