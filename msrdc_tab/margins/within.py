"""One pass up and one down, for one target: the rows and ways of every plan within it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import EXACT, Bools, Floats, Ints
from msrdc_tab.dp.frames import column, put
from msrdc_tab.dp.subproblem import Recorder, Rules, Subproblem
from msrdc_tab.dp.ways import Ways, ways_of
from msrdc_tab.graph.nice import Kind
from msrdc_tab.margins.narrowing import Narrowed
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.passes import prepared
from msrdc_tab.search.state import TOLERANCE, State

_TRIES = 4
"""The decompositions to choose from."""
_FEW_ROWS = 512
"""A wave of fewer rows is not pruned. The way down drops them sooner than the bound would."""


class _Waves:
    """A `Recorder` that holds on to everything, since the way down decides which rows stay."""

    def __init__(self) -> None:
        self.rows: list[pl.DataFrame] = []
        self.ways: list[pl.DataFrame] = []
        self.accounts: list[pl.DataFrame] = []

    def start(self, subproblem: Subproblem, rules: Rules) -> None:
        """There is only one pass."""

    def chosen(self, rows: pl.DataFrame, nodes: Ints) -> Bools | None:
        return None

    def add(self, rows: pl.DataFrame, nodes: pl.DataFrame) -> None:
        self.ways.append(ways_of(rows))
        self.rows.append(rows.drop("ways", "reduced", strict=False))
        self.accounts.append(nodes)


@dataclass(frozen=True, eq=False)
class Within:
    """Costs are the solver's here: they leave out what existing facilities pay in any case."""

    problem: Problem
    pool: Pool
    subproblem: Subproblem
    rules: Rules
    ways: Ways
    rows: pl.DataFrame
    """The rows of the ways, in their order, as a recorder takes them."""
    accounts: pl.DataFrame

    @staticmethod
    def of(state: State, found: Narrowed) -> "Within":
        pool, limits, waves = found.pool, state.problem.limits, _Waves()
        state = replace(state, run=replace(state.run, recorder=waves))
        subproblem, bound = prepared(state, pool, found.duals, _TRIES)
        gap = found.duals.room(pool.target)
        rules = Rules(
            dominance=False,
            bound=bound,
            gap=gap,
            few=_FEW_ROWS,
            target=pool.target,
            keeps_ways=True,
        )
        state.fill(subproblem, rules)
        with limits.phase("down"):
            state.report()
            ways = Ways.within(waves.ways, waves.rows[-1], pool.target, limits)
            rows = pl.concat(waves.rows)[ways.numbers]
        accounts = pl.concat(waves.accounts)
        return Within(state.problem, pool, subproblem, rules, ways, rows, accounts)

    @cached_property
    def site(self) -> Ints:
        """For each way, the vertex of the network that it decides on, or -1."""
        tree, node = self.subproblem.tree, column(self.rows, "node")[self.ways.row]
        forgotten = np.where(tree.kind == Kind.FORGET, tree.vertex, -1)
        return np.asarray(np.append(self.subproblem.vertices, -1)[forgotten][node])

    @cached_property
    def opens(self) -> Bools:
        """For each way, whether it opens a new facility."""
        return np.asarray(np.append(self.pool.columns.uses > 0, False)[self.ways.ball])

    def as_much_as(self, cost: Floats | float) -> Floats:
        """The highest cost that counts as equal to this one."""
        whole = cost + self.problem.base_cost
        is_exact = self.problem.has_whole_costs & (whole < EXACT)
        return np.asarray(cost + np.where(is_exact, 0, TOLERANCE * whole))

    def best_root(self, costs: Floats, most: float = np.inf) -> int | None:
        """The row of the root that is cheapest, given the costs of the ways, and of equals the
        one with the fewest balls. None if none with at `most` so many is within the target."""
        roots, ways = self.ways.roots, self.ways
        first = ways.starts[roots]
        least = np.minimum.reduceat(costs[first[0] :], first - first[0])
        balls = column(self.rows, "k")[roots]
        least[balls > most] = np.inf
        if least.min() > self.pool.target:
            return None
        equals = np.flatnonzero(least <= self.as_much_as(least.min()))
        return int(roots[equals[balls[equals].argmin()]])

    def solution(self, balls: Ints) -> Solution:
        """The plan of some of the pool's columns."""
        cover = self.pool.cover(np.sort(balls))
        return Solution(cover.centres, cover.radii, cover.cost)

    def record(self, recorder: Recorder) -> None:
        """Hands the rows over as tables of their own."""
        ways, rows = self.ways, self.rows
        best = ways.best
        recorder.start(self.subproblem, self.rules)
        fresh = {"row": np.arange(rows.height), "left": ways.left[best], "right": ways.right[best]}
        rows = put(
            rows, **fresh, ball=ways.ball[best], through=ways.through[best] + self.problem.base_cost
        )
        node, counts = column(self.accounts, "node"), np.bincount(column(rows, "node"))
        # A row that fell on the way down is one that every solution would pay too much for.
        fallen = column(self.accounts, "rows") - counts[node]
        accounts = put(
            self.accounts, rows=counts[node], bound=column(self.accounts, "bound") + fallen
        )
        step = self.subproblem.tree.step[node]
        waves = accounts.with_columns(step=step).partition_by("step", include_key=False)
        for (first, stop), account in zip(pairwise(ways.waves.tolist()), waves, strict=True):
            recorder.add(rows[first:stop], account)
