"""What `solve` and `check` share: the plan that goes in, and the result that comes out."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.reading import instance_facts, note_hops

if TYPE_CHECKING:
    from msrdc_tab import Instance, Result

_MOST_ROWS = 30
_SAVED = ("balls", "assignment", "uncovered")
"""The frames of a result that --out writes."""

PLAN = click.Path(path_type=Path)
"""A file, or the folder of an earlier --out."""


def saving_options(command: options.Command) -> options.Command:
    out = "A folder for balls.csv, assignment.csv and uncovered.csv."
    plot = "Draw the clusters, as .png, .svg or .pdf."
    command = click.option("--plot", type=options.FILE, help=plot)(command)
    return click.option("--out", type=options.FOLDER, help=out)(command)


def plan_in(path: Path | None, instance: "Instance", problem: dict[str, Any]) -> object:
    """The plan in a file, which is read by the same options as the problem's files."""
    from msrdc_tab.model.instance import indexed
    from msrdc_tab.plans.reading import read_plan

    reading = problem["decimal"], problem["encoding"]
    return path and read_plan(indexed(instance).network, path, *reading)


def check_places(out: Path | None, plot: Path | None, inputs: tuple[object, ...]) -> None:
    """Refuses, before any work, places that `deliver` could not write to."""
    for name in _SAVED if out else ():
        output.check_writable(Path(out or "", f"{name}.csv"), "--out", inputs)
    check_picture(plot, "--plot")


def deliver(
    instance: "Instance", result: "Result", as_json: bool, out: Path | None, plot: Path | None
) -> None:
    """Prints the result, and saves it where that was asked for."""
    import msrdc_tab as mt

    try:
        if as_json:
            note_hops(instance)
            output.print_json(_as_json(result))
        else:
            _print_summary(instance, result)
    finally:  # A pager that closes early must not cost the files.
        for name in _SAVED if out else ():
            output.write_csv(getattr(result, name), Path(out or "", f"{name}.csv"))
        if plot:
            save_picture(mt.plot.clusters(instance, result), plot)


def _as_json(result: "Result") -> dict[str, object]:
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "seconds": result.stats.seconds["total"],
        "balls": result.balls.to_dicts(),
        "uncovered": result.uncovered.to_dicts(),
    } | ({} if result.start_cost is None else {"start_cost": result.start_cost})


def _print_summary(instance: "Instance", result: "Result") -> None:
    stats, stopped = result.stats, result.status == "limit"
    passes = f"{stats.passes} {'pass' if stats.passes == 1 else 'passes'}"
    tables = f"width {stats.width}, {stats.rows:,} rows in {passes}"
    output.print_facts(
        {
            "status": result.status,
            "reason": result.reason,
            "cost": "no solution found" if stopped and result.cost is None else result.cost,
            "lower bound": result.lower_bound if stopped else None,
            "gap": f"{result.gap:.2%}" if stopped and result.gap is not None else None,
            "start": _gain(result),
            "uncovered": None if instance.penalty is None else _uncovered(result),
            **instance_facts(instance),
            "tables": None if stats.width is None else tables,
            "time": f"{stats.seconds['total']:.3f} s",
        }
    )
    dearest = result.uncovered.sort("penalty", descending=True, maintain_order=True)
    for frame in (result.balls, dearest.rename({"client": "uncovered"})):
        if frame.height:
            click.echo()
            output.print_frame(frame, _MOST_ROWS)


def _uncovered(result: "Result") -> str | None:
    if result.cost is None:
        return None
    count, paid = result.uncovered.height, output.cell(result.uncovered["penalty"].sum())
    return f"{count:,} client{'s' * (count != 1)}, at a penalty of {paid}" if count else "none"


def _gain(result: "Result") -> str | None:
    if (start := result.start_cost) is None or result.cost is None:
        return None
    if (saved := start - result.cost) <= 1e-12 * start:
        return f"{output.cell(start)}, and nothing cheaper was found"
    return f"{output.cell(start)}, so this saves {output.cell(saved)} ({saved / start:.2%})"
