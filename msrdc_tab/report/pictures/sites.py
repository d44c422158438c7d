"""How a picture tells the sites apart: new, standing, closing, and those of other options."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.report.columns import appended_column, site_names
from msrdc_tab.report.coverage import Coverage, site_vertices
from msrdc_tab.report.pictures.canvas import COLOURS, INK, draw_points, site_colours
from msrdc_tab.report.pictures.captions import short
from msrdc_tab.report.places import length_name
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AREAS = {"X": 0.45, "D": 0.25, "s": 0.3, "*": 1}
"""Each marker's size, as a share of a star's."""
_NO_UNIT = re.compile(r"(weight|length|len|distance|dist|cost|time|duration|w|d|\d+)?", re.I)


def site_marks(coverage: Coverage) -> pl.DataFrame:
    """A row for each site to draw: its `vertex`, `colour`, `marker` and `caption`, whether it
    `is_open`, and `lon` and `lat` if there are such."""
    sites, role = coverage.sites, pl.col("role")
    vertices = site_vertices(coverage)
    is_option = role == "option"
    stays = (
        pl.lit(False) if coverage.before is None else appended_column(sites, "change") == "stays"
    )
    marker = pl.when(is_option).then(pl.lit("D")).when(role == "closed").then(pl.lit("X"))
    caption = pl.lit(pl.Series([short(name, 32) for name in site_names(sites)], dtype=pl.String))
    if (sites["role"] == "option").any():
        numbered = pl.format("option {}: {}", pl.lit(appended_column(sites, "option")), caption)
        caption = pl.when((role == "closed") | stays).then(caption).otherwise(numbered)
    marks = sites.select(
        "^(lon|lat)$",
        vertex=pl.Series(vertices),
        colour=pl.Series(COLOURS).gather(site_colours(vertices)),
        marker=marker.when(stays).then(pl.lit("s")).otherwise(pl.lit("*")),
        caption=caption,
        is_open=role == "facility",
        is_drawn=~(is_option & stays),
    )
    return marks.filter("is_drawn")


def draw_sites(ax: "Axes", marks: pl.DataFrame, places: Floats, areas: Floats) -> None:
    colours = marks["colour"].to_numpy()
    for marker, share in _AREAS.items():
        mine = (marks["marker"] == marker).to_numpy()
        if mine.any() or marker in "s*":
            style = {"marker": marker, "edgecolors": INK, "linewidths": 0.8, "zorder": 4}
            draw_points(ax, places[mine], s=areas[mine] * share, c=colours[mine].tolist(), **style)


def draw_legend(ax: "Axes", marks: pl.DataFrame, leaves_out: bool, served: str = "") -> None:
    from matplotlib.lines import Line2D

    shown = {*marks["marker"], *(["x"] if leaves_out else [])}
    words = {
        "*": "new facility" if shown & {"s", "X"} else "facility",
        "s": "existing facility",
        "X": "facility that closes",
        "D": "new in another option",
        "x": "left out",
    }
    style: dict[str, Any] = {"ls": "", "mfc": "white", "mec": INK}
    handles = [
        Line2D([], [], marker=marker, ms=13 if marker == "*" else 7, label=label, **style)
        for marker, label in words.items()
        if marker in shown
    ]
    if served:
        handles.append(Line2D([], [], marker="o", ms=5, color=COLOURS[0], label=served))
    ax.legend(handles=handles, loc="upper right", bbox_to_anchor=(1, 0), ncols=2, frameon=False)


def standard(instance: Instance, result: Result, unit: str | None) -> str:
    """Such as " within 240 seconds": how far the open facilities reach at most."""
    radii = result.balls["radius"].to_numpy()
    if not len(radii):
        return ""
    data = indexed(instance)
    centres = data.network.vertices(result.balls["facility"], "facilities")
    largest = np.broadcast_to(data.costs.max_radius, data.network.size)[centres]
    reaches = np.where(largest < np.inf, np.maximum(largest, radii), radii)
    unit = unit or length_name(data.network) or ""
    text = f"{reaches.max():,.6g} {'units of length' if _NO_UNIT.fullmatch(unit) else short(unit)}"
    is_same = reaches.min() == reaches.max()
    return f" within {text}" if is_same else f" within at most {text}"
