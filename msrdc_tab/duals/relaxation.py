"""The LP relaxation of a pool, with its cuts."""

import numpy as np
from scipy.sparse import vstack

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals, summable
from msrdc_tab.duals.program import NOTHING, SLIGHT, Program, chained
from msrdc_tab.duals.separation import violated
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem


class Relaxation:
    """HiGHS holds only the *active* columns. The others are priced by one sparse product.

    Columns that no solution within the pool's target can use are ruled out as it goes, so its
    bounds hold only up to that target.
    """

    def __init__(self, problem: Problem, pool: Pool, cuts: Cuts, per_ball: float) -> None:
        """The pool must be coverable. `per_ball` is a guess at the dual of k."""
        self._problem, self.pool, columns, count = problem, pool, pool.columns, len(pool.clients)
        problem.limits.check(40 * columns.covers.nnz)
        self._holders = columns.covers.T.tocsr().astype(np.int32)
        self._rows = self._holders.astype(np.float64)
        """A row for each client and then for each cut, and a column for each of the pool's."""
        differences = chained(problem, columns.covers, pool.clients)
        self._program = Program(
            problem, pool.k, max(pool.target - pool.paid, 0), per_ball, count, differences
        )
        self._cuts, self._idle, self._active = (
            Cuts.none(count),
            np.zeros(0, np.int64),
            np.zeros(0, np.int64),
        )
        self.alive, self._probed = np.ones(len(columns), np.bool_), np.zeros(len(columns), np.int64)
        order = np.argsort(columns.reduced, kind="stable")
        cheapest = np.minimum.reduceat(
            np.argsort(order)[self._holders.indices], self._holders.indptr[:-1]
        )
        self.probing = 0
        """The pivots spent on probes."""
        self._enough = 3 * count // 2
        self._activate(np.union1d(order[: self._enough], order[cheapest]))
        self._add(cuts[(np.diff(cuts.members.indptr) + pool.k * cuts.with_k) % 2 > 0])
        self._solve()

    def cut(self) -> None:
        """Adds cuts that the shares violate, and drops those that have been slack for a while."""
        pool, count, used = self.pool, len(self.pool.clients), np.flatnonzero(self.shares > SLIGHT)
        if not len(self.split()):
            return
        k = pool.k if self.duals.per_ball else pool.k + len(used)
        support = pool.columns.covers[used], pool.columns.uses[used], self.shares[used]
        if not len(cuts := violated(self._problem, *support, k, self._program.pivots)):
            return
        slack = np.asarray(self._rows @ self.shares)[count:] - self._cuts.least(pool.k)
        if not (kept := (self._idle < 2) | (slack < SLIGHT)).all():
            self._program.drop_rows(count + np.flatnonzero(~kept))
            self._rows = self._rows[np.append(np.ones(count, np.bool_), kept)]
            self._cuts, self._idle = self._cuts[kept], self._idle[kept]
        reduced = np.where(self.shares > 0, 0, self.reduced)[self._active]
        far = np.sort(np.argsort(reduced)[self._enough :])
        self._program.drop_columns(far := far[reduced[far] > SLIGHT * self._program.unit])
        self._active = np.delete(self._active, far)
        self._add(cuts)
        self._solve()

    def probe(self, heavy: float | None = None) -> None:
        """Forces in, one at a time, split balls that outweigh the others by far. The duals that
        result are the worst for such a ball and its like, and may rule them out.

        No cut stops the LP from taking a fraction of one huge ball.
        """
        settings, split = self._problem.settings, self.split()
        weight = self.pool.columns.costs + self.duals.per_ball
        heavy = settings.heavy if heavy is None else heavy
        split = split[weight[split] * self.shares.sum() > heavy * (weight * self.shares).sum()]
        before = self._program.pivots
        for column in split[np.argsort(self._probed[split], kind="stable")[: settings.growth]]:
            if self.alive[column]:
                self._probed[column] += 1
                self._program.limit(place := np.flatnonzero(self._active == column), 1)
                found = self._settled(self._optimum())
                self._program.limit(place, 0)
                self.rule_out(*found)
        if len(split):
            self._solve()
            self.probing += self._program.pivots - before

    def dive(self, ceiling: float) -> Ints | None:
        """The columns of a cover within the ceiling, or None, from forcing in split columns until
        none is left. The LP is of no more use afterwards, but its duals stand."""
        while self._program.value + self.pool.paid <= ceiling * (1 + 1e-9):
            if not len(split := self.split()):
                return np.flatnonzero(self.shares > 0.5)
            # Columns that share no client with a better one can go in together.
            covers = self.pool.columns.covers[split]
            first, rank = np.full(covers.shape[1], len(split)), np.arange(len(split))
            np.minimum.at(first, covers.indices, np.repeat(rank, np.diff(covers.indptr)))
            apart = split[np.minimum.reduceat(first[covers.indices], covers.indptr[:-1]) == rank]
            forced = apart[: 1 + len(apart) // 2]
            self._program.limit(np.flatnonzero(np.isin(self._active, forced)), 1)
            self._optimum()
        return None

    def split(self) -> Ints:
        """The columns that are neither in nor out, those that the LP spends most on first."""
        split = np.flatnonzero((self.shares > SLIGHT) & (self.shares < 1 - SLIGHT))
        spent = (self.pool.columns.costs[split] + self.duals.per_ball) * self.shares[split]
        return split[np.argsort(-spent, kind="stable")]

    def _solve(self) -> None:
        values = self._optimum()
        self.duals, self.reduced = self._settled(values)
        self._idle = np.where(values[len(self.pool.clients) :] > 0, 0, self._idle + 1)
        self.rule_out(self.duals, self.reduced)

    def _settled(self, values: Floats) -> tuple[Duals, Floats]:
        """The duals for these values of the rows, and the reduced costs under them."""
        columns, count = self.pool.columns, len(self.pool.clients)
        sizes = np.append(np.ones(count), np.diff(self._cuts.members.indptr))
        values = summable(values, total=float((values * sizes).sum()))
        profit = np.where(self.alive, values @ self._rows - columns.costs, -np.inf)
        duals = Duals.of_pool(self.pool, values[:count], self._cuts, values[count:], profit)
        return duals, duals.reduced(columns.centres, columns.uses, profit)

    def rule_out(self, duals: Duals, reduced: Floats) -> None:
        # If the duals refute the whole pool, its columns stay: they may still round to a solution.
        if (room := duals.room(self.pool.target)) >= 0:
            dear = self.alive & (reduced > room)
            self.alive &= ~dear
            self._program.limit(np.flatnonzero(dear[self._active]), 0, 0)

    def _optimum(self) -> Floats:
        """The dual of each row, once no other column would improve the LP."""
        columns = self.pool.columns
        while True:
            shares, values, per_ball = self._program.solve()
            self.shares = np.zeros(len(columns))
            self.shares[self._active] = shares
            gain = values @ self._rows - columns.costs - per_ball * columns.uses
            gain[self._active] = 0
            good = np.flatnonzero((gain > 2 * NOTHING * self._program.unit) & self.alive)
            if not len(good):
                return values
            good = good[np.lexsort((-gain[good], columns.centres[good]))]
            good = good[firsts(columns.centres[good])]
            self._activate(good[np.argsort(-gain[good], kind="stable")[: self._enough // 2 + 1]])

    def _activate(self, some: Ints) -> None:
        columns = self.pool.columns
        self._program.add_columns(
            columns.costs[some], columns.uses[some], self._rows[:, some].T.tocsr()
        )
        self._active = np.append(self._active, some)

    def _add(self, cuts: Cuts) -> None:
        if len(cuts):
            counts = cuts.counts(self._holders, self.pool.columns.uses)
            self._problem.limits.check(24 * (self._rows.nnz + counts.nnz))
            self._program.add_rows(cuts.least(self.pool.k), counts[:, self._active])
            self._rows = vstack([self._rows, counts], format="csr")
            self._cuts, self._idle = self._cuts + cuts, np.pad(self._idle, (0, len(cuts)))
