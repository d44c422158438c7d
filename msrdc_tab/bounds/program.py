"""The covering LP on one warm HiGHS model: cover each client once, with at most k balls."""

import highspy
import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.limits import Limits

NOTHING = 1e-9
"""Shares, and costs in the LP's unit, below this count as 0."""

_SOLVED = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveBound
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class CoverProgram:
    """Balls are numbered as they are added, and so are clients. Costs are scaled by `unit`.

    A ball that covers most clients is stored by those that it misses, which keeps the matrix
    sparse: column 0 is the total share of such balls and covers everyone, row 1 says so, and
    row 0 limits the number of balls.
    """

    def __init__(self, k: int, unit: float, limits: Limits) -> None:
        self.unit, self._limits = unit, limits
        self._model = highspy.Highs()  # type: ignore[no-untyped-call]
        self._model.setOptionValue("output_flag", False)
        self._model.setOptionValue("presolve", "off")
        self._model.setOptionValue("simplex_scale_strategy", 0)
        self._model.setOptionValue("dual_feasibility_tolerance", NOTHING)
        self._model.addRows(2, np.array([-np.inf, 0]), np.array([k, 0]), *sparse(np.zeros((2, 0))))
        self._model.addCol(0, -np.inf, np.inf, 1, np.ones(1, np.int32), np.ones(1))
        self._costs = np.zeros(0)
        self._is_large = np.zeros(0, np.bool_)
        self._strategy = _DUAL_SIMPLEX
        self.work = 0.0
        """About the seconds spent solving, but counted, so that it is the same in every run."""

    def set_k(self, k: int) -> None:
        self._model.changeRowBounds(0, -np.inf, k)

    def add_rows(self, covers: Bools | Floats) -> None:
        """`covers` has a row for each new client and a column for each ball."""
        ones = np.ones(len(covers))
        entries = np.column_stack([ones > 0, covers - self._is_large.astype(np.int8)])
        self._model.addRows(len(covers), ones, ones * np.inf, *sparse(entries))
        self._strategy = _DUAL_SIMPLEX

    def add_balls(self, costs: Floats, uses: Ints, covers: Bools | Floats) -> None:
        """`covers` has a row for each new ball and a column for each client."""
        zeros = np.zeros(len(costs))
        is_large = 2 * covers.sum(axis=1) > covers.shape[1]
        shift = is_large.astype(np.int8)
        entries = np.column_stack([uses > 0, -shift, covers - shift[:, None]])
        self._model.addCols(len(costs), costs / self.unit, zeros, zeros + np.inf, *sparse(entries))
        self._costs = np.concatenate([self._costs, costs])
        self._is_large = np.concatenate([self._is_large, is_large])

    def bound_balls(self, balls: Ints, least: float, most: float) -> None:
        """Limits the shares of some balls."""
        if len(balls):
            bounds = np.full(len(balls), least), np.full(len(balls), most)
            self._model.changeColsBounds(len(balls), balls.astype(np.int32) + 1, *bounds)
        self._strategy = _DUAL_SIMPLEX

    def value(self, shares: Floats) -> float:
        return float((shares * self._costs).sum())

    def rescale(self, unit: float) -> None:
        self.unit, columns = unit, np.arange(len(self._costs), dtype=np.int32) + 1
        self._model.changeColsCost(len(columns), columns, self._costs / unit)

    def solve(self, give_up_above: float = np.inf) -> tuple[Floats, Floats, float]:
        """The share of each ball, the price of each client, and the price of a ball.

        No bound rests on their accuracy, so whatever HiGHS ends with is passed on.
        """
        model = self._model
        self._limits.check()
        model.setOptionValue("time_limit", model.getRunTime() + max(self._limits.remaining, 0))
        model.setOptionValue("simplex_strategy", self._strategy)
        model.setOptionValue("objective_bound", give_up_above / self.unit * (1 + 1e-7))
        model.run()
        if model.getModelStatus() not in _SOLVED:
            self._limits.check()
            model.clearSolver()
            model.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            model.run()
        self._strategy = _PRIMAL_SIMPLEX
        pivots = 10 + model.getInfo().simplex_iteration_count
        self.work += pivots * (2e-5 + 1e-9 * model.getNumNz() + 1e-7 * model.getNumRow())
        solution = model.getSolution()
        shares = np.array(solution.col_value)[1 : 1 + len(self._costs)]
        prices = np.maximum(self._prices(solution), 0) * self.unit
        return shares, prices, max(-solution.row_dual[0] * self.unit, 0)

    def _prices(self, solution: highspy.HighsSolution) -> list[float]:
        return solution.row_dual[2:]


def sparse(matrix: Floats) -> tuple[int, Ints, Ints, Floats]:
    """A matrix row by row, as HiGHS takes it."""
    row, index = np.nonzero(matrix)
    starts = np.searchsorted(row, np.arange(len(matrix))).astype(np.int32)
    return len(index), starts, index.astype(np.int32), matrix[row, index].astype(np.float64)
