"""The recurrence: one lazy query for each kind of node.

A frame holds the rows of many nodes, told apart by `node`, which on the way in names the node
being computed. `left` is then the number of the child's row, and stays as the back-pointer.
`reduced` is at most the row's reduced cost, and `room` the most that a row of its node may have.
"""

from collections.abc import Callable
from functools import cache

import polars as pl
from polars.lazyframe.group_by import LazyGroupBy

from msrdc_tab.dp.slots import slot_names

_NO_ROW = pl.lit(-1, pl.Int64)

Merge = Callable[[pl.LazyFrame, int], pl.LazyFrame]
"""What a step does with the rows that it has made, given the number of slot columns."""


def cheapest(rows: pl.LazyFrame, columns: int) -> pl.LazyFrame:
    """Group by key, min cost. The first of equal rows wins, and `made` counts the group."""
    return _by_key(rows, columns).agg(_winner())


def with_ways(rows: pl.LazyFrame, columns: int) -> pl.LazyFrame:
    """Like `cheapest`, but a row lists its `ways`: what made each of the rows of its group."""
    if "ways" in rows.collect_schema():
        return _by_key(rows, columns).agg(*_winner(), pl.col("ways").explode())
    return _by_key(rows, columns).agg(*_winner(), ways=pl.struct("left", "right", "ball", "cost"))


def leaf(nodes: pl.LazyFrame, columns: int, slot_type: pl.DataType) -> pl.LazyFrame:
    """One row: no balls, no cost, nothing offered or demanded."""
    return nodes.select(
        "node",
        *(pl.lit(0, slot_type).alias(name) for name in slot_names(columns)),
        k=pl.lit(0, pl.Int32),
        cost=pl.lit(0.0),
        reduced=pl.lit(0.0),
        left=_NO_ROW,
        right=_NO_ROW,
        ball=_NO_ROW,
    )


def introduce(rows: pl.LazyFrame, carries: pl.LazyFrame, columns: int) -> pl.LazyFrame:
    """A new vertex's slot is the best offer carried over from the other slots.

    `carries` has what each offer of a row makes of the new slots, under the row's `left`.
    """
    best = carries.group_by("left").agg(pl.col(slot_names(columns)).max())
    return rows.join(best, on="left", how="left", maintain_order="left").select(
        "node", *_merged(columns), "k", "cost", "reduced", "left", right=_NO_ROW, ball=_NO_ROW
    )


def forget(
    rows: pl.LazyFrame, choices: pl.LazyFrame, columns: int, k: int, merge: Merge = cheapest
) -> pl.LazyFrame:
    """The vertex opens a ball, pays its penalty, or pushes its demand on; then its slot goes.

    `choices` lists the options for each `case`: rows of a node that have the same options.
    """
    return (
        rows.join(choices, on="case", maintain_order="left_right")
        .filter(_affordable(k))
        .select("node", *_projected(columns), *_totals(), "left", right=_NO_ROW, ball="ball")
        .pipe(merge, columns)
    )


def join(
    left: pl.LazyFrame,
    right: pl.LazyFrame,
    columns: int,
    k: int,
    large: bool = False,
    merge: Merge = cheapest,
) -> pl.LazyFrame:
    """Pairs of rows of the two children, merged slot by slot, with k' = k1 + k2.

    This is a filtered cross join, cut into bands so that it skips most pairs that would fail. A
    right row is in one `band`. A left row comes once for each band that may hold its `partners`,
    the rows of lowest `rank`. bands.py lays them out.
    """
    return (
        left.join(right, on="band", maintain_order="left_right")
        .filter(_affordable(k), pl.col("rank") < pl.col("partners"), *_useful(columns * large))
        .select("node", *_merged(columns), *_totals(), "left", right="left_right", ball=_NO_ROW)
        .pipe(merge, columns)
    )


def down(ways: pl.LazyFrame, rows: pl.LazyFrame, target: float) -> pl.LazyFrame:
    """The way back from the root: the children's rows that lie on a plan within the target, each
    with `through`, the cost of the cheapest whole plan that uses it.

    `rows` has that for the rows of the nodes, and a way costs `extra` more than its `row`.
    """
    return (
        ways.join(rows, on="row")
        .select("left", "right", through=pl.col("through") + pl.col("extra"))
        .filter(pl.col("through") <= target)
        .unpivot(["left", "right"], index="through", value_name="child")
        .group_by("child")
        .agg(pl.col("through").min())
    )


def _by_key(rows: pl.LazyFrame, columns: int) -> LazyGroupBy:
    return rows.group_by("node", *slot_names(columns), "k", maintain_order=True)


@cache
def _affordable(k: int) -> pl.Expr:
    balls, _, reduced = _totals()
    return (balls <= k) & (reduced <= pl.col("room"))


@cache
def _useful(columns: int) -> list[pl.Expr]:
    """In a large join, a row is of use only `until` its partner's slot is so high."""
    return [
        pl.col(f"slot_{column}{one}") < pl.col(f"until_{column}{other}")
        for column in range(columns)
        for one, other in (("", "_right"), ("_right", ""))
    ]


@cache
def _totals() -> list[pl.Expr]:
    return [pl.col(name) + pl.col(f"{name}_right") for name in ("k", "cost", "reduced")]


@cache
def _merged(columns: int) -> list[pl.Expr]:
    return [pl.max_horizontal(name, f"{name}_right") for name in slot_names(columns)]


@cache
def _projected(columns: int) -> list[pl.Expr]:
    return [slot * (pl.col("going") != column) for column, slot in enumerate(_merged(columns))]


@cache
def _winner() -> list[pl.Expr]:
    followers = pl.exclude("cost", "made", "ways")
    return [pl.col("cost").min(), followers.get(pl.col("cost").arg_min()), pl.len().alias("made")]
