"""From the rows that a step made to the rows of its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, ranks
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import steps
from msrdc_tab.dp.dominance import undominated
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
            rows = self._unite([self._sift(piece) for piece in chain([first, second], pieces)])
        elif first.height < rules.few:
            return first
        else:
            rows = self._sift(first)
        self._limits.check(3 * rows.estimated_size())
        node, cost = column(rows, "node"), column(rows, "cost")
        keep = self._capped(rows, np.arange(rows.height), RIVALS_PER_ROW)
        if rules.dominance and rows.height >= rules.few // 2:
            merits = self.merits(rows)
            self.drop("dominance", node[keep])
            keep = keep[undominated(node[keep], merits[:, keep], cost[keep], self._limits)]
            self.drop("dominance", node[keep], -1)
        else:
            keep = keep[np.lexsort((cost[keep], node[keep]))]
        return rows[self._capped(rows, keep, 1)]

    def merits(self, rows: pl.DataFrame) -> Ints:
        """What dominance compares besides cost, with a column for each row. More is better."""
        fewer = -column(rows, "k") * self.rules.k_binds
        return np.vstack([worth(slot_matrix(rows, self._columns)), fewer])

    def paired(self, node: Ints, pairs: Ints | int) -> None:
        """Notes the pairs that a query could form. Those that it does not make were over budget."""
        self.drop("budget", node, pairs)

    def dropped(self, nodes: Ints, rows: Ints) -> pl.DataFrame:
        """The account of some finished nodes, in the form that a `Recorder` takes."""
        return frame(node=nodes, rows=rows, **{rule: n[nodes] for rule, n in self._dropped.items()})

    def drop(self, rule: str, node: Ints, count: Ints | int = 1) -> None:
        np.add.at(self._dropped[rule], node, count)

    def _sift(self, rows: pl.DataFrame) -> pl.DataFrame:
        node, made = column(rows, "node"), column(rows, "made").astype(np.int64)
        self.drop("budget", node, -made)
        self.drop("duplicate", node, made - 1)
        if self.rules.bound is None:
            return rows
        slots = slot_matrix(rows, self._columns)
        closed, reduced, supply = self.rules.bound(
            node, slots, column(rows, "k"), column(rows, "cost")
        )
        unmet = np.isinf(supply)
        fits = (reduced <= self.ledger.room[node]) & (reduced + supply <= self.rules.gap)
        self.drop("supplier", node[unmet])
        self.drop("bound", node[~fits & ~unmet])
        keep, names = np.flatnonzero(fits & ~unmet), slot_names(self._columns)
        changed = {names[i]: closed[i, keep] for i in np.flatnonzero((closed != slots).any(axis=1))}
        return put(rows[keep], reduced=reduced[keep], bound=(reduced + supply)[keep], **changed)

    def _unite(self, pieces: list[pl.DataFrame]) -> pl.DataFrame:
        """One row a key again. Keys are hashed into parts, to check the limits between them."""
        self._limits.check(3 * sum(piece.estimated_size() for piece in pieces))
        count = sum(piece.height for piece in pieces) // (4 * PAIRS) + 1
        parts: list[list[pl.DataFrame]] = [[] for _ in range(count)]
        mixer = np.arange(1, self._columns + 1)[:, None] ** 5 * 2 + 1
        while pieces:
            self._limits.check()
            piece = pieces.pop(0)
            part = (slot_matrix(piece, self._columns) * mixer).sum(axis=0) + column(piece, "node")
            part = (part * 0x9E3779B1 >> 16) % count
            order = np.argsort(part, kind="stable")
            piece, cuts = piece[order], np.searchsorted(part[order], np.arange(count + 1))
            for i in range(count):
                parts[i].append(piece[cuts[i] : cuts[i + 1]])
        for group in parts:
            self._limits.check()
            rows = collect(steps.cheapest(pl.concat(group).lazy(), self._columns))
            self.drop("duplicate", column(rows, "node"), column(rows, "made").astype(np.int64) - 1)
            pieces.append(rows)
        return pl.concat(pieces, rechunk=True)

    def _capped(self, rows: pl.DataFrame, keep: Ints, times: int) -> Ints:
        cap = self.rules.cap
        if cap is None or len(keep) <= cap * times:
            return keep
        node = column(rows, "node")
        full = np.flatnonzero(np.bincount(node[keep])[node[keep]] > cap * times)
        bound: Floats = column(rows, "bound")[keep[full]]
        order = full[np.lexsort((bound, node[keep[full]]))]
        over = order[ranks(node[keep[order]]) >= cap * times]
        self.drop("cap", node[keep[over]])
        self.ledger.lose(
            node[keep[over]], *(column(rows, name)[keep[over]] for name in ("reduced", "bound"))
        )
        return np.delete(keep, over)
