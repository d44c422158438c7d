"""What one filling of the tables works on, and the things that a caller may plug in."""

import math
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.dp import steps
from msrdc_tab.dp.levels import Levels
from msrdc_tab.graph.nice import NiceTree

RULES = ("budget", "duplicate", "supplier", "bound", "dominance", "cap", "own")
"""Why a row that a step made is not in its table. docs/tables.md explains each."""


@dataclass(frozen=True, eq=False)
class Balls:
    """The balls that may open, sorted by centre. Ball i is B(centre[i], level[i]).

    A client that may stay uncovered has a ball of level 0, which holds nothing and costs its
    penalty.
    """

    centre: Ints
    level: Ints
    cost: Floats
    uses: Ints
    """How much of k a ball takes: 1, or 0 at an existing facility."""
    reduced: Floats
    """The reduced costs, or zeros where there are no duals."""


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A decomposed graph with its clients and balls, in its own vertex numbers.

    Existing facilities are open at radius 0 beforehand: `k` and the costs leave out their share.
    """

    vertices: Ints
    """The network's number for each vertex, ascending."""
    clients: Ints
    tree: NiceTree
    levels: Levels
    balls: Balls
    k: int

    @property
    def columns(self) -> int:
        return self.tree.width + 1


class RowBound(Protocol):
    """Judges rows by what lies outside them. The rows of a node are adjacent."""

    def __call__(
        self, node: Ints, slots: Ints, k: Ints, cost: Floats
    ) -> tuple[Ints, Floats, Floats]:
        """For each row: its slots, with the demands that it implies added; its reduced cost; and
        the least that meeting its demands adds to that, which is infinite if no ball can."""


@dataclass(frozen=True)
class Rules:
    """Which rows a pass may drop."""

    dominance: bool = True
    k_binds: bool = True
    """Whether a row with fewer balls is worth keeping beside one that is better in all else."""
    bound: RowBound | None = None
    gap: float = math.inf
    """The most that the reduced costs of a solution may add up to."""
    cap: int | None = None
    """Keep only this many rows of least bound in each table. It needs a `bound`."""
    few: int = 0
    """A wave of fewer rows is left as it is: pruning has a fixed cost, and the next will do it."""
    target: float | None = None
    """The cost that the gap stands for. Only a recorder reads it."""
    keeps_ways: bool = False
    """Whether the recorder gets the `ways` to each row, as ways.py explains them."""

    @property
    def merge(self) -> steps.Merge:
        return steps.with_ways if self.keeps_ways else steps.cheapest


class Recorder(Protocol):
    """Receives tables as they are finished."""

    def start(self, subproblem: Subproblem, rules: Rules) -> None:
        """A pass begins. Its tables replace those of any earlier pass."""

    def chosen(self, rows: pl.DataFrame, nodes: Ints) -> Bools | None:
        """Which rows of these nodes' tables the user's own rule keeps, if there is one."""

    def add(self, rows: pl.DataFrame, nodes: pl.DataFrame) -> None:
        """The whole tables of some nodes, whose children came earlier.

        `rows` has `node`, the slot columns, `k`, `cost`, `reduced`, and what traceback needs:
        `row`, a number that counts up through the pass; `left` and `right`, the children's rows
        that it came from; and `ball`, the ball that it opens. The last three are -1 where absent.
        A node's rows are adjacent and cheapest first.

        `nodes` has `node`, `rows`, `room`, a count of dropped rows for each of `RULES`, and
        `counts_exact`.
        """
