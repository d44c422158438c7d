"""From the rows that a step made to the rows of its tables."""

import math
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
from msrdc_tab.dp.slots import slot_matrix, slot_names
from msrdc_tab.dp.subproblem import RULES, RowFilter, Subproblem

_ROOM = 8
"""With a cap, this many times as many rows compete in dominance."""


@dataclass(frozen=True)
class Rules:
    """Which rows a pass may drop."""

    dominance: bool = True
    row_filter: RowFilter | None = None
    cap: int | None = None
    """Keep only this many rows of least bound in each table. It needs a `row_filter`."""
    trifle: int = 0
    """A wave of fewer rows is left as it is: pruning has a fixed cost, and the next will do it."""


class Pruner:
    """Applies the rules, counts what each drops, and remembers what the cap may have lost."""

    def __init__(self, subproblem: Subproblem, rules: Rules, limits: Limits) -> None:
        self._columns, self._rules, self._limits = subproblem.columns, rules, limits
        self._dropped = {rule: np.zeros(len(subproblem.tree.kind), np.int64) for rule in RULES}
        self.least_capped = math.inf
        """The least bound of a row that the cap dropped. The pass proves no more than this."""

    def tables(self, pieces: Iterator[pl.DataFrame]) -> pl.DataFrame:
        """The rows that stay, by node and then cost, from the slices of one step's query."""
        first, second = next(pieces), next(pieces, None)
        if second is not None:
            rows = self._unite([self._sift(piece) for piece in chain([first, second], pieces)])
        elif first.height < self._rules.trifle:
            return first
        else:
            rows = self._sift(first)
        self._limits.check(3 * rows.estimated_size())
        node, cost = column(rows, "node"), column(rows, "cost")
        bound = column(rows, "bound") if self._rules.row_filter else cost
        keep = self._capped(np.arange(rows.height), node, bound, _ROOM)
        if self._rules.dominance and rows.height >= self._rules.trifle // 2:
            slots, k = slot_matrix(rows, self._columns)[:, keep], column(rows, "k")[keep]
            self._drop("dominance", node[keep])
            keep = keep[undominated(node[keep], slots, k, cost[keep], self._limits)]
            self._drop("dominance", node[keep], -1)
        else:
            keep = keep[np.lexsort((cost[keep], node[keep]))]
        return rows[self._capped(keep, node, bound, 1)]

    def paired(self, node: Ints, pairs: Ints) -> None:
        """Notes the pairs that a query forms. Those that it does not make were over budget."""
        self._drop("budget", node, pairs)

    def dropped(self, nodes: Ints, rows: Ints) -> pl.DataFrame:
        """The account of some finished nodes, in the form that a `Recorder` takes."""
        return frame(node=nodes, rows=rows, **{rule: n[nodes] for rule, n in self._dropped.items()})

    def _drop(self, rule: str, node: Ints, count: Ints | int = 1) -> None:
        np.add.at(self._dropped[rule], node, count)

    def _sift(self, rows: pl.DataFrame) -> pl.DataFrame:
        node, made = column(rows, "node"), column(rows, "made").astype(np.int64)
        self._drop("budget", node, -made)
        self._drop("duplicate", node, made - 1)
        judge = self._rules.row_filter
        if judge is None:
            return rows
        slots = slot_matrix(rows, self._columns)
        closed, bound = judge(node, slots, column(rows, "k"), column(rows, "cost"))
        unmet = np.isinf(bound)
        self._drop("supplier", node[unmet])
        self._drop("bound", node[(bound > judge.target) & ~unmet])
        keep = np.flatnonzero((bound <= judge.target) & ~unmet)
        names = slot_names(self._columns)
        changed = {names[i]: closed[i, keep] for i in np.flatnonzero((closed != slots).any(axis=1))}
        return put(rows[keep], bound=bound[keep], **changed)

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
            self._drop("duplicate", column(rows, "node"), column(rows, "made").astype(np.int64) - 1)
            pieces.append(rows)
        return pl.concat(pieces, rechunk=True)

    def _capped(self, keep: Ints, node: Ints, bound: Floats, room: int) -> Ints:
        cap = self._rules.cap
        if cap is None or len(keep) <= cap * room:
            return keep
        order = np.lexsort((bound[keep], node[keep]))
        over = order[ranks(node[keep[order]]) >= cap * room]
        self._drop("cap", node[keep[over]])
        self.least_capped = min(self.least_capped, bound[keep[over]].min(initial=math.inf))
        return np.delete(keep, over)
