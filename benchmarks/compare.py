"""Runs this solver and MILP baselines in turn on each case, and checks every answer.

    python benchmarks/compare.py [CASES.csv] [--limit 20] [--out times.csv] [--plot times.png]

Without a cases file it uses bundled and generated networks. Use an otherwise idle machine.
"""

import argparse
import csv
import math
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from timing import OURS, Row, Runner, Timing, instance_of

BASELINES = ("textbook", "lazy", "priced", "local")
LARGE = 200
OWN_PROCESS_FROM = 10_000
"""From this many vertices each run gets a new process, so that its peak memory is its own."""


def measure(folder: Path, rows: list[Row], options: argparse.Namespace) -> pl.DataFrame:
    runners = {solver: Runner(solver) for solver in (OURS, *options.baselines)}
    runners |= {checkout.name: Runner(OURS, checkout) for checkout in options.against}
    records = []
    for row in rows:
        vertices, timings = size_of(folder, row), {}
        for solver, runner in runners.items():
            if solver in BASELINES and (solver == "local") != bool(row.get("max_radius")):
                continue
            if vertices >= OWN_PROCESS_FROM:
                runner.stop()
            limit = options.limit if solver in BASELINES else options.own_limit
            timings[solver] = runner.time(folder, row, limit)
        check(row, timings, options.own_limit)
        print(f"{row['name']:34}", *map(shown, timings.items()), sep="  ", flush=True)
        records += [
            {"name": row["name"], "vertices": vertices, "kind": kind(row, vertices)}
            | {"solver": solver, **vars(timing), "gap": timing.gap}
            for solver, timing in timings.items()
        ]
    for runner in runners.values():
        runner.stop()
    return pl.DataFrame(
        [record | {"course": None} for record in records], infer_schema_length=None
    ).drop("course")


def size_of(folder: Path, row: Row) -> int:
    from msrdc_tab.model.instance import indexed

    return indexed(instance_of(folder, row)).network.size


def kind(row: Row, vertices: int) -> str:
    """The group that a case is averaged in."""
    if row.get("max_radius"):
        return "small balls, alpha " + ("above 0" if float(row["alpha"]) else "0")
    return f"{LARGE} vertices or more" if vertices >= LARGE else "fewer vertices"


def shown(item: tuple[str, Timing]) -> str:
    """A plus marks a run that its limit stopped."""
    solver, timing = item
    text = f"{solver} {timing.seconds:7.3f}{' ' if timing.optimum is not None else '+'}"
    text += f"{timing.megabytes:5.0f} MB" if timing.megabytes else " " * 8
    return text + (f" gap {timing.gap:.3%}" if timing.gap else "")


def check(row: Row, timings: dict[str, Timing], limit: float) -> None:
    """All optima must agree, with the listed one too, and lie within our bounds."""
    optima = {s: t.optimum for s, t in timings.items() if t.optimum is not None}
    if row.get("optimum"):
        optima["listed"] = float(row["optimum"])
    ours = timings[OURS]
    low, high = ours.lower_bound or 0, math.inf if ours.cost is None else ours.cost
    is_wrong = low > float(row.get("best_known") or "inf") * (1 + 1e-9)
    for optimum in optima.values():
        agree = math.isclose(optimum, min(optima.values()), rel_tol=1e-9)
        is_wrong |= not (agree and low * (1 - 1e-9) <= optimum <= high * (1 + 1e-9))
    if is_wrong:
        raise SystemExit(f"{row['name']}: wrong answer: {optima}, bounds {low} to {high}")
    if ours.cost is None or ours.seconds > 1.1 * limit + 1:
        print(f"{row['name']} broke its time limit or found no solution: {ours}")


def with_penalty(row: Row, share: float) -> Row:
    """The case with every client optional, at a share of what the largest ball costs."""
    largest = float(row["fixed"]) + float(row["max_radius"]) ** float(row["alpha"])
    return row | {"client_penalty": str(share * largest), "optimum": "", "best_known": ""}


def speed_ups(times: pl.DataFrame) -> pl.DataFrame:
    """For each case, each baseline's time over ours. A time-out counts as its limit."""
    wide = times.pivot("solver", index=["name", "kind"], values="seconds")
    return wide.select("name", "kind", pl.exclude("name", "kind", OURS) / pl.col(OURS))


def summarise(times: pl.DataFrame) -> None:
    solved = times.group_by("solver", maintain_order=True).agg(
        proved=pl.col("optimum").count(),
        of=pl.len(),
        seconds=pl.col("seconds").sum().round(1),
        slowest=pl.col("seconds").max().round(2),
        megabytes=pl.col("megabytes").max().round(),
        largest_gap=pl.col("gap").max(),
        mean_gap=pl.col("gap").mean(),
    )
    means = (
        speed_ups(times)
        .group_by("kind", maintain_order=True)
        .agg(pl.len().alias("cases"), pl.exclude("name", "kind").log().mean().exp().round(2))
    )
    with pl.Config(tbl_cols=-1, tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
        print(solved, "Speed-up over each baseline, as a geometric mean:", means, sep="\n")
    filled = times.filter(pl.col("passes") > 0, solver=OURS)
    print(f"The tables were filled in {filled.height} cases.")
    for baseline in set(BASELINES) & set(times["solver"]):
        proved = times.filter(pl.col("optimum").is_not_null(), solver=baseline)["name"].implode()
        wins = speed_ups(times).filter(pl.col(baseline) < 1, pl.col("name").is_in(proved))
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
    parser.add_argument("--own-limit", type=float, default=30, help="seconds for this solver")
    parser.add_argument("--baselines", nargs="*", choices=BASELINES, default=BASELINES)
    parser.add_argument(
        "--against", nargs="+", type=Path, default=[], help="other checkouts to run"
    )
    parser.add_argument("--only", default="", help="take the cases whose name has this pattern")
    parser.add_argument("--penalty", type=float, help="as a share of the largest ball's cost")
    parser.add_argument("--out", type=Path, help="write every timing to this CSV file")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if options.cases:
            with options.cases.open(newline="") as lines:
                folder, rows = options.cases.parent, list(csv.DictReader(lines))
        else:
            # Each runner imports this file too, and an earlier release lacks what that one needs.
            from networks import own_cases

            folder, rows = Path(scratch), own_cases(Path(scratch))
        rows = [row for row in rows if re.search(options.only, row["name"])]
        if options.penalty:
            rows = [with_penalty(row, options.penalty) for row in rows if row.get("max_radius")]
        times = measure(folder, rows, options)
    if options.out:
        times.write_csv(options.out)
    summarise(times)
    if options.plot:
        plot(times, options.plot)


if __name__ == "__main__":
    main()
