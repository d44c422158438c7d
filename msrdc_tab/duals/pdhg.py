"""A first-order method for covering LPs.

It is the primal-dual hybrid gradient of Chambolle and Pock, with the reflected Halpern steps and
the restarts of Lu and Yang. A step is two sparse products, whereas the simplex method needs several
pivots for each row. Any duals give a true bound, so precision buys little.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.limits import Limits
from msrdc_tab.problem.pool import Columns

_Singles = NDArray[np.float32]
_STEPS = 100
"""The steps between two restarts."""


@dataclass(frozen=True, eq=False)
class Point:
    """Rough shares and duals."""

    shares: Floats
    values: Floats
    per_ball: float
    balance: float
    """The ratio of the dual steps to the primal. It follows how far each moved."""


class Covering:
    """Least costs · x with turned @ x >= least and x >= 0. Each row's dual y is at most `most`.
    The last row is the limit of k."""

    def __init__(self, columns: Columns, k: int, unit: float, most: Floats, limits: Limits) -> None:
        """`unit` is about the cost of a ball. `most` limits the clients' values."""
        rows, self._unit, self._limits = len(most), unit, limits
        limits.check(40 * columns.covers.nnz)
        self._weight = rows / max(k, 1)  # The row of k is to weigh as much as a ball's clients.
        last = csr_array(-self._weight * columns.uses[:, None])
        self._matrix = csr_array(hstack([columns.covers, last])).astype(np.float32)
        self._turned = self._matrix.T.tocsr()
        self._costs = _single(columns.costs.clip(max=1e6 * unit) / unit)
        self._least = _single(np.append(np.ones(rows), -self._weight * k))
        self._most = _single(np.append(most.clip(max=1e6 * unit) / unit, 4 * max(k, 1)))
        self._tau = 1 / np.maximum(abs(self._matrix).sum(axis=1), 1)
        self._sigma = 1 / np.maximum(abs(self._turned).sum(axis=1), 1)

    def advanced(self, point: Point) -> Point:
        """The point after two restarts."""
        x, y, balance = _single(point.shares), self._scaled(point), point.balance
        for _ in range(2):
            x, y, balance = self._stepped(x, y, balance)
        # Whatever went wrong above, what leaves here is a number in its range.
        duals = np.nan_to_num(y.astype(float), posinf=0).clip(0, self._most) * self._unit
        shares = np.nan_to_num(x.astype(float), posinf=1).clip(0)
        return Point(shares, duals[:-1], float(duals[-1] * self._weight), balance)

    def reduced(self, point: Point) -> Floats:
        """The reduced cost of each column, which may be negative."""
        return np.asarray(
            (self._costs - self._matrix @ self._scaled(point)) * np.float64(self._unit)
        )

    def _scaled(self, point: Point) -> _Singles:
        return _single(np.append(point.values, point.per_ball / self._weight) / self._unit)

    def _stepped(
        self, x: _Singles, y: _Singles, balance: float
    ) -> tuple[_Singles, _Singles, float]:
        tau, sigma = self._tau / np.float32(balance), self._sigma * np.float32(balance)
        x0, y0, work = x, y, 3e-5 + 2.5e-9 * (self._matrix.nnz + len(x) + len(y))
        for t in range(_STEPS):
            if not t % 10:
                self._limits.check(work=10 * work)
            x1 = np.maximum(x - tau * (self._costs - self._matrix @ y), 0)
            far = 2 * x1 - x
            y1 = (y + sigma * (self._least - self._turned @ far)).clip(0, self._most)
            x, y = far + (x0 - far) / (t + 2), ((t + 1) * (2 * y1 - y) + y0) / (t + 2)
        primal, dual = float(((x1 - x0) ** 2 / tau).sum()), float(((y1 - y0) ** 2 / sigma).sum())
        ratio = dual / max(primal, 1e-30)
        return x1, y1, balance * ratio**0.15 if 0 < ratio < 1e24 else balance


def _single(values: Floats) -> _Singles:
    return values.clip(-1e30, 1e30).astype(np.float32)
