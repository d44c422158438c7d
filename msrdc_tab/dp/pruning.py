"""From the rows that a step made to the rows of its tables."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, ranks
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.dominance import best_rivals, undominated
from msrdc_tab.dp.frames import PAIRS, collect, column, frame, put
from msrdc_tab.dp.ledger import Ledger
from msrdc_tab.dp.slots import slot_matrix, slot_names, worth
from msrdc_tab.dp.subproblem import RULES, Rules, Subproblem

RIVALS_PER_ROW = 8
"""For each row that the cap allows, this many compete in dominance."""
COUNTED = 1 << 18
"""In tables that people read, a step that can make no more rows takes no shortcut. Shortcuts book
a row to the wrong rule: they leave duplicates to dominance, or never form them."""


class Pruner:
    """Applies the rules, and counts what each drops."""

    def __init__(
        self, subproblem: Subproblem, rules: Rules, limits: Limits, is_read: bool = False
    ) -> None:
        self._columns, self.rules, self._limits = subproblem.columns, rules, limits
        nodes = len(subproblem.tree.kind)
        self._dropped = {rule: np.zeros(nodes, np.int64) for rule in RULES}
        self._counts = is_read and not rules.keeps_ways
        self.is_counted = np.full(nodes, self._counts)
        """For each node, whether its step takes no shortcut."""
        self._is_unpruned = np.zeros(nodes, np.bool_)
        self.ledger = Ledger(subproblem.tree, rules.gap)

    def expect(self, node: Ints, made: Ints) -> None:
        """Is told how many rows a step can make from each row that enters it."""
        if self._counts and self.rules.dominance:
            self.is_counted &= np.bincount(node, made, len(self.is_counted)) <= COUNTED

    def tables(self, pieces: Iterator[pl.DataFrame]) -> pl.DataFrame:
        """The rows that stay, by node and then cost, from the slices of one step's query."""
        rules, first, second = self.rules, next(pieces), next(pieces, None)
        if second is None and first.height < rules.few:
            return self._unpruned(first)
        if second is None:
            rows = self._bounded(first)
        elif self._counts:  # A duplicate counts as one, whichever slice its rival is in.
            rows = self._bounded(self._united([first, second, *pieces]))
        else:
            rows = self._gathered(chain([first, second], pieces))
        if rules.bound and (self._counts or (second is None and not rules.dominance)):
            rows = self._united([rows])  # Implied demands have made some keys equal.
        self._limits.check(3 * rows.estimated_size())
        node, cost = column(rows, "node"), column(rows, "cost")
        keep = self._capped(rows, np.arange(rows.height), RIVALS_PER_ROW)
        if rules.dominance and rows.height >= rules.few // 2:
            rivals, faults = keep, self.faults(rows).take(keep, axis=1)
            keep = rivals[undominated(node[rivals], faults, cost[rivals], self._limits)]
            self.drop("dominance", node[rivals])
            self.drop("dominance", node[keep], -1)
        else:
            keep = keep[np.lexsort((cost[keep], node[keep]))]
        return rows[self._capped(rows, keep, 1)]

    def faults(self, rows: pl.DataFrame) -> Ints:
        """What dominance compares besides cost, with a column for each row. Less is better."""
        balls = column(rows, "k") * self.rules.k_binds
        return np.vstack([-worth(slot_matrix(rows, self._columns)), balls])

    def least_demand_of_rival(self, rows: pl.DataFrame, place: Ints | int) -> Ints:
        """For each row, the lowest level that a rival demands in the slot column `place`. A rival
        is an earlier row of the table, by cost, that is no worse in all but that column."""
        faults, there = self.faults(rows), (place, np.arange(rows.height))
        level, faults[there] = np.maximum(faults[there], 0), 0
        node = column(rows, "node")
        order, least = np.lexsort((column(rows, "cost"), node)), np.empty(rows.height, np.int64)
        faults = faults.take(order, axis=1)
        least[order] = best_rivals(node[order], faults, level[order], self._limits)
        return least

    def drop(self, rule: str, node: Ints, count: Ints | int = 1) -> None:
        """Books rows of some nodes to a rule. A negative count takes them back."""
        np.add.at(self._dropped[rule], node, count)

    def grouped(self, rule: str, query: pl.LazyFrame) -> pl.DataFrame:
        """Runs a query that ends in the rules' `merge`. All rows that it could make were booked to
        `rule`: those that it made are taken back, and all but one of a key are duplicates."""
        rows = collect(query)
        node, made = column(rows, "node"), column(rows, "made").astype(np.int64)
        self.drop(rule, node, -made)
        self.drop("duplicate", node, made - 1)
        return rows

    def dropped(self, nodes: Ints, rows: Ints) -> pl.DataFrame:
        """The account of some finished nodes, in the form that a `Recorder` takes."""
        counts = {rule: dropped[nodes] for rule, dropped in self._dropped.items()}
        is_exact = self.is_counted[nodes] & (counts["cap"] == 0)
        room = np.where(self._is_unpruned[nodes], np.inf, self.ledger.room[nodes])
        return frame(node=nodes, rows=rows, **counts, counts_exact=is_exact, room=room)

    def overruled(self, rows: pl.DataFrame) -> None:
        """Books rows that the user's own rule drops. They may have been the best."""
        node, reduced = column(rows, "node"), column(rows, "reduced")
        self.drop("own", node)
        self.ledger.lose(node, reduced, reduced)

    def _unpruned(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Of tables that people read, only those within a margin can do without pruning: the
        way down drops their rows just the same."""
        if not self.rules.keeps_ways:
            return rows
        self._is_unpruned[column(rows, "node")] = True
        return rows[np.lexsort((column(rows, "cost"), column(rows, "node")))]

    def _bounded(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that fit the room and the gap, with the demands that they imply."""
        if self.rules.bound is None or not rows.height:
            return rows
        node, k, cost = (column(rows, name) for name in ("node", "k", "cost"))
        slots = slot_matrix(rows, self._columns)
        closed, reduced, supply = self.rules.bound(node, slots, k, cost)
        unmet = np.isinf(supply)
        fits = (reduced <= self.ledger.room[node]) & (reduced + supply <= self.rules.gap)
        self.drop("supplier", node[unmet])
        self.drop("bound", node[~fits & ~unmet])
        keep, names = np.flatnonzero(fits & ~unmet), slot_names(self._columns)
        changed = {names[i]: closed[i, keep] for i in np.flatnonzero((closed != slots).any(axis=1))}
        return put(rows[keep], reduced=reduced[keep], bound=(reduced + supply)[keep], **changed)

    def _gathered(self, pieces: Iterator[pl.DataFrame]) -> pl.DataFrame:
        """Unites many slices. Rows that cannot compete go on the way, or they would take GB."""
        kept = []
        for piece in pieces:
            kept.append(self._thinned(self._bounded(piece)))
            if self.rules.cap and sum(map(len, kept)) > 2 * max(len(kept[0]), PAIRS):
                kept = [self._thinned(self._united(kept))]
        return self._united(kept)

    def _thinned(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Without the rows that have too many of less bound in their table."""
        keep = self._capped(rows, np.arange(rows.height), RIVALS_PER_ROW)
        return rows if len(keep) == rows.height else rows[keep]

    def _united(self, pieces: list[pl.DataFrame]) -> pl.DataFrame:
        """One row a key again. Many rows are grouped a part at a time, to check the limits."""
        self._limits.check(3 * sum(piece.estimated_size() for piece in pieces))
        rows = pl.concat([piece for piece in pieces if piece.height] or pieces[:1], how="diagonal")
        united = []
        if self.rules.dominance and self.rules.cap is None:
            # Dominance will drop the duplicates too, and sooner.
            is_counted = self.is_counted[column(rows, "node")]
            if not is_counted.any():
                return rows.rechunk()
            united.append(rows.filter(~is_counted))
            rows = rows.filter(is_counted)
        self.drop("duplicate", column(rows, "node"))
        count = rows.height // (4 * PAIRS) + 1
        slot_sum = slot_matrix(rows, self._columns).sum(axis=0) // 2  # Equal keys, equal sums.
        for part in range(count):
            self._limits.check()
            own = rows.filter(slot_sum % count == part).lazy()
            united.append(self.grouped("duplicate", self.rules.merge(own, self._columns)))
        if len(united) == 1:
            return united[0]
        return pl.concat(united, how="diagonal").sort("node", maintain_order=True)

    def _capped(self, rows: pl.DataFrame, keep: Ints, times: int) -> Ints:
        """Of the positions `keep`, those of least bound in each table: so many times the cap."""
        if self.rules.cap is None or len(keep) <= (most := self.rules.cap * times):
            return keep
        node, reduced, bound = (column(rows, name)[keep] for name in ("node", "reduced", "bound"))
        full = np.flatnonzero(np.bincount(node)[node] > most)
        order = full[np.lexsort((bound[full], node[full]))]
        over = order[ranks(node[order]) >= most]
        self.drop("cap", node[over])
        self.ledger.lose(node[over], reduced[over], bound[over])
        return np.delete(keep, over)
