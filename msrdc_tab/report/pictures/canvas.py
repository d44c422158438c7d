"""What the pictures share: a figure, its colours, and quick ways to draw many things."""

from typing import TYPE_CHECKING, Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, FAINT, ACCENT = "#222222", "#b8b8b8", "#d62728"
COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#bcbd22", "#17becf", "#1b2a7a", "#a0006e", "#0b6b57"),
)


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


def colouring(centres: Floats, one: Ints, other: Ints) -> Ints:
    """A colour for each cluster: the one whose clusters lie farthest off, and not next to it."""
    touching: list[list[int]] = [[] for _ in centres]
    border = (one != other) & (one >= 0) & (other >= 0)
    for pair in set(zip(one[border].tolist(), other[border].tolist(), strict=True)):
        touching[max(pair)].append(min(pair))
    colours = np.zeros(len(centres), np.int64)
    for cluster, centre in enumerate(centres):
        room, recent = np.full(len(COLOURS), np.inf), slice(max(0, cluster - 500), cluster)
        np.minimum.at(room, colours[recent], np.hypot(*(centres[recent] - centre).T))
        room[colours[touching[cluster]]] = -1
        colours[cluster] = room.argmax()
    return colours
