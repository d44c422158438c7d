"""`msrdc-tab curve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output, results
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import instance_facts, note_hops, plain_warnings
from msrdc_tab.cli.saving import MAPS

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab import Instance
    from msrdc_tab.model.outcome import Prune


@click.command("curve")
@options.instance_options
@options.prune_option
@options.limit_options
@options.json_option
@click.option("--out", type=options.FILE, help="Write the curve to this CSV file.")
@click.option("--plot", type=options.FILE, help="Draw the curve, as .png, .svg or .pdf.")
def command(
    prune: "Prune",
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    **problem: Any,
) -> None:
    """Find the least cost for each k from 1 to K.

    The limits hold for the whole curve. Exits with 2 on bad input, 3 if no k has a cover, and 4
    if any k ended at a limit and not within --gap.
    """
    import msrdc_tab as mt

    if problem["k"] is None and problem["new"] is None:
        raise mt.InputError("a curve runs from 1 to k: give -k or --new")
    if problem["k"] is not None and problem["k"] < 1:
        raise mt.InputError(f"k is {problem['k']}: a curve runs from 1 to k, so give at least 1")
    if out and out.suffix.lower() in MAPS:
        raise mt.InputError(f"a curve is no map: give --out {out.with_suffix('.csv')}, or solve")
    if out:
        output.check_writable(out, "--out", tuple(problem.values()))
    check_picture(plot, "--plot")
    with plain_warnings(), progress_line() as progress:
        instance = mt.load_instance(**problem)
        frame = mt.curve(
            instance,
            prune,
            time_limit,
            memory_limit,
            parts=True,
            gap=gap,
            progress=progress,
            catch_interrupt=True,
        )

    def show() -> None:
        if as_json:
            note_hops(instance)
            output.print_json(frame.to_dicts())
        else:
            output.print_facts(instance_facts(instance))
            click.echo()
            _print_curve(_with_people(frame, instance))

    def save() -> None:
        if out:
            output.write_csv(frame, out)

    def draw() -> None:
        if plot:
            save_picture(mt.plot.curve(frame), plot)

    results.each([show, save, draw])
    points = frame.select("status", "cost", "lower_bound").rows()
    codes = {output.exit_code(status, cost, lower, gap) for status, cost, lower in points}
    raise SystemExit(4 if 4 in codes else min(codes, default=3))


def _with_people(frame: "pl.DataFrame", instance: "Instance") -> "pl.DataFrame":
    """Where the penalties are the clients' own, they count people. This adds those covered."""
    import numpy as np
    import polars as pl

    from msrdc_tab.cli.summary import readable
    from msrdc_tab.report.service import homes_of

    if "share" not in frame:
        return frame
    if (people := homes_of(instance).people) is not None:
        covered = people[np.isfinite(people)].sum() - pl.col("penalties")
        frame = frame.with_columns(covered=covered)
    last = [name for name in ("covered", "share", "ball_cost", "penalties") if name in frame]
    return readable(frame.select(pl.exclude(last), *last))


def _print_curve(frame: "pl.DataFrame") -> None:
    import polars as pl

    if "limit" not in frame["status"]:
        output.print_frame(frame.drop("lower_bound"))
        return
    gaps = [
        f"{1 - lower / cost:.2%}" if status == "limit" and cost else None
        for status, cost, lower in frame.select("status", "cost", "lower_bound").rows()
    ]
    output.print_frame(frame.with_columns(gap=pl.Series(gaps, dtype=pl.String)))
    click.echo("\nWhere the status is limit, the optimum lies between lower_bound and cost.")
