"""The covering LP on one warm HiGHS model: cover each client once, with at most k balls."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from msrdc_tab.model.arrays import Bools, Floats, Ints
from msrdc_tab.model.watch import Watch

NOTHING = 1e-9
"""Shares, and costs in the LP's unit, below this count as 0."""

_SOLVED = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveBound
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class CoverProgram:
    """Row 0 limits the balls, and each further row is a client. Costs are scaled by `unit`."""

    def __init__(self, k: int, unit: float, watch: Watch) -> None:
        self.unit, self._watch = unit, watch
        self._model = highspy.Highs()  # type: ignore[no-untyped-call]
        self._model.setOptionValue("output_flag", False)
        self._model.setOptionValue("presolve", "off")
        self._model.setOptionValue("simplex_scale_strategy", 0)
        self._model.setOptionValue("dual_feasibility_tolerance", NOTHING)
        self._model.addRow(-np.inf, k, 0, np.zeros(0, np.int32), np.zeros(0))
        self._costs = np.zeros(0)
        self._strategy = _DUAL_SIMPLEX

    def set_k(self, k: int) -> None:
        self._model.changeRowBounds(0, -np.inf, k)

    def add_rows(self, covers: Bools | Floats) -> None:
        """`covers` has a row for each new client and a column for each ball."""
        ones = np.ones(len(covers))
        self._model.addRows(len(covers), ones, ones * np.inf, *_sparse(covers))
        self._strategy = _DUAL_SIMPLEX

    def add_balls(self, costs: Floats, uses: Ints, covers: Bools | Floats) -> None:
        """`covers` has a row for each new ball and a column for each client."""
        zeros = np.zeros(len(costs))
        entries = _sparse(np.column_stack([uses > 0, covers]))
        self._model.addCols(len(costs), costs / self.unit, zeros, zeros + np.inf, *entries)
        self._costs = np.concatenate([self._costs, costs])

    def bound_balls(self, balls: Ints, least: float, most: float) -> None:
        """Limits the shares of some balls."""
        if len(balls):
            bounds = np.full(len(balls), least), np.full(len(balls), most)
            self._model.changeColsBounds(len(balls), balls.astype(np.int32), *bounds)
        self._strategy = _DUAL_SIMPLEX

    def value(self, shares: Floats) -> float:
        return float(shares @ self._costs)

    def rescale(self, unit: float) -> None:
        self.unit, count = unit, len(self._costs)
        self._model.changeColsCost(count, np.arange(count, dtype=np.int32), self._costs / unit)

    def solve(self, give_up_above: float = np.inf) -> tuple[Floats, Floats, float]:
        """The share of each ball, the price of each client, and the price of a ball.

        Nothing rests on their accuracy, so whatever HiGHS ends with is passed on.
        """
        self._watch.check()
        self._model.setOptionValue("time_limit", self._model.getRunTime() + self._watch.remaining)
        self._model.setOptionValue("simplex_strategy", self._strategy)
        self._model.setOptionValue("objective_bound", give_up_above / self.unit * (1 + 1e-7))
        self._model.run()
        if self._model.getModelStatus() not in _SOLVED:
            self._watch.check()
            self._model.clearSolver()
            self._model.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            self._model.run()
        self._strategy = _PRIMAL_SIMPLEX
        solution = self._model.getSolution()
        duals = np.array(solution.row_dual) * self.unit
        return np.array(solution.col_value), np.maximum(duals[1:], 0), max(-float(duals[0]), 0)


def _sparse(matrix: NDArray[Any]) -> tuple[int, Ints, Ints, Floats]:
    """A matrix row by row, as HiGHS takes it."""
    row, index = np.nonzero(matrix)
    starts = np.searchsorted(row, np.arange(len(matrix))).astype(np.int32)
    return len(index), starts, index.astype(np.int32), matrix[row, index].astype(np.float64)
