"""A map: the streets, the area that each facility serves, and who is left out."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.network import Network
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.report.coverage import Coverage
from msrdc_tab.report.pictures.canvas import (
    COLOURS,
    INK,
    canvas,
    colouring,
    draw_lines,
    draw_points,
)
from msrdc_tab.report.pictures.captions import Caption, short, write_captions
from msrdc_tab.report.places import STRAIGHT, flattened, id_column, middle, vertex_degrees
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STREET = "#cfcfcf"
_NAMED_UP_TO = 40
_MOST_LINKS = 5000


def draw_map(instance: Instance, result: Result, ax: "Axes | None") -> "Figure":
    """A kilometre is as long on the paper in every direction."""
    network, coverage = indexed(instance).network, Coverage(instance, result)
    degrees = vertex_degrees(network)
    assert degrees is not None
    centre = middle(degrees)
    xy = flattened(degrees, centre)
    clients, stations = coverage.clients, coverage.facilities
    homes, stars = (
        flattened(f.select("lon", "lat").to_numpy(), centre) for f in (clients, stations)
    )
    across, up = np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0) + 1e-9
    shape = float(np.clip(across / up, 0.65, 1.6))
    figure, ax = canvas(ax, 10 * shape**0.5, 10 / shape**0.5 + 0.8)

    centres = network.vertices(result.balls["facility"], "facilities")
    radii = result.balls["radius"].to_numpy()
    area = _areas(network, centres, radii) if network.ids is None else np.full(network.size, -1)
    one, other = area[network.tails], area[network.heads]
    palette = colouring(np.nan_to_num(xy[centres]), one, other)
    shades = np.array([*COLOURS, _STREET])[np.append(palette, -1)]
    ball_at, ball = np.full(network.size, -1), np.full(len(homes), -1)
    ball_at[centres] = np.arange(len(centres))
    servers = (label for label in clients["facility"] if label is not None)
    ball[clients["covered"].to_numpy()] = ball_at[network.vertices(servers, "facilities")]
    if network.ids is None:
        _draw_streets(ax, network, xy, shades[np.where(one == other, one, -1)])
    elif network.origin.get("lengths") == STRAIGHT:
        _draw_circles(ax, xy[centres], radii, shades)
    elif (served := ball >= 0).sum() <= _MOST_LINKS:
        for shade in np.unique(shades[:-1]):
            mine = served & (shades[ball] == shade)
            draw_lines(ax, homes[mine], xy[centres[ball[mine]]], shade, 0.5)

    is_streets = "clients" not in (network.rows or {}) and len(homes) == network.size > 1000
    people = (
        np.ones(len(homes))
        if indexed(instance).penalties is None
        else clients["penalty"].to_numpy()
    )
    people = np.minimum(people, people[people < np.inf].max(initial=1))
    usual = 1 if is_streets else np.clip(14_000 / max(len(homes), 1), 1.5, 40)
    sizes = usual * np.clip(people / (people.mean() if people.any() else 1), 0.05, 12)
    for shade in () if is_streets else np.unique(shades[:-1]):
        mine = (ball >= 0) & (shades[ball] == shade)
        draw_points(ax, homes[mine], s=sizes[mine], color=shade, linewidths=0, zorder=2)
    style = {"marker": "x", "color": INK, "linewidths": min(0.9, usual**0.5 / 4), "zorder": 3}
    draw_points(ax, homes[ball < 0], s=sizes[ball < 0], **style)

    own = ball_at[network.vertices(stations["facility"], "facilities")]
    stands = np.isin(centres[own], indexed(instance).existing)
    size = np.clip(6000 / max(len(stars), 1), 40, 260)
    for marker, mine, scale in (("s", stands, 0.3), ("*", ~stands, 1)):
        style = {"marker": marker, "edgecolors": INK, "linewidths": 0.8, "zorder": 4}
        draw_points(ax, stars[mine], s=size * scale, c=shades[own[mine]].tolist(), **style)

    ax.update_datalim(xy[np.isfinite(xy).all(axis=1)])  # The scale bar must fit, whatever is drawn.
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.02)
    ax.set_axis_off()
    ax.set_title(_title(result, coverage))
    _draw_legend(ax, {"*": (~stands).any(), "s": stands.any(), "x": (ball < 0).any()})
    _draw_scale(ax, max(across, up))
    names = _names(stations)
    named = np.flatnonzero(np.isfinite(stars).all(axis=1) & (len(stars) <= _NAMED_UP_TO)).tolist()
    captions = [Caption(stars[i], short(names[i]), True, shades[own[i]]) for i in named]
    write_captions(ax, captions, stars[named])
    return figure


def _names(stations: pl.DataFrame) -> list[object]:
    """Each facility's id, or its vertex where it has none."""
    vertices, ids = stations["facility"].to_list(), id_column(stations)
    if ids is None:
        return vertices
    return [f"at {v}" if own is None else own for own, v in zip(ids, vertices, strict=True)]


def _areas(network: Network, centres: Ints, radii: Floats) -> Ints:
    """For each vertex the ball that holds it most deeply, or -1.

    One search from a new vertex finds them, if its arc to each centre is as much shorter as that
    centre's radius is longer.
    """
    size, largest = network.size, radii.max(initial=0)
    tails = np.concatenate([network.tails, network.heads, np.full(len(centres), size)])
    heads = np.concatenate([network.heads, network.tails, centres])
    lengths = np.append(network.outward, largest - radii)
    is_open = lengths < np.inf
    arcs = csr_array((lengths[is_open], (tails[is_open], heads[is_open])), (size + 1, size + 1))
    limit = largest * (1 + 1e-9)
    before = dijkstra(arcs, indices=[size], return_predecessors=True, limit=limit)[1][0, :size]
    root = np.where((before < 0) | (before == size), np.arange(size), before)
    while (root != root[root]).any():
        root = root[root]
    ball = np.full(size, -1)
    ball[centres] = np.arange(len(centres))
    return np.asarray(ball[root])


def _draw_streets(ax: "Axes", network: Network, xy: Floats, shades: "np.ndarray") -> None:
    width = float(np.clip(70 / max(len(shades), 1) ** 0.5, 0.3, 1.6))
    for shade in (_STREET, *COLOURS):
        mine = shades == shade
        bold = width * (1 if shade == _STREET else 1.3)
        draw_lines(ax, xy[network.tails[mine]], xy[network.heads[mine]], shade, bold)


def _draw_circles(ax: "Axes", centres: Floats, radii: Floats, shades: "np.ndarray") -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    circles = [Circle((x, y), radius) for (x, y), radius in zip(centres, radii, strict=True)]
    ax.add_collection(PatchCollection(circles, color=shades[:-1].tolist(), alpha=0.2, zorder=1))


def _draw_legend(ax: "Axes", shown: dict[str, object]) -> None:
    from matplotlib.lines import Line2D

    words = {"*": "facility", "s": "existing facility", "x": "left out"}
    sizes = {"*": 13, "s": 7, "x": 6}
    marks = [
        Line2D([], [], ls="", marker=mark, ms=sizes[mark], mfc="white", mec=INK, label=words[mark])
        for mark in words
        if shown[mark]
    ]
    served = "served, in its facility's colour"
    marks.append(Line2D([], [], marker="o", ms=5, color=COLOURS[0], label=served))
    ax.legend(handles=marks, loc="upper right", bbox_to_anchor=(1, 0), ncols=2, frameon=False)


def _draw_scale(ax: "Axes", extent: float) -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

    power = 10.0 ** np.floor(np.log10(max(extent, 0.01) / 5))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= extent / 5)
    text = f"{length:,.0f} km" if length >= 1 else f"{1000 * length:.0f} m"
    below = {"bbox_to_anchor": (0, 0), "bbox_transform": ax.transAxes}
    ax.add_artist(
        AnchoredSizeBar(ax.transData, length, text, "upper left", frameon=False, sep=4, **below)
    )


def _title(result: Result, coverage: Coverage) -> str:
    if result.cost is None:
        return f"{result.status}: no solution"
    count = result.balls.height
    proof = "optimal" if result.status == "optimal" else f"gap {result.gap:.2%}"
    facilities = "1 facility covers" if count == 1 else f"{count:,} facilities cover"
    return f"{facilities} {coverage}\ncost {result.cost:,.10g}, {proof}"
