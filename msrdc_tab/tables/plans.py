"""The query of each kind of node: the engine's own step, called on empty frames."""

import math

import polars as pl

from msrdc_tab.dp import steps
from msrdc_tab.dp.slots import slot_names

_SLOT = pl.Int16()


def step_query(kind: str, columns: int, k: int) -> pl.LazyFrame:
    """The query for a tree with `columns` vertices in its largest bag, and k new balls."""
    whole, slots = pl.Int64(), dict.fromkeys(slot_names(columns), _SLOT)
    leaf = steps.leaf(pl.LazyFrame(schema={"node": whole}), columns, _SLOT)
    rows = leaf.drop("right", "ball").collect_schema()
    sums = {name: rows[name] for name in ("k", "cost", "excess")}
    match kind:
        case "introduce":
            carry = {"node": whole, "offer": _SLOT, **slots, "column": pl.String()}
            return steps.introduce(rows.to_frame(eager=False), pl.LazyFrame(schema=carry), columns)
        case "forget":
            cases = pl.LazyFrame(schema={**rows, "case": whole})
            choices = {"case": whole, "going": pl.Int32(), "ball": whole, **sums, **slots}
            return steps.forget(cases, pl.LazyFrame(schema=choices), columns, k, math.inf)
        case "join":
            left, right = pl.LazyFrame(schema=rows), pl.LazyFrame(schema=rows)
            return steps.join(left, right, columns, k, math.inf)
    return leaf
