"""A covering LP on one warm HiGHS model. This is the only place that calls HiGHS."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, cast

import highspy
import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array

from msrdc_tab.base.arrays import LARGEST, Bools, Floats, Incidence, Ints
from msrdc_tab.problem.problem import Problem

NOTHING = 1e-9
"""Costs below this, in the LP's unit, count as 0."""

_BASIC = highspy.HighsBasisStatus.kBasic
_DENSE = 12
"""With more entries than this in a row, pivots are slow."""
_LONG = 3000, 100_000
"""From this many rows, or entries, a run may take so long that it must be open to interruption."""
_MANY = 300
"""From this k, the row of k is what slows the pivots."""
_SETUP = 10
"""The fixed cost of a run, in pivots."""
SPARSER = 6
"""Differences of rows are worth their extra columns if they have this many times fewer entries."""
SLIGHT = 1e-6
"""Shares below this count as 0."""


def chained(problem: Problem, covers: Incidence, clients: Ints) -> "csr_array[np.float64] | None":
    """A matrix that takes from each client's row that of a neighbour, if that leaves
    these columns far sparser. A ball on a path then has two entries, however long it is."""
    if covers.nnz <= 3 * SPARSER * covers.shape[0]:
        return None
    order, count = np.argsort(problem.metric.walk[clients]), len(clients)
    before = csr_array((np.ones(count - 1), (order[:-1], order[1:])), shape=(count, count))
    differences = csr_array(eye_array(count) - before)
    sample = covers[:: covers.shape[0] // 256 + 1]
    return differences if SPARSER * csr_array(sample @ differences).nnz < sample.nnz else None


class _Checked:
    """The methods of a model. HiGHS refuses a call only by the status that it returns."""

    def __init__(self, model: highspy.Highs) -> None:
        self._model = model

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            answer = getattr(self._model, name)(*arguments)
            if isinstance(answer, highspy.HighsStatus) and answer == highspy.HighsStatus.kError:
                version = self._model.version()
                raise AssertionError(f"internal error: HiGHS {version} refused {name}{arguments}")
            return answer

        return call


class Program:
    """Minimises the cost of shares of columns that reach each row's bound and use at most k.

    Rows and columns are numbered as they are added. In the model the limit of k comes before the
    rows. Before the columns come a dear one that meets every row, so that the LP is always
    feasible, and one for the balls left unused.
    """

    def __init__(
        self,
        problem: Problem,
        k: int,
        scale: float,
        price: float,
        rows: int,
        differences: "csr_array[np.float64] | None" = None,
    ) -> None:
        """`scale` is about the cost of a solution. The first `rows` rows have the bound 1.

        With `differences` they are equations instead, each with a column for its surplus.
        """
        self._limits, self._highs = problem.limits, highspy.Highs()  # type: ignore[no-untyped-call]
        self._model = cast(highspy.Highs, _Checked(self._highs))
        self._model.setOptionValue("output_flag", False)
        self._model.setOptionValue("presolve", "off")
        self._model.setOptionValue("simplex_scale_strategy", 0)
        self._model.setOptionValue("dual_feasibility_tolerance", NOTHING)
        self._model.addRow(k, k, 0, np.zeros(0, np.int32), np.zeros(0))
        self._model.addCol(0, 0, np.inf, 1, np.zeros(1, np.int32), -np.ones(1) * max(k, 1))
        self._model.addCol(0, 0, np.inf, 1, np.zeros(1, np.int32), np.ones(1))
        self._differences, self._first = differences, 2
        self._costs, self._uses = np.zeros(0), np.zeros(0)
        least = np.asarray(np.ones(rows) if differences is None else np.ones(rows) @ differences)
        most = np.full(rows, np.inf) if differences is None else least
        self._model.addRows(
            rows,
            least,
            most,
            rows,
            np.arange(rows, dtype=np.int32),
            np.zeros(rows, np.int32),
            least,
        )
        if differences is not None:
            zeros, self._first = np.zeros(rows), 2 + rows
            self._model.addCols(rows, zeros, zeros, zeros + np.inf, *_after(0, -differences, 1))
        self.pivots, self.work, self._pivot_work = 0, 0.0, 0.0
        self._solution = highspy.HighsSolution()
        self.value = np.inf
        """The cost of the latest shares. It is infinite if they need the dear column."""
        self.reset(k, scale, price)

    def reset(self, k: int, scale: float, price: float = 0) -> None:
        """HiGHS's tolerances are absolute, so costs are given to it in a unit that suits them.

        `price` is a guess at the dual of k. Every ball pays it, used or not.
        """
        self._k, self._scale, self._price = k, scale, price
        self.unit = scale / min(max(k, 1), 1000) or 1.0
        self._model.changeRowBounds(0, k, k)
        dear = 100 * (scale + price + self.unit) * max(k, 1) ** 0.5
        columns = np.append([0, 1], self._columns(np.arange(len(self._costs)))).astype(np.int32)
        costs = np.append([dear - price * max(k, 1), price], self._costs + price * self._uses)
        self._model.changeColsCost(len(columns), columns, self._in_unit(costs))

    def add_rows(self, least: Floats | Ints, entries: "csr_array[Any]") -> None:
        """`entries` has a column for each of the LP's."""
        parts = _after(np.maximum(least, 1), entries, self._first)
        self._model.addRows(
            len(least), least.astype(np.float64), np.full(len(least), np.inf), *parts
        )

    def add_columns(self, costs: Floats, uses: Ints, entries: "csr_array[Any]") -> None:
        """`entries` has a row for each new column, and a column for each of the LP's rows."""
        if self._differences is not None:
            later = eye_array(entries.shape[1] - self._first + 2)
            entries = entries @ block_diag([self._differences, later], "csr")
        zeros = np.zeros(len(costs))
        self._model.addCols(
            len(costs),
            self._in_unit(costs + self._price * uses),
            zeros,
            zeros + np.inf,
            *_after(uses, entries, 1),
        )
        self._costs, self._uses = np.append(self._costs, costs), np.append(self._uses, uses)

    def drop_rows(self, rows: Ints) -> None:
        self._model.deleteRows(len(rows), rows.astype(np.int32) + 1)

    def drop_dear_columns(self, reduced: Floats, most: int) -> Bools:
        """Pivots read every column, so this keeps only so many of least reduced cost, and all that
        have next to none. Says which it has kept."""
        is_kept = reduced <= SLIGHT * self.unit
        is_kept[np.argsort(reduced)[:most]] = True
        dear = self._columns(np.flatnonzero(~is_kept))
        self._model.deleteCols(len(dear), dear)
        self._costs, self._uses = self._costs[is_kept], self._uses[is_kept]
        return is_kept

    @property
    def reduced(self) -> Floats:
        """The reduced cost of each column in the latest solution."""
        return self.unit * np.array(self._solution.col_dual[self._first :], np.float64)

    def limit(self, columns: Ints, least: float, most: float = np.inf) -> None:
        """Limits the shares of some columns."""
        bounds = np.full(len(columns), least), np.full(len(columns), most)
        self._model.changeColsBounds(len(columns), self._columns(columns), *bounds)

    def start_from(self, columns: Floats, rows: Floats) -> None:
        """Takes as the basis the columns and the surpluses of the highest scores. Rows that have no
        score come last, and are slack. HiGHS mends a basis that is singular."""
        if self._differences is not None:
            return
        later = np.full(self._model.getNumRow() - 1 - len(rows), np.inf)
        # First come the dear column and the unused balls, and the row of k is never slack.
        scores = np.concatenate(
            [[-np.inf, -np.inf if self._price else np.inf], columns, [-np.inf], rows, later]
        )
        status = np.full(len(scores), highspy.HighsBasisStatus.kLower)
        status[np.argsort(-scores, kind="stable")[: self._model.getNumRow()]] = _BASIC
        basis, split = highspy.HighsBasis(), self._first + len(columns)
        basis.col_status, basis.row_status = status[:split].tolist(), status[split:].tolist()
        basis.alien = True
        self._model.setBasis(basis)
        if self._model.getNumNz() > _DENSE * len(rows):
            self._hasten(len(rows) // 8)

    def _hasten(self, pivots: int) -> None:
        """Where the LP has many optima, a rough solution lies between them and suggests no good
        basis. So if some pivots are not enough, the interior-point method takes over."""
        model = self._model
        model.setOptionValue("simplex_iteration_limit", pivots)
        is_solved = self._run()
        model.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        if not is_solved:
            model.clearSolver()
            model.setOptionValue("solver", "ipx")
            self._run()
            model.setOptionValue("solver", "simplex")
            self._limits.work += 1e-5 * model.getNumNz()

    def solve(self) -> tuple[Floats, Floats, float]:
        """The share of each column, the dual of each row, and that of k.

        No bound rests on their accuracy, so whatever HiGHS ends with is passed on.
        """
        model = self._model
        if self._price and self._k >= _MANY:
            # The row of k holds every ball, so each pivot with it touches every column. Under
            # a price that is about right, most pivots can be made without it.
            model.changeRowBounds(0, -np.inf, np.inf)
            self._run()
            model.changeRowBounds(0, self._k, self._k)
        if not self._run():
            self._recover()
        solution = self._solution = model.getSolution()
        shares, duals = np.array(solution.col_value), np.array(solution.row_dual) * self.unit
        if self._first > 2:
            duals[1 : self._first - 1] = np.array(solution.col_dual[2 : self._first]) * self.unit
        per_ball = max(0, self._price - duals[0])
        self.value = float((shares[self._first :] * self._costs).sum())
        if 0 < self.value < self.unit / 16:
            self.reset(self._k, self.value)
            return self.solve()
        if shares[0] > SLIGHT:
            self.value = np.inf
        elif self._k >= _MANY and per_ball != self._price:
            self.reset(self._k, self._scale, per_ball)
        return shares[self._first :], np.fmax(duals[1:], 0), per_ball

    def _recover(self) -> None:
        """A run mostly fails because rounding errors have piled up, which fresh factors of the same
        basis mend. Starting from nothing takes thousands of pivots, so it comes last."""
        model, basis = self._model, self._model.getBasis()
        if basis.valid:
            model.clearSolver()
            model.setBasis(basis)
            if self._run():
                return
        model.clearSolver()
        self._run()

    def _run(self) -> bool:
        model = self._model
        self._limits.check()
        model.setOptionValue("time_limit", model.getRunTime() + max(self._limits.remaining, 0))
        before, self._pivot_work = self.pivots, 1e-5 + 1e-9 * model.getNumNz()
        is_long = model.getNumRow() >= _LONG[0] or model.getNumNz() >= _LONG[1]
        with self._attended() if is_long else nullcontext():
            self._highs.run()  # A run may fail, and the model's status then says so.
        pivots = max(int(self._highs.getInfoValue("simplex_iteration_count")[1]), 0)
        self._count(before + pivots - self.pivots, _SETUP)
        is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not is_solved:
            self._limits.check()
        return is_solved

    def _count(self, pivots: int, setup: int = 0) -> None:
        work = (pivots + setup) * self._pivot_work
        self.pivots, self.work = self.pivots + pivots, self.work + work
        self._limits.work += work

    @contextmanager
    def _attended(self) -> Iterator[None]:
        """Keeps progress, Ctrl-C, the limits and the count of work alive while HiGHS runs."""
        raised, before = list[BaseException](), self.pivots

        def attend(event: "highspy.HighsCallbackEvent") -> None:
            try:
                if (new := before + event.data_out.simplex_iteration_count - self.pivots) > 0:
                    self._count(new)
                    self._limits.check()
                self._limits.wait()
            except BaseException as error:  # It must not pass through HiGHS.
                raised.append(error)
            event.interrupt(bool(raised))

        callbacks = self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt
        for callback in callbacks:
            callback.subscribe(attend)
        try:
            yield
        finally:
            for callback in callbacks:
                callback.unsubscribe(attend)
        if raised:
            raise raised[0]

    def _in_unit(self, costs: Floats) -> Floats:
        """HiGHS would take a cost of 1e20 for infinite."""
        return np.minimum(costs, min(1e15 * self.unit, LARGEST)) / self.unit

    def _columns(self, columns: Ints) -> Ints:
        return columns.astype(np.int32) + self._first


def _after(leading: Any, entries: "csr_array[Any]", shift: int) -> tuple[int, Ints, Ints, Floats]:
    """A matrix row by row, as HiGHS takes it: `leading` at index 0, and the entries shifted."""
    starts = (entries.indptr + np.arange(len(entries.indptr))).astype(np.int32)
    is_old = np.ones(starts[-1], np.bool_)
    is_old[starts[:-1]] = False
    index, value = np.zeros(starts[-1], np.int32), np.empty(starts[-1])
    index[is_old], value[is_old], value[starts[:-1]] = (
        entries.indices + shift,
        entries.data,
        leading,
    )
    return len(index), starts[:-1], index, value
