"""What `solve` and `check` share: the plan that goes in, and the result that comes out."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output, saving
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.reading import instance_facts, note_hops

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab import Instance, Result

_MOST_ROWS = 30
_OF_SITES = ("facility", "radius", "cost", "people", "existing", "lon", "lat")
_OF_CLIENTS = ("client", "penalty", "lon", "lat")
"""The columns that a summary shows, where there are such."""

PLAN = click.Path(path_type=Path)
"""A file, or the folder of an earlier --out."""


def saving_options(command: options.Command) -> options.Command:
    out = "A map, as .geojson or .gpkg; or a folder for CSV files."
    plot = "Draw the clusters or the map, as .png, .svg or .pdf."
    command = click.option("--plot", type=options.FILE, help=plot)(command)
    return click.option("--out", type=options.MAP_OR_FOLDER, metavar="PATH", help=out)(command)


def plan_in(path: Path, instance: "Instance", problem: dict[str, Any]) -> tuple[object, "Instance"]:
    """The plan in a file, which is read by the same options as the problem's files; and the
    instance whose results show the file's own columns."""
    from msrdc_tab.model.instance import indexed, with_indexed
    from msrdc_tab.plans.reading import read_plan

    data = indexed(instance)
    plan, network = read_plan(data.network, path, problem["decimal"], problem["encoding"])
    return plan, with_indexed(instance, replace(data, network=network))


def check_places(out: Path | None, plot: Path | None, inputs: tuple[object, ...]) -> None:
    """Refuses, before any work, places that `deliver` could not write to."""
    if out:
        saving.check_out(out, inputs)
    check_picture(plot, "--plot")


def deliver(
    instance: "Instance", result: "Result", as_json: bool, out: Path | None, plot: Path | None
) -> None:
    """Prints the result, and saves it where that was asked for."""
    import msrdc_tab as mt

    try:
        if as_json:
            note_hops(instance)
            output.print_json(_as_json(instance, result))
        else:
            _print_summary(instance, result)
    finally:  # A pager that closes early must not cost the files.
        if out:
            saving.save_result(instance, result, out)
        if plot:
            save_picture(mt.plot.clusters(instance, result), plot)


def _as_json(instance: "Instance", result: "Result") -> dict[str, object]:
    from msrdc_tab.report.coverage import Coverage

    frames = saving.result_frames(instance, result)
    more: dict[str, object] = {} if result.start_cost is None else {"start_cost": result.start_cost}
    if saving.has_own_rows(instance):
        coverage = Coverage(instance, result)
        more |= {"covered": coverage.covered, "people": coverage.people}
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "seconds": result.stats.seconds["total"],
        "balls": frames["balls"].to_dicts(),
        "uncovered": frames["uncovered"].to_dicts(),
    } | more


def _print_summary(instance: "Instance", result: "Result") -> None:
    from msrdc_tab.report.coverage import Coverage

    frames = saving.result_frames(instance, result)
    may_leave_out = instance.penalty is not None and result.cost is not None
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
            "uncovered": _uncovered(frames["uncovered"]) if may_leave_out else None,
            "covered": Coverage(instance, result) if may_leave_out else None,
            **instance_facts(instance),
            "tables": None if stats.width is None else tables,
            "time": f"{stats.seconds['total']:.3f} s",
        }
    )
    dearest = frames["uncovered"].sort("penalty", descending=True, maintain_order=True)
    sites = frames["balls"] if may_leave_out else frames["balls"].drop("people", strict=False)
    _print_rows(_shown(sites, _OF_SITES), "sites")
    _print_rows(_shown(dearest, _OF_CLIENTS).rename({"client": "uncovered"}), "uncovered clients")


def _shown(frame: "pl.DataFrame", names: tuple[str, ...]) -> "pl.DataFrame":
    """These columns, with the user's ids after the first, unless they are the same."""
    import polars as pl

    from msrdc_tab.report.places import id_column

    shown = frame.select(name for name in names if name in frame)
    ids = id_column(frame)
    if ids is not None and ids.to_list() != shown[:, 0].to_list():
        shown = shown.insert_column(1, ids)
    return shown.with_columns(pl.col("^(lon|lat)$").round(6))


def _print_rows(frame: "pl.DataFrame", what: str) -> None:
    if frame.height:
        click.echo()
        output.print_frame(frame.head(_MOST_ROWS))
    if frame.height > _MOST_ROWS:
        click.echo(f"... {_MOST_ROWS} of {frame.height:,} {what} are shown: --out saves them all")


def _uncovered(left: "pl.DataFrame") -> str:
    count, paid = left.height, output.cell(left["penalty"].sum())
    return f"{count:,} client{'s' * (count != 1)}, at a penalty of {paid}" if count else "none"


def _gain(result: "Result") -> str | None:
    if (start := result.start_cost) is None or result.cost is None:
        return None
    if (saved := start - result.cost) <= 1e-12 * start:
        return f"{output.cell(start)}, and nothing cheaper was found"
    return f"{output.cell(start)}, so this saves {output.cell(saved)} ({saved / start:.2%})"
