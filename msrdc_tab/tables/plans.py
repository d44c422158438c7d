"""The query of each kind of node: the engine's own step, called on empty frames."""

import polars as pl

from msrdc_tab.dp import steps
from msrdc_tab.dp.slots import slot_names

_SLOT = pl.Int16()


def step_query(kind: str, columns: int, k: int, target: float | None) -> pl.LazyFrame:
    """The query for a tree with `columns` vertices in its largest bag, and k new balls. Only tables
    within a margin have a `target`, and the kind "down"."""
    merge = steps.cheapest if target is None else steps.with_ways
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
            return steps.forget(cases, pl.LazyFrame(schema=choices), columns, k, merge)
        case "down" if target is not None:
            ways = dict.fromkeys(("row", "left", "right"), whole) | {"extra": pl.Float64()}
            above = {"row": whole, "through": pl.Float64()}
            return steps.down(pl.LazyFrame(schema=ways), pl.LazyFrame(schema=above), target)
        case "join":
            left = pl.LazyFrame(schema={**rows, **room, "partners": pl.Int32(), "band": whole})
            right = pl.LazyFrame(schema={**rows, "rank": pl.Int32(), "band": whole})
            return steps.join(left, right, columns, k, merge=merge)
    return leaf
