"""A map: the streets, the area that each facility serves, and who is left out."""

from typing import TYPE_CHECKING

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.network import Network
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.plans.distances import Distances
from msrdc_tab.report.coverage import Coverage, has_plan
from msrdc_tab.report.pictures.canvas import (
    COLOURS,
    INK,
    canvas,
    colouring,
    draw_lines,
    draw_points,
)
from msrdc_tab.report.pictures.captions import Caption, write_captions
from msrdc_tab.report.pictures.sites import draw_legend, draw_sites, site_marks
from msrdc_tab.report.places import flattened, is_straight, middle, vertex_degrees
from msrdc_tab.report.service import Service
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STREET = "#cfcfcf"
_NAMED_UP_TO = 40
_MOST_LINKS = 5000


def draw_map(
    instance: Instance, result: Result, coverage: Coverage, standard: str, ax: "Axes | None"
) -> "Figure":
    """A kilometre is as long on the paper in every direction."""
    network = indexed(instance).network
    degrees = vertex_degrees(network)
    assert degrees is not None
    centre = middle(degrees)
    xy = flattened(degrees, centre)
    clients, marks = coverage.clients, site_marks(coverage)
    homes, places = (flattened(f.select("lon", "lat").to_numpy(), centre) for f in (clients, marks))
    across, up = np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0) + 1e-9
    shape = float(np.clip(across / up, 0.65, 1.6))
    figure, ax = canvas(ax, 10 * shape**0.5, 10 / shape**0.5 + 0.8)

    centres = network.vertices(result.balls["facility"], "facilities")
    radii = result.balls["radius"].to_numpy()
    area = np.full(network.size, -1)
    if not network.has_sides:
        area = Distances(network, centres).nearest_covering(radii, np.arange(network.size))[1]
    one, other = area[network.tails], area[network.heads]
    shades = np.array([*COLOURS, _STREET])[np.append(colouring(centres, one, other), -1)]
    ball = Service(instance, result).ball
    if not network.has_sides:
        _draw_streets(ax, network, xy, shades[np.where(one == other, one, -1)])
    elif is_straight(network):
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

    size = np.clip(6000 / max(len(centres), 1), 40, 260)
    draw_sites(ax, marks, places, np.full(len(marks), size))

    ax.update_datalim(xy[np.isfinite(xy).all(axis=1)])  # The scale bar must fit, whatever is drawn.
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.02)
    ax.set_axis_off()
    ax.set_title(_title(result, coverage, standard), parse_math=False)
    draw_legend(ax, marks, bool((ball < 0).any()), "served, in its facility's colour")
    _draw_scale(ax, max(across, up))
    is_named = np.isfinite(places).all(axis=1)
    if len(marks) > _NAMED_UP_TO:  # Then only what changes, if that is little.
        is_named &= (marks["marker"] != "s").to_numpy()
    named = np.flatnonzero(is_named & (is_named.sum() <= _NAMED_UP_TO)).tolist()
    captions = [Caption(places[i], marks["caption"][i], True, marks["colour"][i]) for i in named]
    write_captions(ax, captions, places[named])
    return figure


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


def _draw_scale(ax: "Axes", extent: float) -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

    power = 10.0 ** np.floor(np.log10(max(extent, 0.01) / 5))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= extent / 5)
    text = f"{length:,.0f} km" if length >= 1 else f"{1000 * length:.0f} m"
    below = {"bbox_to_anchor": (0, 0), "bbox_transform": ax.transAxes}
    ax.add_artist(
        AnchoredSizeBar(ax.transData, length, text, "upper left", frameon=False, sep=4, **below)
    )


def _title(result: Result, coverage: Coverage, standard: str) -> str:
    if not has_plan(result):
        return f"{result.status}: no solution"
    count = result.balls.height
    facilities = "1 facility covers" if count == 1 else f"{count:,} facilities cover"
    lines = [f"{facilities} {coverage}{standard}"]
    if coverage.before is not None:
        lines.append(f"before: {coverage.before}")
    if result.cost is None:
        return "\n".join([*lines, "the plan breaks a rule"])
    proof = {"optimal": ", optimal", "limit": f", gap {result.gap:.2%}"}.get(result.status, "")
    return "\n".join([*lines, f"cost {result.cost:,.10g}{proof}"])
