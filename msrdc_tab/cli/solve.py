"""`msrdc-tab solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.cli import options, output, results
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import plain_warnings
from msrdc_tab.cli.saving import check_mappable
from msrdc_tab.cli.view import print_notes

if TYPE_CHECKING:
    from msrdc_tab.model.outcome import Prune


@click.command("solve")
@options.instance_options
@options.prune_option
@options.limit_options
@click.option("--start", type=results.PLAN, help="A plan to improve on, or an earlier --out.")
@options.td_option
@options.json_option
@results.saving_options
@click.option("--certificate", type=options.FILE, help="Write the proof here, for `check`.")
@click.option("--tables", type=options.FOLDER, help="Write the tables here, as parquet.")
@click.option("--plot-tables", type=options.FILE, help="Draw the decomposition and its tables.")
def command(
    prune: "Prune",
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    start: Path | None,
    td: Path | None,
    as_json: bool,
    out: Path | None,
    certificate: Path | None,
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

    results.check_places(out, plot, tuple(problem.values()))
    if certificate:
        output.check_writable(certificate, "--certificate", (*problem.values(), start, td))
    check_picture(plot_tables, "--plot-tables")
    with plain_warnings(), progress_line() as progress:
        instance = mt.load_instance(**problem)
        check_mappable(out, instance)
        result = mt.solve(
            instance,
            prune,
            time_limit,
            memory_limit,
            gap=gap,
            start=start and results.plan_in(start, instance, problem)[0],
            certificate=certificate,
            decomposition=td,
            keep_tables=plot_tables is not None and tables is None,
            tables_dir=tables,
            progress=progress,
            catch_interrupt=True,
        )
    print_notes(result.tables)
    try:
        results.deliver(instance, result, as_json, out, plot)
    finally:
        if plot_tables and result.tables is not None:
            save_picture(mt.plot.decomposition(result.tables), plot_tables)
    raise SystemExit(output.exit_code(result.status, result.cost, result.lower_bound, gap))
