"""From the rows that a step made to the rows of its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, ranks
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import steps
from msrdc_tab.dp.dominance import best_rivals, undominated
from msrdc_tab.dp.frames import PAIRS, collect, column, frame, put
from msrdc_tab.dp.ledger import Ledger
from msrdc_tab.dp.slots import slot_matrix, slot_names, worth
from msrdc_tab.dp.subproblem import RULES, RowBound, Subproblem

RIVALS_PER_ROW = 8
"""For each row that the cap allows, this many compete in dominance."""


@dataclass(frozen=True)
class Rules:
    """Which rows a pass may drop."""

    dominance: bool = True
    k_binds: bool = True
    """Whether a row with fewer balls is worth keeping beside one that is better in all else."""
    bound: RowBound | None = None
    gap: float = float("inf")
    """The most that the reduced costs of a solution may add up to."""
    cap: int | None = None
    """Keep only this many rows of least bound in each table. It needs a `bound`."""
    few: int = 0
    """A wave of fewer rows is left as it is: pruning has a fixed cost, and the next will do it."""


class Pruner:
    """Applies the rules, and counts what each drops."""

    def __init__(self, subproblem: Subproblem, rules: Rules, limits: Limits) -> None:
        self._columns, self.rules, self._limits = subproblem.columns, rules, limits
        self._dropped = {rule: np.zeros(len(subproblem.tree.kind), np.int64) for rule in RULES}
        self.ledger = Ledger(subproblem.tree, rules.gap)

    def tables(self, pieces: Iterator[pl.DataFrame]) -> pl.DataFrame:
        """The rows that stay, by node and then cost, from the slices of one step's query."""
        rules, first, second = self.rules, next(pieces), next(pieces, None)
        if second is not None:
            rows = self._united([self._bounded(piece) for piece in chain([first, second], pieces)])
        elif first.height < rules.few:
            return first
        else:
            rows = self._bounded(first)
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
        """Runs a query that ends in `steps.cheapest`. All rows that it could make were booked to
        `rule`: those that it made are taken back, and all but one of a key are duplicates."""
        rows = collect(query)
        node, made = column(rows, "node"), column(rows, "made").astype(np.int64)
        self.drop(rule, node, -made)
        self.drop("duplicate", node, made - 1)
        return rows

    def dropped(self, nodes: Ints, rows: Ints) -> pl.DataFrame:
        """The account of some finished nodes, in the form that a `Recorder` takes."""
        return frame(node=nodes, rows=rows, **{rule: n[nodes] for rule, n in self._dropped.items()})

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

    def _united(self, pieces: list[pl.DataFrame]) -> pl.DataFrame:
        """One row a key again. Many rows are grouped a part at a time, to check the limits."""
        self._limits.check(3 * sum(piece.estimated_size() for piece in pieces))
        rows = pl.concat([piece for piece in pieces if piece.height] or pieces[:1])
        if self.rules.dominance and self.rules.cap is None:
            return rows.rechunk()  # Dominance will drop the duplicates too, and sooner.
        self.drop("duplicate", column(rows, "node"))
        count, united = rows.height // (4 * PAIRS) + 1, []
        slot_sum = slot_matrix(rows, self._columns).sum(axis=0) // 2  # Equal keys, equal sums.
        for part in range(count):
            self._limits.check()
            own = rows.filter(slot_sum % count == part).lazy()
            united.append(self.grouped("duplicate", steps.cheapest(own, self._columns)))
        return pl.concat(united, rechunk=True)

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
