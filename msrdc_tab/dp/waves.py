"""The walk up the tree. All nodes of one kind whose children are done run as one query."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import steps
from msrdc_tab.dp.frames import collect, column, frame, put, slices
from msrdc_tab.dp.lookups import Lookups
from msrdc_tab.dp.pruning import Pruner, Rules
from msrdc_tab.dp.slots import slot_matrix, slot_names
from msrdc_tab.dp.subproblem import Recorder, Subproblem
from msrdc_tab.dp.traceback import Ancestry
from msrdc_tab.graph.nice import Kind


@dataclass(frozen=True)
class Entry:
    """A row of the root's table."""

    k: int
    cost: float
    row: int


@dataclass(frozen=True, eq=False)
class Filled:
    """What a pass found."""

    root: list[Entry]
    """Cheapest first, and of equal cost the one with fewer balls."""
    least_capped: float
    ancestry: Ancestry


def fill(
    subproblem: Subproblem,
    rules: Rules,
    limits: Limits,
    ancestry: Ancestry,
    recorder: Recorder | None = None,
) -> Filled:
    """Fills every node's table, children first."""
    tree = subproblem.tree
    waves = _Waves(subproblem, rules, limits)
    if recorder:
        recorder.start(subproblem)
    order = np.argsort(tree.step, kind="stable")
    for nodes in np.split(order, np.flatnonzero(firsts(tree.step[order]))[1:]):
        limits.check()
        rows = waves.run(nodes)
        number = ancestry.extend(rows)
        counts = np.bincount(np.searchsorted(nodes, column(rows, "node")), minlength=len(nodes))
        if recorder:
            shown = rows.select(
                "node", *slot_names(subproblem.columns), "k", "cost", *Ancestry.COLUMNS
            )
            recorder.add(put(shown, row=number), waves.pruner.dropped(nodes, counts))
        elif not counts.all():  # An empty table empties all above it.
            return Filled([], waves.pruner.least_capped, ancestry)
        waves.hand_up(nodes, counts, rows, number)
    root = map(Entry, rows["k"], rows["cost"], number.tolist())
    return Filled(sorted(root, key=lambda e: (e.cost, e.k)), waves.pruner.least_capped, ancestry)


class _Waves:
    def __init__(self, subproblem: Subproblem, rules: Rules, limits: Limits) -> None:
        self._subproblem, self._tree, self._limits = subproblem, subproblem.tree, limits
        self._lookups = Lookups(subproblem, limits)
        self.pruner = Pruner(subproblem, rules, limits)
        self._waiting: dict[int, list[pl.DataFrame]] = defaultdict(list)
        """Finished rows, under 2 * the step that takes them + the side that they enter on."""
        parent = self._tree.parent
        is_right = self._tree.children[parent, 1] == np.arange(len(parent))
        self._address = 2 * self._tree.step[parent] + is_right
        self._passed_on = ["node", *slot_names(subproblem.columns), "k", "cost", "excess", "left"]

    def run(self, nodes: Ints) -> pl.DataFrame:
        """The tables of the nodes of one step."""
        address = 2 * int(self._tree.step[nodes[0]])
        match Kind(self._tree.kind[nodes[0]]):
            case Kind.LEAF:
                slot_type = pl.Series(np.zeros(0, self._subproblem.levels.dtype)).dtype
                return collect(
                    steps.leaf(frame(node=nodes).lazy(), self._subproblem.columns, slot_type)
                )
            case Kind.INTRODUCE:
                return pl.concat(self._introduce(self._take(address)))
            case Kind.JOIN:
                return self.pruner.tables(self._join(self._take(address), self._take(address + 1)))
            case Kind.FORGET:
                return self.pruner.tables(self._forget(self._take(address)))

    def hand_up(self, nodes: Ints, counts: Ints, rows: pl.DataFrame, number: Ints) -> None:
        """Sets finished rows aside for the steps that run their parents."""
        node = column(rows, "node")
        rows = put(rows[self._passed_on], node=self._tree.parent[node], left=number)
        addresses = np.unique(self._address[nodes]).tolist()
        if len(addresses) > 1:
            rows = rows[np.argsort(self._address[node], kind="stable")]
        start = 0
        for address in addresses:
            count = int(counts[self._address[nodes] == address].sum())
            self._waiting[address].append(rows.slice(start, count))
            start += count

    def _take(self, address: int) -> pl.DataFrame:
        frames = self._waiting.pop(address)
        return frames[0] if len(frames) == 1 else pl.concat(frames, rechunk=True)

    def _introduce(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        columns = self._subproblem.columns
        for part in self._slices(rows, np.full(rows.height, columns)):
            carry = self._lookups.carry(column(part, "node"), slot_matrix(part, columns))
            yield collect(steps.introduce(part.lazy(), carry.lazy(), columns))

    def _join(self, left: pl.DataFrame, right: pl.DataFrame) -> Iterator[pl.DataFrame]:
        subproblem, node = self._subproblem, column(left, "node")
        pairs = np.bincount(column(right, "node"), minlength=len(self._tree.kind))[node]
        self.pruner.paired(node, pairs)
        for part in self._slices(left, pairs):
            yield collect(
                steps.join(
                    part.lazy(),
                    right.lazy(),
                    subproblem.columns,
                    subproblem.k,
                    subproblem.allowance,
                )
            )

    def _forget(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        subproblem = self._subproblem
        most = self._lookups.balls_at[self._tree.vertex[column(rows, "node")]] + subproblem.columns
        for part in self._slices(rows, most):
            node = column(part, "node")
            case, choices = self._lookups.choices(node, slot_matrix(part, subproblem.columns))
            self.pruner.paired(
                node, np.bincount(column(choices, "case"), minlength=len(case))[case]
            )
            cases = put(part, case=case).lazy()
            yield collect(
                steps.forget(
                    cases, choices.lazy(), subproblem.columns, subproblem.k, subproblem.allowance
                )
            )

    def _slices(self, rows: pl.DataFrame, pairs: Ints) -> Iterator[pl.DataFrame]:
        for part in slices(pairs):
            self._limits.check(int(pairs[part].sum()) * (200 + 12 * self._subproblem.columns))
            yield rows.slice(part.start, part.stop - part.start)
