"""The network, with each cluster in a colour and its centre marked."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.explorer.layout import positions
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.plot.canvas import FAINT, INK, canvas, draw_lines, draw_points
from msrdc_tab.plot.captions import Caption, short, write_captions
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#bcbd22", "#17becf", "#1b2a7a", "#a0006e", "#0b6b57"),
)
_NAMED_UP_TO = 60
"""In a network of up to this many vertices, all are named and not only the centres."""
_RADII_UP_TO, _STARS_UP_TO = 60, 150
"""Up to so many stars, a caption has room for the radius; and each star has room for a caption."""


def clusters(instance: Instance, result: Result, *, ax: "Axes | None" = None) -> "Figure":
    """Draws each client in the colour of its facility, and each facility as a star.

    An uncovered client is a cross.
    Vertices stand on their coordinates where they have them, and otherwise by their distances.
    """
    network = indexed(instance).network
    if not isinstance(result, Result):
        raise InputError(f"expected the Result of solve, not a {type(result).__name__}")
    centres = network.vertices(result.balls["facility"], "the result")
    clients = network.vertices(result.assignment["client"], "the result")
    ball_at, cluster = np.full(network.size, -1), np.full(network.size, -1)
    ball_at[centres] = np.arange(len(centres))
    cluster[clients] = ball_at[network.vertices(result.assignment["facility"], "the result")]
    figure, ax = canvas(ax, *((9, 7) if network.size <= 500 else (12, 9)))
    xy, tails, heads = positions(network), network.tails, network.heads
    palette = _colouring(xy[centres], cluster[tails], cluster[heads])
    colour = np.append(palette, -1)[cluster]
    area = float(np.clip(1400 / max(network.size, 1) ** 0.65, 0.6, 55))
    width = float(np.clip(area**0.5 / 3.5, 0.3, 1.6))
    within = np.where(cluster[tails] == cluster[heads], colour[tails], -1)
    for number, shade in enumerate((FAINT, *_COLOURS), start=-1):
        draw_lines(ax, xy[tails[within == number]], xy[heads[within == number]], shade, width)
        size = area if number >= 0 else area / 3
        draw_points(ax, xy[colour == number], s=size, color=shade, linewidths=0, zorder=2)
    if result.uncovered.height:
        left = xy[network.vertices(result.uncovered["client"], "the result")]
        style = {"marker": "x", "color": INK, "linewidths": max(width, 0.6), "zorder": 3}
        draw_points(ax, left, s=max(area, 6), label="uncovered", **style)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)
    shades = [_COLOURS[number] for number in palette]
    sizes = _star_sizes(xy[centres], xy)
    draw_points(ax, xy[centres], s=sizes, c=shades, marker="*", edgecolors=INK, zorder=4)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    ax.set_title(_title(result))
    radii, names = result.balls["radius"].to_numpy(), []
    named = np.argsort(-radii, kind="stable")[:_STARS_UP_TO]
    for ball in named.tolist():
        suffix = f" (r = {radii[ball]:.6g})" if len(centres) <= _RADII_UP_TO else ""
        text = short(network.labels[centres[ball]]) + suffix
        names.append(Caption(xy[centres[ball]], text, True, shades[ball]))
    if network.size <= _NAMED_UP_TO:
        others = np.flatnonzero(ball_at < 0).tolist()
        names += [Caption(xy[v], short(network.labels[v]), False) for v in others]
    write_captions(ax, names, xy[centres[named]])
    return figure


def _star_sizes(stars: Floats, points: Floats) -> Floats:
    """The area of each star. Stars that stand close are small, so that none hides another."""
    full = float(np.clip(8000 / max(len(stars), 1), 30, 260))
    if len(stars) < 2:
        return np.full(len(stars), full)
    apart = np.asarray(KDTree(stars).query(stars, [2])[0])[:, 0]
    on_paper = 700 * apart / (np.ptp(points, axis=0).max() or 1)  # Roughly, in points.
    return np.asarray(np.clip(on_paper**2, min(full, 60), full))


def _colouring(centres: Floats, one: Ints, other: Ints) -> Ints:
    """A colour for each cluster: the one whose clusters lie farthest off, and not next to it."""
    touching: list[list[int]] = [[] for _ in centres]
    border = (one != other) & (one >= 0) & (other >= 0)
    for pair in set(zip(one[border].tolist(), other[border].tolist(), strict=True)):
        touching[max(pair)].append(min(pair))
    colours = np.zeros(len(centres), np.int64)
    for cluster, centre in enumerate(centres):
        room, recent = np.full(len(_COLOURS), np.inf), slice(max(0, cluster - 500), cluster)
        np.minimum.at(room, colours[recent], np.hypot(*(centres[recent] - centre).T))
        room[colours[touching[cluster]]] = -1
        colours[cluster] = room.argmax()
    return colours


def _title(result: Result) -> str:
    if result.cost is None:
        return f"{result.status}: no solution"
    count = result.balls.height
    title = f"{result.status}: cost {result.cost:,.10g} with {count:,} ball{'s' * (count != 1)}"
    if count > _STARS_UP_TO:
        title += f" (the {_STARS_UP_TO} largest are named)"
    if left := result.uncovered.height:
        title += f" and {left:,} uncovered client{'s' * (left != 1)}"
    return title + (f", gap {result.gap:.2%}" if result.status == "limit" else "")
