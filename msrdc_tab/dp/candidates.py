"""One node's step again, with every row that it can make and the rule that drops each.

The engine skips most of these rows, and only counts the rest. Here each rule is applied as
docs/tables.md defines it, in the order given there.
"""

import math

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import steps
from msrdc_tab.dp.dominance import NO_RIVAL, best_rivals
from msrdc_tab.dp.frames import collect, column, frame, put
from msrdc_tab.dp.lookups import Lookups
from msrdc_tab.dp.pruning import Pruner
from msrdc_tab.dp.slots import slot_matrix, slot_names
from msrdc_tab.dp.subproblem import Rules, Subproblem
from msrdc_tab.graph.nice import Kind

_ANY_K = np.iinfo(np.int32).max


class Candidates:
    def __init__(self, subproblem: Subproblem, rules: Rules, limits: Limits) -> None:
        self._subproblem, self._rules, self._limits = subproblem, rules, limits
        self._lookups, self._columns = Lookups(subproblem, limits), subproblem.columns

    def step(self, node: int, children: list[pl.DataFrame]) -> tuple[int, pl.LazyFrame]:
        """How many rows the node's step can make from its children's, and the query for them."""
        columns, tree = self._columns, self._subproblem.tree
        if tree.kind[node] == Kind.LEAF:
            return 1, steps.leaf(frame(node=np.array([node])).lazy(), columns, pl.Int32())
        rows = put(children[0], node=np.full(children[0].height, node))
        nodes, slots = column(rows, "node"), slot_matrix(rows, columns)
        if tree.kind[node] == Kind.INTRODUCE:
            carries = self._lookups.carries(nodes, slots, column(rows, "left"))
            return rows.height, steps.introduce(rows.lazy(), carries.lazy(), columns)
        unlimited = rows.lazy().with_columns(room=math.inf)
        if tree.kind[node] == Kind.JOIN:
            left = unlimited.with_columns(band=0, partners=1)
            right = children[1].lazy().with_columns(band=0, rank=0)
            query = steps.join(left, right, columns, _ANY_K, merge=_unmerged)
            return rows.height * children[1].height, query
        own = slots[tree.column[tree.vertex[node]]]
        first, stop = self._lookups.settling(tree.vertex[nodes], own)
        case, choices = self._lookups.choices(nodes, own, stop - first)
        count = np.bincount(column(choices, "case"), minlength=len(case))[case].sum()
        cases = unlimited.with_columns(case=pl.Series(case))
        return int(count), steps.forget(cases, choices.lazy(), columns, _ANY_K, _unmerged)

    def judged(self, step: pl.LazyFrame, table: pl.DataFrame, room: float) -> pl.DataFrame:
        """The rows of a step, cheapest first, with four more columns.

        `row` is the number of a row in the node's `table`, and counts down from -1 for the others.
        `dropped_by` is the first rule that applies, and null also for a row that only the cap or
        the user's own rule can have dropped. `beaten_by` is a `row`. `bound` is as for the cap.
        """
        made, slots = collect(step), slot_names(self._columns)
        rows, failed = self._bounded(made, room)
        origin = [*slots, "left", "right", "ball"]
        kept = table.select(*origin, "row").cast(rows[origin].schema)
        rows = rows.join(kept, origin, "left", maintain_order="left")
        # Of rows whose costs are equal but for rounding, the one in the table comes first.
        is_kept = (rows["row"].is_not_null() & rows["row"].is_first_distinct()).to_numpy()
        cost = column(rows, "cost") * np.where(is_kept, 1 - 1e-13, 1)
        order = np.lexsort((~is_kept, cost))
        made, rows, is_kept, cost = made[order], rows[order], is_kept[order], cost[order]

        rule, rival = np.full(rows.height, None), np.full(rows.height, -1)

        def drop(name: str, some: Ints, rivals: Ints | int = -1) -> None:
            rule[some], rival[some] = name, rivals

        def standing(are_out: Bools | bool = True) -> Ints:
            return np.flatnonzero(np.equal(rule, None) & are_out)  # type: ignore[call-overload]

        drop("budget", standing(failed["budget"][order]))
        drop("duplicate", *self._duplicates(made, standing()))
        for name in ("supplier", "bound"):
            drop(name, standing(failed[name][order]))
        drop("duplicate", *self._duplicates(rows, standing()))
        if self._rules.dominance and self._is_pruned(rows):
            drop("dominance", *self._dominated(rows, standing()))
        rule[is_kept], rival[is_kept] = None, -1
        number = np.where(is_kept, rows["row"].fill_null(0), -np.cumsum(~is_kept))
        return put(rows, row=number).with_columns(
            dropped_by=pl.Series(rule.tolist(), dtype=pl.String),
            beaten_by=pl.Series(number[rival]).set(pl.Series(rival < 0), None),
        )

    def _is_pruned(self, rows: pl.DataFrame) -> bool:
        """A leaf and an introduce node keep every row."""
        kinds = self._subproblem.tree.kind[column(rows, "node")]
        return bool(np.isin(kinds, [Kind.JOIN, Kind.FORGET]).any())

    def _bounded(self, rows: pl.DataFrame, room: float) -> tuple[pl.DataFrame, dict[str, Bools]]:
        """The rows as the bounds leave them, and those that fail each rule about a single row."""
        node, k, cost = (column(rows, name) for name in ("node", "k", "cost"))
        slots, reduced = slot_matrix(rows, self._columns), column(rows, "reduced").copy()
        supply, is_pruned = np.zeros(rows.height), self._is_pruned(rows)
        is_over = is_pruned & ((k > self._subproblem.k) | (reduced > room))
        is_judged = is_pruned and (room < math.inf or self._rules.gap == math.inf)
        if self._rules.bound and is_judged and len(some := np.flatnonzero(~is_over)):
            found = self._rules.bound(node[some], slots[:, some], k[some], cost[some])
            slots[:, some], reduced[some], supply[some] = found
        is_dear = is_pruned & ((reduced > room) | (reduced + supply > self._rules.gap))
        changed = dict(zip(slot_names(self._columns), slots, strict=True))
        failed = {"budget": is_over, "supplier": np.isinf(supply), "bound": is_dear}
        return put(rows, **changed, reduced=reduced, bound=reduced + supply), failed

    def _duplicates(self, rows: pl.DataFrame, some: Ints) -> tuple[Ints, Ints]:
        """Those of some rows that have the key of an earlier one, and that one for each."""
        key = [*slot_names(self._columns), "k"]
        first = put(rows[some], place=some).select(pl.col("place").first().over(key))
        winner = column(first, "place")
        return some[winner != some], winner[winner != some]

    def _dominated(self, rows: pl.DataFrame, some: Ints) -> tuple[Ints, Ints]:
        """Those of some rows that another beats, and for each one that nothing beats."""
        faults = Pruner(self._subproblem, self._rules, self._limits).faults(rows[some])
        order = np.lexsort((faults.sum(axis=0), column(rows, "cost")[some]))
        places = np.arange(len(some), dtype=np.int32)
        first = best_rivals(places * 0, faults.take(order, axis=1), places, self._limits)
        is_beaten = first != NO_RIVAL
        return some[order[is_beaten]], some[order[first[is_beaten]]]


def _unmerged(rows: pl.LazyFrame, columns: int) -> pl.LazyFrame:
    return rows
