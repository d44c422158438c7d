"""Dropping rows that another row of the same table beats.

A row is beaten by one with every slot at least as good, no more balls and no higher cost:
whatever completes the first to a solution completes the second to one that is no dearer.
"""

from functools import cache

import numpy as np
import polars as pl

from msrdc_tab.dp.frames import collect, column, frame, slices
from msrdc_tab.dp.slots import worth
from msrdc_tab.model.arrays import Bools, Floats, Ints, Words, firsts, ranks
from msrdc_tab.model.watch import Watch

_BLOCK = 128
"""How many rows of a table are settled among themselves at once."""


def undominated(node: Ints, slots: Ints, k: Ints, cost: Floats, watch: Watch) -> Ints:
    """The positions of the rows that no other beats, by node and then cost."""
    merits = np.vstack([worth(slots), -k])
    # In this order a row can only be beaten by an earlier one, so cost needs no comparing.
    order = np.lexsort((-merits.sum(axis=0), cost, node))
    node = node[order]
    if firsts(node).all():
        return order
    words, guards = _packed(merits[:, order])
    rest = frame(node=node, place=np.arange(len(node)), **words)
    alive = np.ones(len(node), np.bool_)
    while rest.height:
        leading = ranks(column(rest, "node")) < _BLOCK
        if leading.all():
            _strike(alive, rest, rest, guards, watch)
            break
        head, rest = rest[np.flatnonzero(leading)], rest[np.flatnonzero(~leading)]
        _strike(alive, head, head, guards, watch)
        _strike(alive, rest, _living(head, alive), guards, watch)
        rest = _living(rest, alive)
    return order[alive]


def _living(rows: pl.DataFrame, alive: Bools) -> pl.DataFrame:
    return rows[np.flatnonzero(alive[column(rows, "place")])]


def _strike(
    alive: Bools, rows: pl.DataFrame, rivals: pl.DataFrame, guards: tuple[int, ...], watch: Watch
) -> None:
    """Marks each row that an earlier rival beats as not alive."""
    node, rival_node = column(rows, "node"), column(rivals, "node")
    pairs = np.searchsorted(rival_node, node, "right") - np.searchsorted(rival_node, node)
    for part in slices(pairs):
        watch.check()
        query = rows[part].lazy().join(rivals.lazy(), on="node").filter(_beaten(guards))
        alive[column(collect(query.select("place")), "place")] = False


@cache
def _beaten(guards: tuple[int, ...]) -> pl.Expr:
    """Subtracting packed words clears a field's guard bit exactly if the rival is worse there."""
    test = pl.col("place_right") < pl.col("place")
    for i, bits in enumerate(guards):
        guard = pl.lit(bits, pl.UInt64)
        test &= ((pl.col(f"word_{i}_right") | guard) - pl.col(f"word_{i}")) & guard == guard
    return test


def _packed(merits: Ints) -> tuple[dict[str, Words], tuple[int, ...]]:
    """The merits as bit fields of a few words, each field under a guard bit; and those bits.

    The self-join then copies one or two columns for a pair of rows, not one for each slot.
    """
    merits = merits - merits.min(axis=1, keepdims=True)
    merits = merits[merits.any(axis=1)]
    bits = int(merits.max(initial=0)).bit_length() + 1
    shifts = np.arange(64 // bits, dtype=np.uint64) * np.uint64(bits)
    guard = sum(1 << (shift + bits - 1) for shift in shifts.tolist())
    words: dict[str, Words] = {}
    for start in range(0, len(merits), len(shifts)):
        fields = merits[start : start + len(shifts)].astype(np.uint64)
        words[f"word_{len(words)}"] = (fields << shifts[: len(fields), None]).sum(axis=0)
    return words, (guard,) * len(words)
