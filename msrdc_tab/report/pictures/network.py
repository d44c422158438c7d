"""The network, with each cluster in a colour and its centre marked."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial import KDTree

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.explorer.layout import positions
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.report.coverage import Coverage, has_plan
from msrdc_tab.report.pictures.canvas import (
    COLOURS,
    FAINT,
    INK,
    canvas,
    colouring,
    draw_lines,
    draw_points,
)
from msrdc_tab.report.pictures.captions import Caption, short, write_captions
from msrdc_tab.report.pictures.map import draw_map
from msrdc_tab.report.pictures.sites import draw_legend, draw_sites, site_marks, standard
from msrdc_tab.report.places import flattened, is_located, middle, vertex_degrees
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED_UP_TO = 60
"""In a network of up to this many vertices, all are named and not only the centres."""
_MAP_ABOVE = 500
"""A larger network is taken for streets. A smaller one has arrows on its one-way edges."""
_RADII_UP_TO, _STARS_UP_TO = 60, 150
"""Up to so many stars, a caption has room for the radius; and each star has room for a caption."""


def clusters(
    instance: Instance,
    result: Result,
    *,
    ax: "Axes | None" = None,
    today: Any = None,
    others: Sequence[Result] = (),
    unit: str | None = None,
) -> "Figure":
    """Draws each client in the colour of its facility, and each facility as a star.

    An uncovered client is a cross. Points, and streets with coordinates, are drawn as a map.
    Otherwise vertices stand on their positions where they have them, or else by their distances.
    `today` and `others` are those of `Coverage`, and `unit` is what to call the unit of length.
    """
    network = indexed(instance).network
    if not isinstance(result, Result):
        raise InputError(f"expected the Result of solve, not a {type(result).__name__}")
    sites, homes = ("facilities", "clients") if network.has_sides else ("the result",) * 2
    centres = network.vertices(result.balls["facility"], sites)
    degrees = all_degrees(network)
    coverage = Coverage(instance, result, today=today, others=others)
    reach = standard(instance, result, unit)
    if is_located(network) or (degrees is not None and network.size > _MAP_ABOVE):
        return draw_map(instance, result, coverage, reach, ax)
    clients = network.vertices(result.assignment["client"], homes)
    ball_at, cluster = np.full(network.size, -1), np.full(network.size, -1)
    ball_at[centres] = np.arange(len(centres))
    cluster[clients] = ball_at[network.vertices(result.assignment["facility"], sites)]
    figure, ax = canvas(ax, *((9, 7) if network.size <= 500 else (12, 9)))
    xy = positions(network) if degrees is None else flattened(degrees, middle(degrees))
    tails, heads = network.tails, network.heads
    if network.has_sides:  # Of all the pairs in a table, only those that serve.
        tails, heads = centres[cluster[clients]], clients
        cluster[centres] = np.arange(len(centres))
    palette = colouring(centres, cluster[tails], cluster[heads])
    colour = np.append(palette, -1)[cluster]
    area = float(np.clip(1400 / max(network.size, 1) ** 0.65, 0.6, 55))
    width = float(np.clip(area**0.5 / 3.5, 0.3, 1.6))
    within = np.where(cluster[tails] == cluster[heads], colour[tails], -1)
    for number, shade in enumerate((FAINT, *COLOURS), start=-1):
        draw_lines(ax, xy[tails[within == number]], xy[heads[within == number]], shade, width)
        size = area if number >= 0 else area / 3
        draw_points(ax, xy[colour == number], s=size, color=shade, linewidths=0, zorder=2)
    if not network.has_sides and network.ways is not None and network.size <= _MAP_ABOVE:
        _draw_arrows(ax, network, xy)
    if result.uncovered.height:
        left = xy[network.vertices(result.uncovered["client"], homes)]
        style = {"marker": "x", "color": INK, "linewidths": max(width, 0.6), "zorder": 3}
        draw_points(ax, left, s=max(area, 6), label="uncovered", **style)
    marks = site_marks(coverage)
    places, is_open = xy[marks["vertex"].to_numpy()], marks["is_open"].to_numpy()
    own = ball_at[marks["vertex"].to_numpy()]
    draw_sites(ax, marks, places, _star_sizes(places, xy))
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    lines = [_title(result)]
    if has_plan(result) and (instance.penalty, instance.max_radius) != (None, None):
        lines.append(f"covered: {coverage}{reach}")
        lines += [f"before: {coverage.before}"] if coverage.before else []
    ax.set_title("\n".join(lines), parse_math=False)
    if result.uncovered.height or coverage.totals.height > 1:
        draw_legend(ax, marks, result.uncovered.height > 0)
    radii = np.where(is_open, np.append(result.balls["radius"].to_numpy(), 0)[own], 0)
    named, names = np.argsort(-radii, kind="stable")[:_STARS_UP_TO], []
    for row in named.tolist():
        has_radius = is_open[row] and len(centres) <= _RADII_UP_TO
        text = marks["caption"][row] + (f" (r = {radii[row]:.6g})" if has_radius else "")
        names.append(Caption(places[row], text, True, marks["colour"][row]))
    if network.size <= _NAMED_UP_TO:
        rest = np.setdiff1d(np.arange(network.size), marks["vertex"]).tolist()
        names += [Caption(xy[v], short(network.shown_labels[v]), False) for v in rest]
    write_captions(ax, names, places[named])
    return figure


def all_degrees(network: Network) -> Floats | None:
    """Longitudes and latitudes, unless some are missing or are none: a picture needs none."""
    with suppress(InputError):
        if (degrees := vertex_degrees(network)) is not None and np.isfinite(degrees).all():
            return degrees
    return None


def _draw_arrows(ax: "Axes", network: Network, xy: Floats) -> None:
    """An arrowhead in the middle of each one-way edge."""
    assert network.ways is not None
    forth, back = network.ways < np.inf
    ends = xy[network.tails[forth != back]], xy[network.heads[forth != back]]
    steps = (ends[1] - ends[0]) * np.where(forth, 1, -1)[forth != back, None]
    steps /= np.hypot(*steps.T)[:, None] + 1e-300
    head = {"headwidth": 6, "headlength": 8, "headaxislength": 7, "width": 0.015}
    size = {"units": "inches", "scale": 8, "scale_units": "inches", "pivot": "middle"}
    style: dict[str, Any] = {"color": "#666666", "zorder": 1.5, **head, **size}
    ax.quiver(*((ends[0] + ends[1]) / 2).T, *steps.T, **style)


def _star_sizes(stars: Floats, points: Floats) -> Floats:
    """The area of each star. Stars that stand close are small, so that none hides another."""
    full = float(np.clip(8000 / max(len(stars), 1), 30, 260))
    if len(stars) < 2:
        return np.full(len(stars), full)
    apart = np.asarray(KDTree(stars).query(stars, [2])[0])[:, 0]
    on_paper = 700 * apart / (np.ptp(points, axis=0).max() or 1)  # Roughly, in points.
    return np.asarray(np.clip(on_paper**2, min(full, 60), full))


def _title(result: Result) -> str:
    if result.cost is None:
        return f"{result.status}: {'the plan breaks a rule' if has_plan(result) else 'no solution'}"
    count = result.balls.height
    title = f"{result.status}: cost {result.cost:,.10g} with {count:,} ball{'s' * (count != 1)}"
    if count > _STARS_UP_TO:
        title += f" (the {_STARS_UP_TO} largest are named)"
    if left := result.uncovered.height:
        title += f" and {left:,} uncovered client{'s' * (left != 1)}"
    return title + (f", gap {result.gap:.2%}" if result.status == "limit" else "")
