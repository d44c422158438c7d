"""The sites of a network, each in the colour of its extra cost."""

from typing import TYPE_CHECKING

import numpy as np

from msrdc_tab.base.errors import InputError
from msrdc_tab.explorer.layout import positions
from msrdc_tab.margins.alternatives import Alternatives
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.report.columns import site_names
from msrdc_tab.report.extra_costs import extra_costs, site_vertices, with_own_rows
from msrdc_tab.report.pictures.canvas import FAINT, INK, canvas, draw_lines, draw_points
from msrdc_tab.report.pictures.captions import Caption, short, write_captions
from msrdc_tab.report.pictures.network import all_degrees
from msrdc_tab.report.places import flattened, middle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED_UP_TO = 60


def alternatives(instance: Instance, found: Alternatives, *, ax: "Axes | None" = None) -> "Figure":
    """Draws the optimum's sites as stars, coloured by what closing each would add to the cost,
    and the other sites as dots, coloured by what opening each would add."""
    if not isinstance(found, Alternatives):
        raise InputError(f"expected what alternatives returns, not a {type(found).__name__}")
    if found.target is None or found.result.cost is None:
        raise InputError(str(found.reason))
    figure, ax = canvas(ax, 9.5, 7.5)
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    network, sites = indexed(instance).network, extra_costs(instance, found)
    degrees = all_degrees(network)
    xy = positions(network) if degrees is None else flattened(degrees, middle(degrees))
    area = float(np.clip(1400 / max(network.size, 1) ** 0.65, 2, 55))
    if not network.has_sides:
        draw_lines(ax, xy[network.tails], xy[network.heads], FAINT, min(area**0.5 / 6, 1))
    draw_points(ax, xy, s=area / 5, color=FAINT, linewidths=0, zorder=2)

    points = xy[site_vertices(instance, sites)]
    is_chosen, extra = sites["chosen"].to_numpy(), sites["extra_cost"].to_numpy()
    is_within = ~np.isnan(extra)
    scale = ScalarMappable(Normalize(0, found.target - found.result.cost or 1), "viridis_r")
    colours = np.where(
        is_within[:, None], scale.to_rgba(np.nan_to_num(extra)), [0.84, 0.15, 0.16, 1]
    )
    groups = {
        "can be opened": (~is_chosen & is_within, "o", 1.5 * area + 8),
        "in the optimum, and can be closed": (is_chosen & is_within, "*", 300),
        "in every plan within the margin": (is_chosen & ~is_within, "*", 300),
    }
    for label, (some, marker, size) in groups.items():
        if some.any():
            style = {"marker": marker, "s": size, "edgecolors": INK, "linewidths": 0.5, "zorder": 3}
            draw_points(ax, points[some], c=colours[some], label=label, **style)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    ax.set_title(f"optimum {found.result.cost:,.10g}, plans up to {found.target:,.10g}")
    if is_chosen.any() or is_within.any():
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    figure.colorbar(scale, ax=ax, shrink=0.6, label="extra cost of the other choice at a site")
    if is_chosen.sum() <= _NAMED_UP_TO:
        chosen = with_own_rows(instance, sites.filter("chosen"))
        stars = xy[site_vertices(instance, chosen)]
        pairs = zip(stars, site_names(chosen), strict=True)
        write_captions(ax, [Caption(point, short(name), True) for point, name in pairs], stars)
    return figure
