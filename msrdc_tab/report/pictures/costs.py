"""Cost against k."""

from typing import TYPE_CHECKING

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.report.pictures.canvas import ACCENT, FAINT, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def curve(frame: pl.DataFrame, *, ax: "Axes | None" = None) -> "Figure":
    """Draws the frame of `msrdc_tab.curve`. Where a cost is not proved, a bar spans the bounds."""
    needed = {"k", "status", "cost", "lower_bound"}
    if not isinstance(frame, pl.DataFrame) or not needed <= set(frame.columns):
        raise InputError("expected the frame of curve(), with k, status, cost and lower_bound")
    figure, ax = canvas(ax, 7, 4.5)
    from matplotlib.ticker import MaxNLocator

    frame = frame.sort("k")
    optimal, limit, infeasible = (
        frame.filter(status=status) for status in ("optimal", "limit", "infeasible")
    )
    if optimal.height:
        size = 5 if frame.height <= 60 else 2
        # The line breaks at an unproved k, where it would suggest a value.
        line = frame.filter(pl.col("status") != "infeasible")
        proved = line.select(pl.when(status="optimal").then("cost")).to_series().to_numpy()
        ax.plot(line["k"], proved, marker="o", markersize=size, label="optimal")
    if limit.height:
        k, cost, lower = (limit[name].to_numpy() for name in ("k", "cost", "lower_bound"))
        ax.plot(k, cost, "o", color=ACCENT, fillstyle="none", label="best found")
        ax.plot(k, lower, "_", color=ACCENT, label="lower bound")
        ax.vlines(k, lower, cost, color=ACCENT, linewidth=0.8)
    if infeasible.height:
        first, last = infeasible["k"][0], infeasible["k"][-1]
        ax.axvspan(first - 0.5, last + 0.5, color=FAINT, alpha=0.4, lw=0, label="infeasible")
    if frame.height:
        ax.legend(frameon=False)
    ax.set(xlabel="k, the most facilities", ylabel="cost")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.3)
    return figure
