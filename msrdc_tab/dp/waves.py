"""The walk up the tree. All nodes of one kind whose children are done run as one query."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, firsts, slices
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import bands, steps
from msrdc_tab.dp.frames import PAIRS, collect, column, frame, put
from msrdc_tab.dp.lookups import Lookups
from msrdc_tab.dp.pruning import RIVALS_PER_ROW, Pruner
from msrdc_tab.dp.slots import slot_matrix, slot_names
from msrdc_tab.dp.subproblem import Recorder, Rules, Subproblem
from msrdc_tab.dp.traceback import Ancestry
from msrdc_tab.graph.nice import Kind

_SETUP = 2000
"""A search for rivals has a fixed cost, about that of this many rows."""

_Step = Callable[..., Iterator[pl.DataFrame]]


@dataclass(frozen=True, order=True)
class Entry:
    """A row of the root's table."""

    cost: float
    k: int
    row: int


@dataclass(frozen=True, eq=False)
class Filled:
    """What a pass found."""

    root: list[Entry]
    """Cheapest first, and of equal cost the one with fewer balls."""
    lost: float
    """The least sum of reduced costs in a solution that the cap or a user's rule has lost."""
    ancestry: Ancestry
    crowded: float
    """The share of all rows that stand in tables which reached the cap."""
    overruled: float = math.inf
    """The least cost of a row that the user's own rule dropped."""


Report = Callable[[int, Ints], None]
"""Is told after each wave how many nodes are done, and how many rows each of its tables has."""


def fill(
    subproblem: Subproblem,
    rules: Rules,
    limits: Limits,
    report: Report,
    recorder: Recorder | None = None,
) -> Filled:
    """Fills every node's table, children first."""
    tree, ancestry, done, crowded = subproblem.tree, Ancestry(), 0, 0
    waves = _Waves(subproblem, Pruner(subproblem, rules, limits, recorder is not None), limits)
    ledger, overruled = waves.pruner.ledger, math.inf
    if recorder:
        recorder.start(subproblem, rules)
    order = np.argsort(tree.step, kind="stable")
    for nodes in np.split(order, np.flatnonzero(firsts(tree.step[order]))[1:]):
        limits.check()
        ledger.begin(nodes)
        rows = waves.run(nodes)
        if recorder and (keep := recorder.chosen(rows, nodes)) is not None:
            waves.pruner.overruled(rows.filter(~keep))
            overruled = column(rows, "cost")[~keep].min(initial=overruled)
            rows = rows.filter(keep)
        node, number = column(rows, "node"), ancestry.extend(rows)
        ledger.end(nodes, node, column(rows, "reduced"))
        counts = np.bincount(np.searchsorted(nodes, node), minlength=len(nodes))
        crowded += int(counts[counts >= (rules.cap or np.inf)].sum())
        report(done := done + len(nodes), counts)
        if recorder:
            kept = put(rows.drop("made", "bound", strict=False), row=number)
            recorder.add(kept, waves.pruner.dropped(nodes, counts))
        elif not counts.all():  # An empty table empties all above it.
            lost = max(map(ledger.lost, nodes[counts == 0]))
            return Filled([], lost, ancestry, crowded / max(ancestry.rows, 1))
        waves.hand_up(nodes, counts, rows, number)
    root = sorted(map(Entry, rows["cost"], rows["k"], number.tolist()))
    return Filled(
        root, ledger.lost(tree.root), ancestry, crowded / max(ancestry.rows, 1), overruled
    )


class _Waves:
    def __init__(self, subproblem: Subproblem, pruner: Pruner, limits: Limits) -> None:
        self._subproblem, self._tree, self._limits = subproblem, subproblem.tree, limits
        self._lookups = Lookups(subproblem, limits)
        self.pruner = pruner
        self._waiting: dict[int, list[pl.DataFrame]] = defaultdict(list)
        """Finished rows, under 2 * the step that takes them + the side that they enter on."""
        parent = self._tree.parent
        is_right = self._tree.children[parent, 1] == np.arange(len(parent))
        self._address = 2 * self._tree.step[parent] + is_right
        self._passed_on = ["node", *slot_names(subproblem.columns), "k", "cost", "reduced", "left"]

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
                return self._pruned(self._join, self._take(address), self._take(address + 1))
            case Kind.FORGET:
                return self._pruned(self._forget, self._take(address))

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

    def _pruned(self, step: _Step, *sides: pl.DataFrame) -> pl.DataFrame:
        """The tables that a step makes. Under a cap it makes many times the rows that stay, so a
        large wave goes a few nodes at a time."""
        cap = self.pruner.rules.cap
        if cap is None or math.prod(map(len, sides)) <= PAIRS:
            return self.pruner.tables(step(*sides))
        count = len(self._address)
        made = math.prod(np.bincount(column(side, "node"), minlength=count) for side in sides)
        tables = []
        for nodes in slices(np.minimum(made, RIVALS_PER_ROW * cap), 2 * PAIRS):
            is_among = pl.col("node").is_between(nodes.start, nodes.stop - 1)
            own = [side.filter(is_among) for side in sides]
            if own[0].height:
                tables.append(self.pruner.tables(step(*own)))
        return pl.concat(tables, how="diagonal", rechunk=True)

    def _introduce(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        columns = self._subproblem.columns
        for part in (rows[some] for some in self._slices(np.full(rows.height, columns))):
            slots = slot_matrix(part, columns)
            carries = self._lookups.carries(column(part, "node"), slots, column(part, "left"))
            yield collect(steps.introduce(part.lazy(), carries.lazy(), columns))

    def _join(self, left: pl.DataFrame, right: pl.DataFrame) -> Iterator[pl.DataFrame]:
        columns, pruner = self._subproblem.columns, self.pruner
        left, right = bands.with_partners(left, right, self._subproblem.k, pruner)
        is_counted = pruner.is_counted[column(left, "node")]
        if is_counted.all() or not bands.is_large(left, right, columns, pruner.rules):
            yield from self._paired(left, right, large=False)
            return
        if is_counted.any():
            yield from self._paired(left.filter(is_counted), right, large=False)
            left = left.filter(~is_counted)
        yield from self._paired(left, right, large=True)

    def _paired(
        self, left: pl.DataFrame, right: pl.DataFrame, large: bool
    ) -> Iterator[pl.DataFrame]:
        columns, k, pruner = self._subproblem.columns, self._subproblem.k, self.pruner
        if large:
            rule, parts = "dominance", bands.by_slots(left, right, columns, pruner, self._limits)
        else:
            rule, parts = "budget", bands.by_rank(left, right)
        pruner.drop(rule, column(left, "node"), column(left, "partners").astype(np.int64))
        for own, other in parts:
            self._limits.check(min(PAIRS, own.height * other.height) * (200 + 12 * columns))
            query = steps.join(own.lazy(), other.lazy(), columns, k, large, pruner.rules.merge)
            yield pruner.grouped(rule, query)

    def _forget(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        columns, k, rules = self._subproblem.columns, self._subproblem.k, self.pruner.rules
        vertex = self._tree.vertex[column(rows, "node")]
        going = self._tree.column[vertex]
        own = slot_matrix(rows, columns)[going, np.arange(rows.height)]
        first, stop = self._lookups.settling(vertex, own)
        self.pruner.expect(column(rows, "node"), stop - first + columns)
        if rules.dominance and (stop - first).sum() > bands.LARGE * (len(own) + _SETUP):
            # A ball that settles a rival's demand too makes a better row with that rival.
            level = self.pruner.least_demand_of_rival(rows, going)
            until = np.maximum(first, self._lookups.first_ball(vertex, level))
            until = np.where(self.pruner.is_counted[column(rows, "node")], stop, until)
            self.pruner.drop("dominance", column(rows, "node"), stop - until)
            stop = until
        for part in self._slices(stop - first + columns):
            node = column(rows, "node")[part]
            case, choices = self._lookups.choices(node, own[part], stop[part] - first[part])
            options = np.bincount(column(choices, "case"), minlength=len(case))
            self.pruner.drop("budget", node, options[case])
            cases = put(rows[part], case=case, room=self.pruner.ledger.room[node]).lazy()
            query = steps.forget(cases, choices.lazy(), columns, k, rules.merge)
            yield self.pruner.grouped("budget", query)

    def _slices(self, made: Ints) -> Iterator[slice]:
        """Cuts rows that each make so many into the slices for one query each."""
        for part in slices(made, PAIRS):
            self._limits.check(int(made[part].sum()) * (200 + 12 * self._subproblem.columns))
            yield part
