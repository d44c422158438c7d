"""Tables as they print in a terminal and in a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import polars as pl

from msrdc_tab.model.notebook import html_table

_MOST_ROWS = 40


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """What `Tables.show` returns: one table, ready to be read."""

    title: str
    notes: Sequence[str]
    rows: pl.DataFrame
    """`row`, `at <v>` for each bag vertex v, `k` and `cost`; `penalty` if a row pays one at this
    node, and `penalties` if one has some in its cost; at the root, `proved`; and `through`
    and `reduced` if the tables have them."""

    def __repr__(self) -> str:
        return "\n".join([self.title, as_text(self.rows), *self.notes])

    def _repr_html_(self) -> str:
        more = self.rows.height - _MOST_ROWS
        rest = [f"{more:,} dearer rows are not shown. The frame .rows has all."] if more > 0 else []
        table = html_table(self.rows.head(_MOST_ROWS).rows(), self.rows.columns)
        return f"<p><b>{escape(self.title)}</b></p>{table}{_paragraphs([*rest, *self.notes])}"


def as_text(frame: pl.DataFrame) -> str:
    with pl.Config(
        tbl_formatting="ASCII_MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        tbl_cols=-1,
        tbl_rows=_MOST_ROWS,
        tbl_width_chars=-1,
        fmt_str_lengths=200,
        fmt_float="full",
    ):
        return str(frame)


def sheet_of(
    node: Mapping[str, Any], rows: pl.DataFrame, proved: list[int] | None, notes: Sequence[str]
) -> Sheet:
    """The sheet for a node and its rows, both as stored. `proved` is given at the root."""
    slots = {f"at {vertex}": _slot(place) for place, vertex in enumerate(node["bag"])}
    marks = [] if proved is None else [pl.col("k").is_in(proved).alias("proved")]
    marks += [pl.col(name) for name in ("through", "reduced") if name in rows.columns]
    if rows["penalties"].sum():
        marks.insert(0, pl.col("penalties"))
    if rows["penalty"].count():
        marks.insert(0, pl.col("penalty"))
    shown = rows.select("row", *(slot.alias(n) for n, slot in slots.items()), "k", "cost", *marks)
    step = node["kind"] if node["vertex"] is None else f"{node['kind']} {node['vertex']}"
    bag, count = ", ".join(map(str, node["bag"])), f"{rows.height:,} row{'s' * (rows.height != 1)}"
    title = f"Node {node['node']}: {step}, bag {{{bag}}}, {count}"
    return Sheet(f"{title} (the paper's table has {node['paper_rows']:,.6g})", notes, shown)


def overview_html(headline: str, notes: Sequence[str], nodes: pl.DataFrame) -> str:
    """The notebook view of `Tables`: what they are, and the largest of them."""
    text = f"<p><b>{escape(headline)}</b></p>{_paragraphs(notes)}"
    if not nodes["rows"].count():
        return text
    bag = pl.col("bag").cast(pl.List(pl.String)).list.join(", ")
    largest = nodes.drop_nulls("rows").sort("rows", descending=True, maintain_order=True).head(10)
    largest = largest.select("node", "kind", "vertex", bag, "paper_rows", "rows")
    return (
        f"{text}<p>The largest tables:</p>{html_table(largest.rows(), largest.columns)}"
        "<p>Read one with <code>.show(node)</code>, or all with <code>.write_html(path)</code>.</p>"
    )


def _slot(place: int) -> pl.Expr:
    distance = pl.col(f"distance_{place}").cast(pl.String).str.strip_suffix(".0")
    return pl.format("{} {} ({})", f"dir_{place}", f"c_{place}", distance).fill_null("none")


def _paragraphs(texts: Sequence[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)
