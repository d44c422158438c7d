"""What `solve` and `check` share: the plan that goes in, and the result that comes out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.writing import WriteError
from msrdc_tab.cli import options, output, saving
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.reading import note_hops

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab import Coverage, Instance, Result

PLAN = click.Path(path_type=Path)
"""A file, or the folder of an earlier --out."""


sites_only_option = click.option(
    "--sites-only", is_flag=True, help="Ignore the radii that are saved with the plan's sites."
)


def saving_options(command: options.Command) -> options.Command:
    out = "A map, as .geojson or .gpkg; or a folder for CSV files."
    plot = "Draw the clusters or the map, as .png, .svg or .pdf."
    command = click.option("--plot", type=options.FILE, help=plot)(command)
    return click.option("--out", type=options.MAP_OR_FOLDER, metavar="PATH", help=out)(command)


def report_options(command: options.Command) -> options.Command:
    by = "Give totals for each value in this column of --clients, such as a district."
    unit = "What the picture calls the unit of length.  [default: the column's name]"
    command = click.option("--unit", metavar="TEXT", help=unit)(command)
    return click.option("--by", metavar="COLUMN", help=by)(command)


def plan_in(path: Path, instance: "Instance", problem: dict[str, Any]) -> tuple[Any, "Instance"]:
    """The plan in a file, which is read by the same options as the problem's files; and the
    instance whose results show the file's own columns."""
    from msrdc_tab.model.instance import indexed, with_indexed
    from msrdc_tab.plans.reading import read_plan

    data = indexed(instance)
    reading = (problem[name] for name in ("decimal", "encoding", "layer"))
    plan, network = read_plan(data.network, path, *reading)
    return plan, with_indexed(instance, replace(data, network=network))


def check_places(out: Path | None, plot: Path | None, inputs: tuple[object, ...]) -> None:
    """Refuses, before any work, places that `deliver` could not write to."""
    if out:
        saving.check_out(out, inputs)
    check_picture(plot, "--plot")


def check_report(instance: "Instance", out: Path | None, by: str | None) -> None:
    """Refuses, before a long run, what `deliver` could not tell of this instance."""
    from msrdc_tab.report.coverage import district_column

    saving.check_mappable(out, instance)
    if by is not None:
        district_column(instance, by)


def deliver(
    instance: "Instance",
    result: "Result",
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    *,
    by: str | None = None,
    unit: str | None = None,
    more: Mapping[str, object] | None = None,
    frames: "Mapping[str, pl.DataFrame] | None" = None,
    **compared: Any,
) -> None:
    """Prints the result, and saves it where that was asked for.

    `more` is for the JSON, `frames` for `save_result`, and `compared` for `Coverage`.
    """
    import msrdc_tab as mt
    from msrdc_tab.cli.summary import print_summary
    from msrdc_tab.report.coverage import has_plan

    coverage = mt.Coverage(instance, result, **compared)

    def show() -> None:
        if as_json:
            note_hops(instance)
            output.print_json(_as_json(instance, result, coverage, by) | dict(more or {}))
        else:
            print_summary(instance, result, coverage, by)

    def save() -> None:
        if out and (has_plan(result) or _is_free(out if saving.is_map(out) else out / "balls.csv")):
            saving.save_result(instance, result, coverage, out, by, frames)

    def draw() -> None:
        if plot and (has_plan(result) or _is_free(plot)):
            save_picture(mt.plot.clusters(instance, result, unit=unit, **compared), plot)

    each([show, save, draw])


def each(steps: Sequence[Callable[[], None]], earlier: OSError | None = None) -> None:
    """Takes every step, since a closed pager or a full disk must not cost the other outputs.
    Then the last failure is raised, and those before it are printed."""
    failures: list[Exception] = [] if earlier is None else [earlier]
    for step in steps:
        try:
            step()
        except Exception as error:
            failures.append(error)
    for failure in failures[:-1]:
        if isinstance(failure, WriteError):
            click.echo(f"Error: {output.printable(str(failure))}", err=True)
    if failures:
        raise failures[-1]


def _is_free(path: Path) -> bool:
    """Whether a run with no solution may write here. It must not replace an earlier plan."""
    if path.is_file():
        note = f"There is no solution to save, so {path} is left as an earlier run wrote it."
        click.echo(output.printable(note), err=True)
    return not path.is_file()


def _as_json(
    instance: "Instance", result: "Result", coverage: "Coverage", by: str | None
) -> dict[str, object]:
    frames = saving.result_frames(instance, result, coverage)
    content: dict[str, object] = {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "seconds": result.stats.seconds["total"],
        "balls": frames["balls"].to_dicts(),
        "uncovered": frames["uncovered"].to_dicts(),
    }
    if result.start_cost is not None:
        content["start_cost"] = result.start_cost
    if saving.has_own_rows(instance):
        content |= {"covered": coverage.covered, "people": coverage.people}
    for name, frame in saving.report_frames(instance, coverage, by).items():
        if name != "plan_clients":
            content[name] = frame.to_dicts()
    return content
