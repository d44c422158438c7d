"""The LP relaxation of a pool, and three ways to go beyond it: cuts, probes and a dive."""

import numpy as np
from scipy.sparse import hstack

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals, summable
from msrdc_tab.duals.estimate import Estimate
from msrdc_tab.duals.program import NOTHING, SLIGHT, Program, chained
from msrdc_tab.duals.separation import violated
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem

_PATIENCE = 2
"""A slack cut is dropped once it has had no dual in this many solutions running."""
_PROBES = 4
"""The balls that are probed in one go."""


class Relaxation:
    """The LP has a row for each client and then for each cut, and a column for each of the pool's.

    A column is *alive* until its reduced cost shows that no solution within the pool's target can
    use it. So the bounds found here hold only up to that target. HiGHS holds only the *active*
    columns, and the others are priced by one sparse product.
    """

    shares: Floats
    """How much the latest solution takes of each column."""
    duals: Duals
    reduced: Floats
    """Each column's reduced cost under `duals`."""

    def __init__(
        self,
        problem: Problem,
        pool: Pool,
        cuts: Cuts,
        per_ball: float,
        start: Estimate | None = None,
    ) -> None:
        """The pool must be coverable. `per_ball` is a guess at the dual of k."""
        columns, clients = pool.columns, len(pool.clients)
        problem.limits.check(40 * columns.covers.nnz)
        self._problem, self.pool = problem, pool
        self.alive = np.ones(len(columns), np.bool_)
        self.probing = 0
        """The pivots spent on probes."""
        self._times_probed = np.zeros(len(columns), np.int64)
        self._holders = columns.covers.T.tocsr().astype(np.int32)
        """For each client, the columns that hold it."""
        self._entries = columns.covers.astype(np.float64)
        """For each column, what it counts for each client and in each cut."""
        self._cuts = Cuts.none(clients)
        self._idle = np.zeros(0, np.int64)
        """For each cut, in how many solutions running it has had no dual."""
        self._active = np.zeros(0, np.int64)
        self._enough = 3 * clients // 2
        """About how many columns to keep active."""
        differences = chained(problem, columns.covers, pool.clients)
        budget = max(pool.target - pool.paid, 0)
        self._program = Program(problem, pool.k, budget, per_ball, clients, differences)
        self._activate(self._first_columns(-start.columns if start else columns.reduced))
        self._add_cuts(cuts[cuts.are_odd(pool.k)])
        if start:
            self._program.start_from(start.columns[self._active], start.rows)
        self.solve()

    def cut(self) -> None:
        """Adds cuts that the shares violate, and makes space for them."""
        if not len(self.split()):
            return
        columns, used = self.pool.columns, np.flatnonzero(self.shares > SLIGHT)
        # A limit of k that has no dual is made slack, so that no cut draws on it.
        k = self.pool.k if self.duals.per_ball else self.pool.k + len(used)
        support = columns.covers[used], columns.uses[used], self.shares[used]
        if len(cuts := violated(self._problem, *support, k, self._program.pivots)):
            self._drop_idle_cuts()
            self._drop_dear_columns()
            self._add_cuts(cuts)
            self.solve()

    def probe(self, heavy: float | None = None) -> None:
        """Forces in, one at a time, split balls that cost `heavy` times the average. The duals
        that result are the worst for such a ball and its like, and may rule them out.

        No cut stops the LP from taking a fraction of one huge ball.
        """
        settings, split, before = self._problem.settings, self.split(), self._program.pivots
        heavy = settings.heavy if heavy is None else heavy
        weight = self.pool.columns.costs + self.duals.per_ball
        split = split[weight[split] * self.shares.sum() > heavy * (weight * self.shares).sum()]
        for column in _least(split, self._times_probed[split], _PROBES):
            if self.alive[column]:
                self._times_probed[column] += 1
                self.force(column)
        if len(split):
            self.solve()
            self.probing += self._program.pivots - before

    def force(self, column: int) -> None:
        """One probe of a column that is alive. `shares` are the probe's until the next `solve`."""
        if column not in self._active:
            self._activate(np.array([column]))
        place = np.flatnonzero(self._active == column)
        self._program.limit(place, 1)
        duals, reduced = self._completed(self._optimum())
        self._program.limit(place, 0)
        self.rule_out(duals, reduced)

    def dive(self, ceiling: float) -> Ints | None:
        """The columns of a cover within the ceiling, or None, from forcing in split columns until
        none is left. The LP is of no more use afterwards, but its duals stand."""
        while self._program.value + self.pool.paid <= ceiling * (1 + 1e-9):
            if not len(split := self.split()):
                return np.flatnonzero(self.shares > 0.5)
            apart = self._apart(split)
            forced = apart[: 1 + len(apart) // 2]
            self._program.limit(np.flatnonzero(np.isin(self._active, forced)), 1)
            self._optimum()
        return None

    def split(self) -> Ints:
        """The columns that are neither in nor out, those that the LP spends most on first."""
        split = np.flatnonzero((self.shares > SLIGHT) & (self.shares < 1 - SLIGHT))
        spent = (self.pool.columns.costs[split] + self.duals.per_ball) * self.shares[split]
        return _least(split, -spent, len(split))

    def rule_out(self, duals: Duals, reduced: Floats) -> None:
        """Ends the life of the columns for which these duals leave no room.

        If they refute the whole pool, its columns stay: they may still round to a solution.
        """
        if (room := duals.room(self.pool.target)) >= 0:
            dear = self.alive & (reduced > room)
            self.alive &= ~dear
            self._program.limit(np.flatnonzero(dear[self._active]), 0, 0)

    def solve(self) -> None:
        """Sets the shares, the duals and the reduced costs, with no column forced in."""
        values = self._optimum()
        self.duals, self.reduced = self._completed(values)
        self._idle = np.where(values[len(self.pool.clients) :] > 0, 0, self._idle + 1)
        self.rule_out(self.duals, self.reduced)

    def _optimum(self) -> Floats:
        """The dual of each row, once no other column would improve the LP. Sets the shares."""
        columns = self.pool.columns
        while True:
            shares, values, per_ball = self._program.solve()
            self.shares = np.zeros(len(columns))
            self.shares[self._active] = shares
            gain = self._entries @ values - columns.costs - per_ball * columns.uses
            gain[self._active] = 0
            good = np.flatnonzero((gain > 2 * NOTHING * self._program.unit) & self.alive)
            if not len(good):
                return values
            good = good[highest(gain[good], columns.centres[good])]
            self._activate(_least(good, -gain[good], self._enough // 2 + 1))

    def _completed(self, values: Floats) -> tuple[Duals, Floats]:
        """The duals for these values of the rows, and the reduced costs under them."""
        columns, clients = self.pool.columns, len(self.pool.clients)
        sizes = np.append(np.ones(clients), self._cuts.sizes)
        values = summable(values, total=float((values * sizes).sum()))
        profit = np.where(self.alive, self._entries @ values - columns.costs, -np.inf)
        duals = Duals.of_pool(self.pool, values[:clients], self._cuts, values[clients:], profit)
        return duals, duals.reduced(columns.centres, columns.uses, profit)

    def _first_columns(self, reduced: Floats) -> Ints:
        """Those of least reduced cost, and for each client the best that holds it."""
        order = np.argsort(reduced, kind="stable")
        rank, holders = np.argsort(order), self._holders
        best_of_client = np.minimum.reduceat(rank[holders.indices], holders.indptr[:-1])
        return np.union1d(order[: self._enough], order[best_of_client])

    def _apart(self, some: Ints) -> Ints:
        """Of some columns, those that share no client with an earlier one."""
        covers, rank = self.pool.columns.covers[some], np.arange(len(some))
        first_holder = np.full(covers.shape[1], len(some))
        np.minimum.at(first_holder, covers.indices, np.repeat(rank, np.diff(covers.indptr)))
        first_rival = np.minimum.reduceat(first_holder[covers.indices], covers.indptr[:-1])
        return some[np.flatnonzero(first_rival == rank)]

    def _activate(self, some: Ints) -> None:
        columns = self.pool.columns
        self._program.add_columns(columns.costs[some], columns.uses[some], self._entries[some])
        self._active = np.append(self._active, some)

    def _drop_dear_columns(self) -> None:
        """Those beyond `_enough` go back to being priced, unless they are in use or nearly so."""
        reduced = np.where(self.shares > 0, 0, self.reduced)[self._active]
        self._active = self._active[self._program.drop_dear_columns(reduced, self._enough)]

    def _add_cuts(self, cuts: Cuts) -> None:
        if len(cuts):
            counts = cuts.counts(self._holders, self.pool.columns.uses)
            self._problem.limits.check(24 * (self._entries.nnz + counts.nnz))
            self._program.add_rows(cuts.least(self.pool.k), counts[:, self._active])
            self._entries = hstack([self._entries, counts.T.tocsr()], format="csr")
            self._cuts, self._idle = self._cuts + cuts, np.pad(self._idle, (0, len(cuts)))

    def _drop_idle_cuts(self) -> None:
        clients = len(self.pool.clients)
        slack = np.asarray(self.shares @ self._entries)[clients:] - self._cuts.least(self.pool.k)
        if not (kept := (self._idle < _PATIENCE) | (slack < SLIGHT)).all():
            self._program.drop_rows(clients + np.flatnonzero(~kept))
            self._entries = self._entries[:, np.append(np.ones(clients, np.bool_), kept)]
            self._cuts, self._idle = self._cuts[kept], self._idle[kept]


def _least(items: Ints, keys: Floats | Ints, count: int) -> Ints:
    """So many of the items, by ascending key."""
    return items[np.argsort(keys, kind="stable")[:count]]
