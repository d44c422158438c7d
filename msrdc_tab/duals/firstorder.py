"""A master LP that is solved roughly, by a first-order method.

The method is the primal-dual hybrid gradient of Chambolle and Pock, with the reflected Halpern
steps and the restarts of Lu and Yang. A step is two sparse products, whereas the simplex method
needs several pivots for each row. Any duals give a true bound, so precision buys little.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from msrdc_tab.base.arrays import Floats, Incidence, Ints, earliest
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution

Support = tuple[Ints, Floats, Floats]
"""The centres, radii and shares of the balls in use."""
_Singles = NDArray[np.float32]
_STEPS, _RESTARTS = 100, 2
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
        problem, columns, unit = self._problem, self._columns, self._unit
        rows, penalties = len(self.working), problem.penalties[self.working]
        weight = rows / max(problem.k, 1)  # The row of k is to weigh as much as a ball's clients.
        last = csr_array(-weight * columns.uses[:, None])
        matrix = csr_array(hstack([columns.covers, last])).astype(np.float32)
        # A client that no column covers yet would have its value rise without end.
        trusted = 3 * self.values.max() + 0.01 * unit
        lp = _Covering(
            matrix,
            matrix.T.tocsr(),
            _single(columns.costs.clip(max=1e6 * unit) / unit),
            _single(np.append(np.ones(rows), -weight * problem.k)),
            _single(np.append(penalties.clip(max=trusted) / unit, 4 * self._count)),
        )
        x, y = _single(self._shares), _single(np.append(self.values, self.per_ball / weight) / unit)
        for _ in range(_RESTARTS):
            problem.limits.check(work=_STEPS * (3e-5 + 2.5e-9 * (matrix.nnz + rows + len(x))))
            x, y, self._balance = lp.stepped(x, y, self._balance)
        # Whatever went wrong above, what leaves here is a number in its range.
        duals = np.nan_to_num(y.astype(float), posinf=0).clip(0, lp.most) * unit
        self.values, self.per_ball = np.minimum(duals[:-1], penalties), float(duals[-1] * weight)
        self._shares = np.nan_to_num(x.astype(float), posinf=1)
        self._columns = replace(columns, reduced=(lp.costs - matrix @ y).astype(float) * unit)

    def add_improving(self, blocks: list[Balls]) -> None:
        """Swaps dear columns for some of the overpaid balls."""
        is_kept = self._columns.reduced < _DEAR * (self.per_ball + self._unit)
        is_kept |= self._shares > 0
        parts = [self._columns[is_kept]]
        for balls, some in self._improving(blocks):
            covers = balls.covers(some, len(self.working))
            parts.append(self._columns_of(balls.centres[some], balls.radii[some], covers))
        columns, shares = Columns.joined(parts), self._shares[is_kept]
        fresh = earliest(columns.centres + 1j * columns.radii)
        self._columns = columns[fresh]
        self._shares = np.pad(shares, (0, len(columns.centres) - len(shares)))[fresh]

    def add_clients(self, clients: Ints) -> None:
        columns = self._columns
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


@dataclass(frozen=True, eq=False)
class _Covering:
    """Least costs · x with turned @ x >= least and x >= 0. Each row's dual y is at most `most`."""

    matrix: "csr_array[np.float32]"
    turned: "csr_array[np.float32]"
    costs: _Singles
    least: _Singles
    most: _Singles

    def stepped(self, x: _Singles, y: _Singles, balance: float) -> tuple[_Singles, _Singles, float]:
        """`balance` is the ratio of the dual steps to the primal. It follows how far each moved."""
        tau = 1 / np.maximum(abs(self.matrix).sum(axis=1), 1) / np.float32(balance)
        sigma = np.float32(balance) / np.maximum(abs(self.turned).sum(axis=1), 1)
        x0, y0 = x, y
        for t in range(_STEPS):
            x1 = np.maximum(x - tau * (self.costs - self.matrix @ y), 0)
            far = 2 * x1 - x
            y1 = np.minimum(np.maximum(y + sigma * (self.least - self.turned @ far), 0), self.most)
            x, y = far + (x0 - far) / (t + 2), ((t + 1) * (2 * y1 - y) + y0) / (t + 2)
        primal, dual = float(((x1 - x0) ** 2 / tau).sum()), float(((y1 - y0) ** 2 / sigma).sum())
        ratio = dual / max(primal, 1e-30)
        return x1, y1, balance * ratio**0.15 if 0 < ratio < 1e24 else balance


def _single(values: Floats) -> _Singles:
    return values.clip(-1e30, 1e30).astype(np.float32)
