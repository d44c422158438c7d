"""What changes between the tables of two runs."""

from dataclasses import dataclass
from html import escape

import polars as pl

from msrdc_tab.model.notebook import html_table
from msrdc_tab.tables.sheets import as_text

_CHANGES = ("added", "lost", "changed")
_NOISE = 1e-12
"""Costs this close, relatively, differ only by the order in which they were added."""


@dataclass(frozen=True, eq=False, repr=False)
class Diff:
    """What `Tables.diff` returns. Columns that start with `other_` are the second run's."""

    same_decomposition: bool
    compared: int
    """How many nodes both runs have a table for: with the same step, bag and inside."""
    tables: pl.DataFrame
    """Those that differ: `node`, `other_node`, `kind`, `vertex`, and how many rows were `added`,
    `lost` and `changed` in cost."""
    rows: pl.DataFrame
    """Those rows: `node`, `other_node`, `change`, `slots`, `k`, `cost`, `other_cost`, `row` and
    `other_row`."""

    @property
    def headline(self) -> str:
        counts = ", ".join(f"{self.tables[change].sum():,} {change}" for change in _CHANGES)
        found = f"{self.tables.height:,} of {self.compared:,} tables differ. Rows: {counts}."
        if self.same_decomposition:
            return found
        return (
            "The decompositions differ, so only nodes with the same step, bag and inside are "
            "compared. To compare all, solve in one of the full modes, and give the second run "
            f"the first one's tables as its decomposition.\n{found}"
        )

    def __repr__(self) -> str:
        return self.headline + (f"\n{as_text(self.tables)}" if self.tables.height else "")

    def _repr_html_(self) -> str:
        shown = self.tables.head(40)
        return f"<p>{escape(self.headline)}</p>{html_table(shown.rows(), shown.columns)}"


def diff_of(
    nodes: pl.DataFrame, rows: pl.DataFrame, other_nodes: pl.DataFrame, other_rows: pl.DataFrame
) -> Diff:
    own, other = _identified(nodes), _identified(other_nodes)
    is_same = own.drop("rows").equals(other.drop("rows"))
    key = ["node"] if is_same else ["kind", "vertex", "bag", "inside"]
    pairs = (
        own.drop_nulls("rows")
        .unique(key, keep="first")
        .join(
            other.drop_nulls("rows").unique(key, keep="first").select(*key, other_node="node"),
            on=key,
            nulls_equal=True,
        )
        .select("node", "other_node")
    )
    theirs = other_rows.rename({name: f"other_{name}" for name in ("node", "row", "cost")})
    is_changed = ~pl.col("cost").is_close(pl.col("other_cost"), rel_tol=_NOISE)
    change = (
        pl.when(pl.col("row").is_null())
        .then(pl.lit("added"))
        .when(pl.col("other_row").is_null())
        .then(pl.lit("lost"))
        .when(is_changed)
        .then(pl.lit("changed"))
    )
    changes = (
        rows.join(pairs, on="node")
        .join(
            theirs.join(pairs, on="other_node"),
            [*pairs.columns, "slots", "k"],
            "full",
            coalesce=True,
        )
        .with_columns(change=change)
        .drop_nulls("change")
        .select(
            "node", "other_node", "change", "slots", "k", "cost", "other_cost", "row", "other_row"
        )
        .sort("node", "row", "other_row", nulls_last=True)
    )
    tables = (
        changes.group_by("node", "other_node")
        .agg((pl.col("change") == name).sum().cast(pl.Int64).alias(name) for name in _CHANGES)
        .join(nodes.select("node", "kind", "vertex"), on="node")
        .select("node", "other_node", "kind", "vertex", *_CHANGES)
        .sort("node")
    )
    return Diff(is_same, pairs.height, tables, changes)


def _identified(nodes: pl.DataFrame) -> pl.DataFrame:
    """The nodes with their labels as text, and with a hash of each one's inside."""
    vertex = pl.col("vertex").cast(pl.String)
    forgotten = nodes.select(pl.when(kind="forget").then(vertex.hash()).otherwise(0))
    inside = forgotten.to_series().to_list()
    for node, parent in nodes.select("node", "parent").drop_nulls().iter_rows():
        inside[parent] ^= inside[node]
    bag = pl.col("bag").cast(pl.List(pl.String))
    shown = nodes.select("node", "parent", "kind", vertex, bag, "rows")
    return shown.with_columns(inside=pl.Series(inside, dtype=pl.UInt64))
