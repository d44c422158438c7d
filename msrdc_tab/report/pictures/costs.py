"""The cost, or the share that is covered, against k."""

from typing import TYPE_CHECKING

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.report.pictures.canvas import ACCENT, FAINT, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def curve(frame: pl.DataFrame, *, ax: "Axes | None" = None) -> "Figure":
    """Draws the frame of `msrdc_tab.curve`. Where a cost is not proved, a bar spans the bounds.

    With penalties it draws the share that is covered, from the first k that can work.
    """
    needed = {"k", "status", "cost", "lower_bound"}
    if not isinstance(frame, pl.DataFrame) or not needed <= set(frame.columns):
        raise InputError("expected the frame of curve(), with k, status, cost and lower_bound")
    figure, ax = canvas(ax, 7, 4.5)
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    frame, value = frame.sort("k"), "share" if "share" in frame else "cost"
    if value == "share" and frame["cost"].count():
        frame = frame.filter((pl.col("status") != "infeasible").cum_max())
    optimal, limit, infeasible = (
        frame.filter(status=status) for status in ("optimal", "limit", "infeasible")
    )
    if optimal.height:
        size = 5 if frame.height <= 60 else 2
        # The line breaks at an unproved k, where it would suggest a value.
        line = frame.filter(pl.col("status") != "infeasible")
        proved = line.select(pl.when(status="optimal").then(value)).to_series().to_numpy()
        ax.plot(line["k"], proved, marker="o", markersize=size, label="optimal")
    if limit.height:
        k, found, lower = (limit[name].to_numpy() for name in ("k", value, "lower_bound"))
        ax.plot(k, found, "o", color=ACCENT, fillstyle="none", label="best found")
        if value == "cost":
            ax.plot(k, lower, "_", color=ACCENT, label="lower bound")
            ax.vlines(k, lower, found, color=ACCENT, linewidth=0.8)
    if infeasible.height:
        first, last = infeasible["k"][0], infeasible["k"][-1]
        ax.axvspan(first - 0.5, last + 0.5, color=FAINT, alpha=0.4, lw=0, label="infeasible")
    if frame.height:
        ax.legend(frameon=False)
    ax.set(xlabel="k, the most facilities", ylabel="cost")
    ax.set_ylim(bottom=0)
    if value == "share":
        ax.set(ylabel="share covered", ylim=(0, 1.02))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.3)
    return figure
