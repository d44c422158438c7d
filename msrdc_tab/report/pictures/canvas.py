"""What the pictures share: a figure, its colours, and quick ways to draw many things."""

from typing import TYPE_CHECKING, Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, FAINT, ACCENT = "#222222", "#b8b8b8", "#d62728"
_STRONG = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#bcbd22", "#17becf", "#1b2a7a", "#a0006e", "#0b6b57"),
    *("#f2b701", "#7fb8f0", "#5c2d91", "#8fd175", "#fa8072", "#6b6b00", "#e619d6"),
)
"""Their number is a prime, so that vertices at regular steps do not share one."""
_PALE = tuple(
    "#" + bytes((part + 255) // 2 for part in bytes.fromhex(c[1:])).hex() for c in _STRONG
)
COLOURS = _STRONG + _PALE


def canvas(ax: "Axes | None", width: float, height: float) -> tuple["Figure", "Axes"]:
    """The given axes, or new ones in a figure of this many inches."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    if ax is None:
        ax = Figure(figsize=(width, height), layout="constrained").add_subplot()
    figure = ax.figure.figure
    return figure, ax


def draw_points(ax: "Axes", points: Floats, **style: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], **style)


def draw_lines(ax: "Axes", starts: Floats, ends: Floats, color: object, width: float) -> None:
    """Many segments as one line with gaps, which draws far faster than a collection."""
    for first in range(0, len(starts), 5000):  # Agg refuses a path that is too long.
        some = slice(first, first + 5000)
        points = np.stack([starts[some], ends[some], starts[some] * np.nan], axis=1).reshape(-1, 2)
        ax.plot(*points.T, color=color, linewidth=width, zorder=1, solid_capstyle="round")


def site_colours(vertices: Ints) -> Ints:
    """A site's colour depends on nothing but its vertex, so it is the same in every picture."""
    return vertices % len(_STRONG)


def colouring(centres: Ints, one: Ints, other: Ints) -> Ints:
    """The `site_colours`, but paler for a cluster that touches an earlier one of its colour.
    Each edge runs from the cluster in `one` to that in `other`."""
    colours = site_colours(centres)
    border = (one != other) & (one >= 0) & (other >= 0)
    one, other = one[border], other[border]
    colours[np.unique(np.maximum(one, other)[colours[one] == colours[other]])] += len(_STRONG)
    return colours
