"""What the pictures share: a figure, and captions that stay text and keep clear of each other."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, FAINT, ACCENT = "#222222", "#b8b8b8", "#d62728"


def canvas(ax: "Axes | None", width: float, height: float) -> tuple["Figure", "Axes"]:
    """The given axes, or new ones in a figure of this many inches."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    if ax is None:
        ax = Figure(figsize=(width, height), layout="constrained").add_subplot()
    figure = ax.figure.figure
    return figure, ax


def short(label: object) -> str:
    """A label on one line, of a length that fits a picture."""
    text = "".join(c if c.isprintable() else "?" for c in str(label))
    return text if len(text) <= 20 else text[:19] + "…"


def draw_points(ax: "Axes", points: Floats, **style: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], **style)


def draw_lines(ax: "Axes", starts: Floats, ends: Floats, color: object, width: float) -> None:
    """Many segments as one line with gaps, which draws far faster than a collection."""
    for first in range(0, len(starts), 5000):  # Agg refuses a path that is too long.
        some = slice(first, first + 5000)
        points = np.stack([starts[some], ends[some], starts[some] * np.nan], axis=1).reshape(-1, 2)
        ax.plot(*points.T, color=color, linewidth=width, zorder=1, solid_capstyle="round")


def caption(ax: "Axes", captions: Iterable[tuple[Floats, str, bool]]) -> None:
    """Writes each (point, text, bold) beside its point. One that finds no room is left out."""
    ax.autoscale_view()
    ax.apply_aspect()
    taken: list[tuple[float, float, float, float]] = []
    for point, text, bold in captions:
        size = 8.5 if bold else 8
        x, y = ax.transData.transform(point) * 72 / ax.figure.dpi
        width, height, gap = 0.62 * size * len(text) + 2, size + 3, 9 if bold else 6
        for dx, dy in ((gap, 0), (-gap - width, 0), (gap, -height), (-gap - width, -height)):
            box = (x + dx, y + dy, x + dx + width, y + dy + height)
            if any(box[0] < r and w < box[2] and box[1] < t and b < box[3] for w, b, r, t in taken):
                continue
            taken.append(box)
            ax.annotate(
                text,
                (point[0], point[1]),
                (gap if dx > 0 else -gap, dy + 2),
                textcoords="offset points",
                horizontalalignment="left" if dx > 0 else "right",
                fontsize=size,
                fontweight="bold" if bold else "normal",
                color=INK,
                bbox={"facecolor": "white", "alpha": 0.75 * bold, "pad": 1, "linewidth": 0},
                parse_math=False,
                usetex=False,
                zorder=6,
            )
            break
