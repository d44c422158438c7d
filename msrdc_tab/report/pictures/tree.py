"""The decomposition, with the size of each table and the optimum's way through them."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.explorer.layout import tree_positions
from msrdc_tab.report.pictures.canvas import ACCENT, FAINT, INK, canvas, draw_lines, draw_points
from msrdc_tab.report.pictures.captions import Caption, short, write_captions
from msrdc_tab.tables import Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = {"leaf": "s", "introduce": "^", "forget": "v", "join": "o"}
_SHADES = ["#b5dd8a", "#35b779", "#26828e", "#3e4989", "#2b0136"]
_NAMED_UP_TO = 40
"""In a tree of up to this many nodes, each shows its bag, its rows and its traced cost."""
_STARS_UP_TO = 60
"""This many of the balls are named."""


def decomposition(tables: Tables, *, ax: "Axes | None" = None) -> "Figure":
    """Draws the tree with its root on top, and each node in a colour and size for its rows.

    A star marks where the optimum opens a ball, and a red line carries it up to the root.
    A cross marks where it pays a client's penalty.
    """
    if not isinstance(tables, Tables):
        raise InputError(
            f"expected Tables, not {type(tables).__name__}: "
            "solve with keep_tables=True and pass result.tables"
        )
    figure, ax = canvas(ax, *((9, 6.5) if len(tables) <= 300 else (13, 8)))
    ax.set_axis_off()
    ax.set_title(repr(tables).removeprefix("Tables(")[:-1].replace(": ", "\n"), fontsize=10)
    if not len(tables):
        return figure
    nodes, trace = tables.nodes, tables.trace()
    parent = nodes["parent"].fill_null(-1).to_numpy()
    xy = tree_positions(parent)
    opened = np.flatnonzero(trace["radius"].is_not_null().to_numpy())
    carrying = np.flatnonzero(trace["k"].to_numpy()[:-1] > 0)
    paying = np.flatnonzero(trace["penalty"].is_not_null().to_numpy())
    area = float(np.clip(16_000 / len(tables), 5, 110))
    _draw_edges(ax, xy, parent, np.arange(len(parent) - 1), FAINT, min(1.0, area / 15))
    _draw_edges(ax, xy, parent, carrying, ACCENT, 1.6)
    _draw_nodes(ax, xy, nodes, area)
    star = max(1.8 * area, float(np.clip(4000 / max(len(opened), 1), 25, 130)))
    draw_points(ax, xy[opened], s=star, marker="*", color=ACCENT, edgecolors=INK, lw=0.5, zorder=5)
    if len(paying):
        draw_points(ax, xy[paying], s=0.7 * star, marker="x", color=INK, lw=1.2, zorder=5)
    _draw_legend(ax, traced=trace.height > 0, paying=len(paying) > 0)
    ax.update_datalim([(-0.4, 0.5), (xy[:, 0].max() + 0.9, 0.5)])
    captions = [Caption(xy[at], text, bold) for at, text, bold in _captions(nodes, trace, opened)]
    write_captions(ax, captions, xy[opened[:_STARS_UP_TO]])
    return figure


def _draw_edges(ax: "Axes", xy: Floats, parent: Ints, nodes: Ints, shade: str, size: float) -> None:
    corners = np.column_stack([xy[nodes, 0], xy[parent[nodes], 1]])
    draw_lines(ax, xy[nodes], corners, shade, size)
    draw_lines(ax, corners, xy[parent[nodes]], shade, size)


def _draw_nodes(ax: "Axes", xy: Floats, nodes: pl.DataFrame, area: float) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, LogNorm
    from matplotlib.ticker import LogLocator, NullFormatter

    rows, kind = nodes["rows"].fill_null(0).to_numpy(), nodes["kind"].to_numpy()
    most = max(int(rows.max()), 10)
    shades = ScalarMappable(LogNorm(1, most), LinearSegmentedColormap.from_list("rows", _SHADES))
    sizes = area * 0.5 + max(area * 0.7, 30) * (np.log(np.maximum(rows, 1)) / np.log(most)) ** 2
    for name, marker in _MARKERS.items():
        full = np.flatnonzero((kind == name) & (rows > 0))
        full = full[np.argsort(rows[full])]
        colours = shades.to_rgba(rows[full]) if len(full) else None
        draw_points(ax, xy[full], s=sizes[full], c=colours, marker=marker, lw=0, zorder=3)
        empty = xy[(kind == name) & (rows == 0)]
        draw_points(ax, empty, s=area / 2, color="white", edgecolors=FAINT, marker=marker, zorder=2)
    bar = ax.figure.colorbar(shades, ax=ax, label="rows in the table", shrink=0.6, format="{x:,g}")
    bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if most <= 1000 else (1,)))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _draw_legend(ax: "Axes", *, traced: bool, paying: bool) -> None:
    from matplotlib.lines import Line2D

    keys = [Line2D([], [], color="grey", ls="", marker=m, label=k) for k, m in _MARKERS.items()]
    if traced:
        keys.append(Line2D([], [], color=ACCENT, ls="", marker="*", ms=11, label="opens a ball"))
        keys.append(Line2D([], [], color=ACCENT, label="traced rows with balls"))
    if paying:
        keys.append(Line2D([], [], color=INK, ls="", marker="x", label="pays a penalty"))
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=7,
        fontsize=8,
        frameon=False,
    )


def _captions(
    nodes: pl.DataFrame, trace: pl.DataFrame, opened: Ints
) -> list[tuple[int, str, bool]]:
    """Each (node, text, bold), in the order of their claim to room."""
    balls = [
        (node, f"{short(trace['facility'][node])} (r = {trace['radius'][node]:.6g})", True)
        for node in opened[:_STARS_UP_TO].tolist()
    ]
    rows = nodes["rows"].fill_null(0)
    if nodes.height > _NAMED_UP_TO:
        largest = int(rows.to_numpy().argmax())
        return [(largest, f"node {largest}: {rows[largest]:,} rows", True), *balls]
    texts = []
    for node, bag in enumerate(nodes["bag"].to_list()):
        text = (
            f"{node} {{{', '.join(map(short, bag))}}}: {rows[node]:,} row{'s' * (rows[node] != 1)}"
        )
        if trace.height and (trace["k"][node] or trace["cost"][node]):
            text += f", k = {trace['k'][node]} for {trace['cost'][node]:.6g}"
        texts.append((node, text, False))
    return [*texts, *balls]
