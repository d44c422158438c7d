"""Runs this solver and three MILP baselines in turn on each case, and checks every answer.

    python benchmarks/compare.py [CASES.csv] [--limit 20] [--out times.csv] [--plot times.png]

Without a cases file it uses bundled and generated networks. Use an otherwise idle machine.
"""

import argparse
import csv
import math
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from networks import own_cases
from timing import OURS, Row, Runner, Timing

from msrdc_tab.readers import read_network

BASELINES = ("textbook", "lazy", "priced")
LARGE = 200
OWN_PROCESS_FROM = 10_000
"""From this many vertices each run gets a new process, so that its peak memory is its own."""


def measure(folder: Path, rows: list[Row], options: argparse.Namespace) -> pl.DataFrame:
    runners = {solver: Runner(solver) for solver in (OURS, *options.baselines)}
    records = []
    for row in rows:
        vertices, timings = read_network(folder / row["graph"]).size, {}
        for solver, runner in runners.items():
            if vertices >= OWN_PROCESS_FROM:
                runner.stop()
            limit = options.own_limit if solver == OURS else options.limit
            timings[solver] = runner.time(folder, row, limit)
        check(row, timings)
        shown = (
            f"{s} {t.seconds:7.3f}{' ' if t.optimum is not None else '+'}"
            + (f"{t.megabytes:5.0f} MB" if vertices >= OWN_PROCESS_FROM and t.megabytes else "")
            for s, t in timings.items()
        )
        print(f"{row['name']:34}", *shown, sep="  ", flush=True)
        records += [
            {"name": row["name"], "vertices": vertices, "solver": solver, **vars(timing)}
            for solver, timing in timings.items()
        ]
    for runner in runners.values():
        runner.stop()
    return pl.DataFrame(records, infer_schema_length=None)


def check(row: Row, timings: dict[str, Timing]) -> None:
    """All optima must agree, with the listed one too, and lie within our bounds."""
    optima = {s: t.optimum for s, t in timings.items() if t.optimum is not None}
    if row.get("optimum"):
        optima["listed"] = float(row["optimum"])
    ours = timings[OURS]
    low, high = ours.lower_bound or 0, math.inf if ours.cost is None else ours.cost
    for optimum in optima.values():
        agree = math.isclose(optimum, min(optima.values()), rel_tol=1e-9)
        if not (agree and low * (1 - 1e-9) <= optimum <= high * (1 + 1e-9)):
            raise SystemExit(f"{row['name']}: wrong answer: {optima}, bounds {low} to {high}")


def speed_ups(times: pl.DataFrame) -> pl.DataFrame:
    """For each case, each baseline's time over ours. A time-out counts as its limit."""
    wide = times.pivot("solver", index=["name", "vertices"], values="seconds")
    if {"textbook", "lazy"} <= set(wide.columns):
        wide = wide.with_columns(pl.min_horizontal("textbook", "lazy").alias("better of first two"))
    return wide.select("name", "vertices", pl.exclude("name", "vertices", OURS) / pl.col(OURS))


def summarise(times: pl.DataFrame) -> None:
    solved = times.group_by("solver", maintain_order=True).agg(
        proved=pl.col("optimum").count(), of=pl.len(), slowest=pl.col("seconds").max().round(2)
    )
    ratios = pl.exclude("name", "vertices")
    means = (
        speed_ups(times)
        .group_by((pl.col("vertices") >= LARGE).alias(f"{LARGE}+ vertices"), maintain_order=True)
        .agg(pl.len().alias("cases"), ratios.log().mean().exp().round(2))
    )
    with pl.Config(tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
        print(solved, "Speed-up over each baseline, as a geometric mean:", means, sep="\n")
    print(f"The tables were filled in {times.filter(pl.col('passes') > 0).height} cases.")
    for baseline in set(BASELINES) & set(times["solver"]):
        wins = speed_ups(times).filter(pl.col(baseline) < 1)
        print(f"{baseline} is faster in {wins.height}:", ", ".join(wins["name"]))


def plot(times: pl.DataFrame, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for (solver,), own in times.drop_nulls("optimum").group_by("solver", maintain_order=True):
        width = 2.5 if solver == OURS else 1.3
        axes.step(
            own["seconds"].sort(), range(1, own.height + 1), where="post", label=solver, lw=width
        )
    axes.set(xscale="log", xlabel="seconds for a case", ylabel="cases proved optimal", ylim=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="?", type=Path)
    parser.add_argument("--limit", type=float, default=20, help="seconds for each baseline")
    parser.add_argument("--own-limit", type=float, default=60, help="seconds for this solver")
    parser.add_argument("--baselines", nargs="+", choices=BASELINES, default=BASELINES)
    parser.add_argument("--only", default="", help="take the cases with this in their name")
    parser.add_argument("--out", type=Path, help="write every timing to this CSV file")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if options.cases:
            with options.cases.open(newline="") as lines:
                folder, rows = options.cases.parent, list(csv.DictReader(lines))
        else:
            folder, rows = Path(scratch), own_cases(Path(scratch))
        times = measure(folder, [row for row in rows if options.only in row["name"]], options)
    if options.out:
        times.write_csv(options.out)
    summarise(times)
    if options.plot:
        plot(times, options.plot)


if __name__ == "__main__":
    main()
