"""`msrdc-tab solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import instance_facts, note_hops, plain_warnings
from msrdc_tab.cli.view import print_notes

if TYPE_CHECKING:
    from msrdc_tab import Instance, Result
    from msrdc_tab.model.outcome import Prune

_MOST_ROWS = 30
_SAVED = ("balls", "assignment", "uncovered")
"""The frames of a result that --out writes."""


@click.command("solve")
@options.instance_options
@options.prune_option
@options.limit_options
@options.td_option
@options.json_option
@click.option(
    "--out", type=options.FOLDER, help="A folder for balls.csv, assignment.csv and uncovered.csv."
)
@click.option("--tables", type=options.FOLDER, help="Write the tables here, as parquet.")
@click.option("--plot", type=options.FILE, help="Draw the clusters, as .png, .svg or .pdf.")
@click.option("--plot-tables", type=options.FILE, help="Draw the decomposition and its tables.")
def command(
    prune: "Prune",
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    td: Path | None,
    as_json: bool,
    out: Path | None,
    tables: Path | None,
    plot: Path | None,
    plot_tables: Path | None,
    **problem: Any,
) -> None:
    """Find a cheapest cover of a network, with proof.

    Covers the clients in the file GRAPH with at most K balls. Exits with 0 if the result is
    optimal or within --gap, 2 on bad input, 3 if there is no cover, and 4 at a limit or Ctrl-C.
    """
    import msrdc_tab as mt
    from msrdc_tab.readers import load_instance

    for name in _SAVED if out else ():
        output.check_writable(Path(out or "", f"{name}.csv"), "--out", tuple(problem.values()))
    check_picture(plot, "--plot")
    check_picture(plot_tables, "--plot-tables")
    with plain_warnings(), progress_line() as progress:
        instance = load_instance(**problem)
        result = mt.solve(
            instance,
            prune,
            time_limit,
            memory_limit,
            gap=gap,
            decomposition=td,
            keep_tables=plot_tables is not None and tables is None,
            tables_dir=tables,
            progress=progress,
            catch_interrupt=True,
        )
    print_notes(result.tables)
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
        if plot_tables and result.tables is not None:
            save_picture(mt.plot.decomposition(result.tables), plot_tables)
    raise SystemExit(output.exit_code(result.status, result.cost, result.lower_bound, gap))


def _as_json(result: "Result") -> dict[str, object]:
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "seconds": result.stats.seconds["total"],
        "balls": result.balls.to_dicts(),
        "uncovered": result.uncovered.to_dicts(),
    }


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
