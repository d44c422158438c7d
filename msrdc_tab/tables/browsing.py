"""What the explorer's page is given. A vertex is its position, and a frame is its columns."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import EXACT, Floats, Ints, spans
from msrdc_tab.base.network import Network, simple_edges
from msrdc_tab.explorer.layout import positions, tree_positions
from msrdc_tab.tables.labels import Labels
from msrdc_tab.tables.manifest import Manifest
from msrdc_tab.tables.notes import notes_on
from msrdc_tab.tables.rows import Rows

Columns = dict[str, Any]


def page_content(
    manifest: Manifest, frames: Mapping[str, pl.DataFrame], rows: Rows, labels: Labels, most: int
) -> dict[str, Any]:
    """All that the page shows, with about `most` rows at most."""
    notes, total = notes_on(manifest, frames), sum(manifest["parts"])
    if total <= most:
        kept = rows.between(0, total)
    else:
        kept, quota = _excerpt(frames, rows, most)
        if kept.height < total:
            cheapest = "cheapest row" if quota == 1 else f"{quota:,} cheapest rows"
            notes.append(
                f"The tables have {total:,} rows, more than this page's limit of {most:,}. "
                f"It keeps {kept.height:,}: the result's rows, each node's {cheapest}, and the "
                "rows that those came from. To keep more, raise --max-rows (max_rows in Python)."
            )
    return {
        "manifest": manifest,
        "digits": _digits(frames),
        "notes": notes,
        **_network(frames["vertices"], frames["edges"], labels),
        "nodes": _nodes(frames["nodes"], labels),
        **_rows(kept, labels),
        "trace": frames["trace"].sort("node")["row"].to_list(),
        "alternatives": _alternatives(frames, labels) if "sites" in frames else None,
    }


def _alternatives(frames: Mapping[str, pl.DataFrame], labels: Labels) -> dict[str, Any]:
    """The sites with their figures, and the balls of the optimum and of each numbered plan."""

    def by_vertex(frame: pl.DataFrame) -> pl.DataFrame:
        return frame.with_columns(vertex=labels.vertices(frame["facility"])).drop("facility")

    def balls(plan: pl.DataFrame) -> list[Columns]:
        largest_first = by_vertex(plan).sort("radius", descending=True, maintain_order=True)
        return largest_first.select("vertex", distance="radius").to_dicts()

    sites, plans = by_vertex(frames["sites"]), frames["plans"].drop_nulls("facility")
    existing = frames["vertices"]["existing"].gather(sites["vertex"])
    return {
        "sites": sites.with_columns(existing).to_dicts(),
        "optimum": balls(frames["balls"]),
        "plans": {n: balls(plan) for (n,), plan in plans.group_by("plan", maintain_order=True)},
    }


def _digits(frames: Mapping[str, pl.DataFrame]) -> str | None:
    """The result's cost, if it is a sum of whole numbers that a float may have rounded."""
    terms = [*frames["balls"]["cost"], *frames["vertices"].filter("uncovered")["penalty"]]
    is_long = EXACT <= sum(terms) < 1e21 and all(term.is_integer() for term in terms)
    return str(sum(map(int, terms))) if is_long else None


def _excerpt(frames: Mapping[str, pl.DataFrame], rows: Rows, most: int) -> tuple[pl.DataFrame, int]:
    """The traced rows and a quota of each node's cheapest, with all that they came from.

    The quota is at least 1, so that no table looks empty.
    """
    first, count = (frames["nodes"][name].fill_null(0).to_numpy() for name in ("first_row", "rows"))
    quotas = range(1, int(count.max()) + 1)
    quota = max(1, bisect_right(quotas, most, key=lambda each: np.minimum(count, each).sum()))
    while True:
        cheapest = spans(first, np.minimum(count, quota)).tolist()
        kept = rows.behind([*frames["trace"]["row"], *cheapest])
        if kept.height <= most or quota == 1:
            return kept, quota
        quota = max(1, int(0.9 * quota * most / kept.height))


def _network(vertices: pl.DataFrame, edges: pl.DataFrame, labels: Labels) -> dict[str, Any]:
    tails, heads = labels.vertices(edges["u"]), labels.vertices(edges["v"])
    known = vertices["x", "y"].to_numpy() if "x" in vertices.columns else None
    drawn = simple_edges(tails, heads, edges["weight"].to_numpy())
    network = Network(range(vertices.height), *drawn, known)
    is_client, is_site = vertices["client"].to_numpy(), vertices["facility"].to_numpy()
    has_detours = np.isin(heads, tails).any()
    return {
        "two_sided": not (has_detours or is_client[tails].any() or is_site[heads].any()),
        "vertices": {
            "label": labels.stored.cast(pl.String).to_list(),
            "working": vertices["working_client"].cast(pl.Int8).to_list(),
            **_points(positions(network)),
        },
        "edges": {
            "u": tails.tolist(),
            "v": heads.tolist(),
            **edges["weight", "units"].to_dict(as_series=False),
        },
    }


def _nodes(nodes: pl.DataFrame, labels: Labels) -> Columns:
    members = iter(labels.vertices(nodes["bag"].explode().drop_nulls()).tolist())
    dropped = nodes.select("^dropped_.*$").rename(lambda name: name.removeprefix("dropped_"))
    return {
        **nodes["kind", "parent", "rows"].to_dict(as_series=False),
        "vertex": labels.vertices(nodes["vertex"]).tolist(),
        "bag": [[next(members) for _ in range(size)] for size in nodes["bag"].list.len()],
        "dropped": dropped.to_dict(as_series=False),
        **_if_known(nodes, "paper_rows", "counts_exact"),
        **_points(tree_positions(nodes["parent"].fill_null(-1).to_numpy())),
    }


def _rows(rows: pl.DataFrame, labels: Labels) -> dict[str, Any]:
    """The rows, and for each place in a bag its distinct slots, which the rows refer to."""
    slots, chosen = [], []
    for place in range(sum(name.startswith("dir_") for name in rows.columns)):
        own = rows.select(**{name: f"{name}_{place}" for name in ("dir", "c", "distance")})
        distinct = own.unique(maintain_order=True).with_row_index()
        numbered = own.join(distinct, own.columns, nulls_equal=True, maintain_order="left")
        chosen.append(numbered["index"].to_list())
        vertex = pl.Series("c", labels.vertices(distinct["c"]))
        slots.append(distinct.select("dir", vertex, "distance").to_dicts())
    plain = rows["row", "node", "k", "cost", "radius", "ball_cost", "left_row", "right_row"]
    facility = labels.vertices(rows["facility"]).tolist()
    columns = {**plain.to_dict(as_series=False), "facility": facility, "slot": chosen}
    rounded = rows.with_columns(pl.col("^reduced$").round(9).round_sig_figs(10))
    columns |= _if_known(rounded, "through", "reduced")
    paying = rows.select("row", "penalty").drop_nulls().rows()  # Few rows do, if any.
    return {"rows": columns, "penalties": paying, "slots": slots}


def _if_known(frame: pl.DataFrame, *names: str) -> Columns:
    """Those of some columns that this export has values for. JSON has no infinity."""
    known = [column for column in frame if column.name in names and column.count()]
    finite = pl.DataFrame(known).with_columns(
        pl.col(pl.Float64).replace(np.inf, None).fill_nan(None)
    )
    return finite.to_dict(as_series=False)


def _points(xy: Floats) -> Columns:
    """Whole numbers up to a million, which are short to write and fine enough to zoom into."""
    if len(xy):
        xy = (xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1)
    whole: Ints = np.rint(xy * 1e6).astype(np.int64)
    return {"x": whole[:, 0].tolist(), "y": whole[:, 1].tolist()}
