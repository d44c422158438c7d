"""How the time grows with n, k and width, up to where the solver gives out.

    python benchmarks/growth.py [--limit 30] [--plot growth.png]

Every run must end within its limit, plus a tenth and a second, and with a solution. The cost
is the radius squared, except where balls are counted.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from networks import case, saved, streets
from timing import OURS, Runner, Timing

from msrdc_tab.base.network import Network
from msrdc_tab.generate import networks
from msrdc_tab.graph.summary import summarise


@dataclass(frozen=True)
class Series:
    title: str
    axis: str
    values: list[int]
    make: Callable[[int], tuple[Network, int]]
    """The network and k for a value."""
    patience: int = 1
    alpha: int = 2
    more: dict[str, object] = field(default_factory=dict)
    """Further columns of the case."""


SERIES = [
    Series(
        "Spanning trees, k = 10",
        "vertices",
        [100, 1000, 10_000, 100_000, 1_000_000],
        lambda n: (networks.spanning_tree(n), 10),
        patience=10,
    ),
    Series(
        "Fewest balls of one radius, with short loops",
        "vertices",
        [1000, 10_000, 100_000],
        lambda n: (networks.spanning_tree(n, loops=0.04), n),
        alpha=0,
        more={"max_radius": 250},
    ),
    Series(
        "Streets, fewest balls, to a gap of 15%",
        "vertices",
        [10_000, 100_000],
        lambda n: (streets(n), n),
        patience=5,
        alpha=0,
        more={"max_radius": 600, "gap": 0.15},
    ),
    Series(
        "Streets, priced radii, to a gap of 20%",
        "vertices",
        [10_000, 100_000],
        lambda n: (streets(n), n),
        patience=5,
        more={"max_radius": 900, "fixed": 250_000, "gap": 0.2},
    ),
    Series(
        "20,000 vertices with short loops",
        "k",
        [3, 10, 30, 100, 300, 1000],
        lambda k: (networks.spanning_tree(20_000, loops=0.04), k),
    ),
    Series(
        "Grids of about 600 vertices, k = 15",
        "rows",
        [2, 4, 6, 8, 12, 16, 24],
        lambda rows: (networks.grid(rows, 600 // rows), 15),
    ),
]


def measure(series: Series, limit: float, folder: Path) -> list[Timing]:
    print(f"{series.title}\n{series.axis:>10}  width  seconds     MB  passes  gap")
    timings, limit = [], limit * series.patience
    for value in series.values:
        network, k = series.make(value)
        runner = Runner(OURS)
        path = saved(network, folder / "graph.csv")
        row = case("", path, k, series.alpha, **series.more)
        timing = runner.time(folder, row, limit)
        runner.stop()
        if timing.cost is None or timing.seconds > 1.1 * limit + 1:
            raise SystemExit(f"{series.axis} = {value} broke its limit or found nothing: {timing}")
        gap = (
            "proved"
            if timing.optimum is not None
            else f"{1 - timing.lower_bound / timing.cost:.2%}"
        )
        print(
            f"{value:10,}{summarise(network).width:7}{timing.seconds:9.2f}"
            f"{timing.megabytes:7.0f}{timing.passes:8}  {gap}",
            flush=True,
        )
        timings.append(timing)
    return timings


def plot(results: list[tuple[Series, list[Timing]]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 8), layout="constrained")
    grid = figure.subplots(3, 2, sharey=True).flat
    for axes, (series, timings) in zip(grid, results, strict=False):
        axes.plot(series.values, [timing.seconds for timing in timings], marker="o")
        for value, timing in zip(series.values, timings, strict=True):
            if timing.gap > series.more.get("gap", 0):
                axes.plot(value, timing.seconds, "X", color="crimson", ms=10)
        scale = "linear" if series.axis == "rows" else "log"
        axes.set(title=series.title, xlabel=series.axis, xscale=scale, yscale="log")
        axes.grid(alpha=0.3)
    figure.supylabel("seconds (a cross: stopped at the limit)")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--only", default="", help="take the series whose title has this text")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        chosen = [series for series in SERIES if options.only in series.title]
        results = [(series, measure(series, options.limit, Path(folder))) for series in chosen]
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
