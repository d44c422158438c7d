"""Cost and lower bound against time, on cases that mostly cannot be proved.

    python benchmarks/cities.py CASES.csv [--limit 30] [--against CHECKOUT ...] [--baseline FOLDER]

The cases need the columns `best_known` and `known_bound`. The baseline is a folder whose `run.py`
takes a cases file, a name, and seconds for the search and for the bound, and prints JSON.
"""

import argparse
import csv
import json
import math
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import fmean, geometric_mean

from compare import check
from timing import OURS, Row, Runner, Timing

MOMENTS = (1, 5, 30, 300)


def ratios(row: Row, cost: float | None, bound: float) -> tuple[float, float]:
    """The cost over the best known, and the bound over the known one."""
    known = float(row["known_bound"])
    return (math.inf if cost is None else cost) / float(row["best_known"]), (
        bound / known if known else 1
    )


def at(timing: Timing, moment: float) -> tuple[float | None, float]:
    return [(None, 0.0), *(event[1:] for event in timing.course if event[0] <= moment)][-1]


def measure(folder: Path, row: Row, limit: float, checkout: Path | None) -> Timing:
    runner = Runner(OURS, checkout)
    timing = runner.time(folder, row, limit)
    runner.stop()
    check(row, {OURS: timing}, limit)
    if timing.cost is None:  # It broke its limit, and counts as having found nothing.
        return replace(timing, lower_bound=0.0)
    if timing.cost < float(row["known_bound"]):
        raise SystemExit(f"{row['name']}: the cost {timing.cost} is below a known bound")
    points = [at(timing, moment) for moment in MOMENTS if moment < limit]
    points.append((timing.cost, timing.lower_bound))
    print(
        f"{row['name']:26} {checkout.name if checkout else OURS:10}",
        *("{:6.3f} {:5.3f} |".format(*ratios(row, *point)) for point in points),
        f"{timing.cost:.0f} >= {timing.lower_bound:.0f}",
        f"{timing.seconds:.1f} s, {timing.megabytes:.0f} MB",
        flush=True,
    )
    return timing


def baseline(folder: Path, cases: Path, rows: list[Row], limit: float) -> list[tuple[float, float]]:
    """It has one core, so two cases run at a time. A short first run lets it compile."""

    def run(row: Row, seconds: float = limit) -> tuple[float, float]:
        arguments = [folder / "run.py", cases, row["name"], seconds / 2, seconds / 2]
        found = json.loads(subprocess.check_output([sys.executable, *map(str, arguments)]))
        return found["cost"], found["lower"]

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, {row.get("alpha"): row for row in reversed(rows)}.values(), [1] * 9))
        return list(pool.map(run, rows))


def summarise(title: str, rows: list[Row], points: list[tuple[float | None, float]]) -> None:
    costs, bounds = zip(*(ratios(r, *p) for r, p in zip(rows, points, strict=True)), strict=True)
    proved = sum(cost is not None and bound >= cost for cost, bound in points)
    gap = fmean(1 if cost is None else 1 - bound / cost if cost else 0 for cost, bound in points)
    print(
        f"{title:20} cost: geometric mean {geometric_mean(costs):.4f}, worst {max(costs):.3f};"
        f" bound: mean {fmean(bounds):.4f}, worst {min(bounds):.3f};"
        f" mean gap {gap:.2%}; proved {proved} of {len(rows)}"
    )


def side_by_side(folder: Path, rows: list[Row], limit: float, others: list[Path]) -> list[Timing]:
    """Runs this tree and the other checkouts in turn on each case. Returns this tree's timings."""
    moments = [moment for moment in MOMENTS if moment < limit]
    print(f"Cost and bound over the known ones, after {moments} s and at the end:")
    timings = {checkout: [] for checkout in (None, *others)}
    for row in rows:
        for checkout, own in timings.items():
            own.append(measure(folder, row, limit, checkout))
    for checkout, own in timings.items():
        print(checkout or OURS)
        for moment in moments:
            summarise(f"after {moment} s", rows, [at(timing, moment) for timing in own])
        summarise("at the end", rows, [(timing.cost, timing.lower_bound) for timing in own])
    return timings[None]


def plot(rows: list[Row], timings: list[Timing], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True)
    for row, timing in zip(rows, timings, strict=True):
        seconds = [event[0] for event in timing.course]
        sides = zip(*(ratios(row, *event[1:]) for event in timing.course), strict=True)
        for axes, values in zip(panels, sides, strict=True):
            axes.step(seconds, values, where="post", color="tab:blue", alpha=0.5, lw=1)
    panels[0].set(title="Cost over the best known", ylim=(0.95, 1.5), xlim=0)
    panels[1].set(title="Lower bound over the known one", ylim=(0.5, 1.1))
    for axes in panels:
        axes.set_xlabel("seconds")
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=Path)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each case")
    parser.add_argument("--only", default="", help="take the cases whose name has this pattern")
    parser.add_argument(
        "--against", nargs="+", type=Path, default=[], help="other checkouts to run"
    )
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    with options.cases.open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if re.search(options.only, row["name"])]
    timings = side_by_side(options.cases.parent, rows, options.limit, options.against)
    if options.plot:
        plot(rows, timings, options.plot)
    if options.baseline:
        summarise("baseline", rows, baseline(options.baseline, options.cases, rows, options.limit))


if __name__ == "__main__":
    main()
