"""The query of each kind of node: the engine's own step, called on empty frames."""

import polars as pl

from msrdc_tab.dp import steps
from msrdc_tab.dp.slots import slot_names

_SLOT = pl.Int16()


def step_query(kind: str, columns: int, k: int) -> pl.LazyFrame:
    """The query for a tree with `columns` vertices in its largest bag, and k new balls."""
    whole, slots = pl.Int64(), dict.fromkeys(slot_names(columns), _SLOT)
    leaf = steps.leaf(pl.LazyFrame(schema={"node": whole}), columns, _SLOT)
    rows = leaf.drop("right", "ball").collect_schema()
    sums, room = {name: rows[name] for name in ("k", "cost", "reduced")}, {"room": pl.Float64()}
    match kind:
        case "introduce":
            carries = pl.LazyFrame(schema={"left": whole, **slots})
            return steps.introduce(rows.to_frame(eager=False), carries, columns)
        case "forget":
            cases = pl.LazyFrame(schema={**rows, "case": whole, **room})
            choices = {"case": whole, "going": pl.Int32(), "ball": whole, **sums, **slots}
            return steps.forget(cases, pl.LazyFrame(schema=choices), columns, k)
        case "join":
            left = pl.LazyFrame(schema={**rows, **room, "partners": pl.Int32(), "band": whole})
            right = pl.LazyFrame(schema={**rows, "rank": pl.Int32(), "band": whole})
            return steps.join(left, right, columns, k)
    return leaf
