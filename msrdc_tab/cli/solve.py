"""`msrdc-tab solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrdc_tab.base.writing import WriteError
from msrdc_tab.cli import options, output, results
from msrdc_tab.cli.pictures import check_picture, save_picture
from msrdc_tab.cli.progress import progress_line
from msrdc_tab.cli.reading import plain_warnings
from msrdc_tab.cli.sweep import without_option
from msrdc_tab.cli.view import print_notes

if TYPE_CHECKING:
    from msrdc_tab.model.outcome import Prune


@click.command("solve")
@options.instance_options
@options.prune_option
@without_option
@options.limit_options
@click.option("--start", type=results.PLAN, help="A plan to improve on, or an earlier --out.")
@results.sites_only_option
@click.option(
    "--options", "count", type=click.IntRange(min=1), metavar="N", help="Find N plans that differ."
)
@click.option(
    "--apart",
    type=click.FloatRange(min=0),
    metavar="DISTANCE",
    help="The least distance between the new sites of two options.",
)
@options.td_option
@options.json_option
@results.saving_options
@results.report_options
@click.option("--certificate", type=options.FILE, help="Write the proof here, for `check`.")
@click.option("--tables", type=options.FOLDER, help="Write the tables here, as parquet.")
@click.option("--plot-tables", type=options.FILE, help="Draw the decomposition and its tables.")
def command(
    prune: "Prune",
    without: tuple[str, ...],
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    start: Path | None,
    sites_only: bool,
    count: int | None,
    apart: float | None,
    td: Path | None,
    as_json: bool,
    out: Path | None,
    certificate: Path | None,
    tables: Path | None,
    plot: Path | None,
    by: str | None,
    unit: str | None,
    plot_tables: Path | None,
    **problem: Any,
) -> None:
    """Find a cheapest cover of a network, with proof.

    Covers the clients in the file GRAPH with at most K balls. Exits with 0 if the result is
    optimal or within --gap, 2 on bad input, 3 if there is no cover, and 4 at a limit or Ctrl-C.
    """
    import msrdc_tab as mt
    from msrdc_tab.report.options import options as find_options

    if (count is None) != (apart is None):
        raise click.UsageError("--options N and --apart DISTANCE go together: give both.")
    if sites_only and start is None:
        raise click.UsageError("--sites-only ignores the radii of a plan: give --start too.")
    results.check_places(out, plot, tuple(problem.values()))
    if certificate:
        output.check_writable(certificate, "--certificate", (*problem.values(), start, td))
    check_picture(plot_tables, "--plot-tables")
    today, failure = None, None
    with plain_warnings(), progress_line() as progress:
        instance = mt.load_instance(**problem)
        results.check_report(instance, out, by)
        if start:
            today, instance = results.plan_in(start, instance, problem)
        if today is not None and sites_only:
            today = [(site, None) for site, _ in today]
        try:
            found = find_options(
                instance,
                count or 1,
                apart or 0,
                time_limit=time_limit,
                prune=prune,
                without=without,
                memory_limit=memory_limit,
                gap=gap,
                start=today,
                certificate=certificate,
                decomposition=td,
                keep_tables=plot_tables is not None and tables is None,
                tables_dir=tables,
                progress=progress,
                catch_interrupt=True,
            )
        except WriteError as error:  # The certificate or the tables must not cost the result.
            if error.result is None:
                raise
            found, failure = [error.result], error
    result, *others = found
    print_notes(result.tables)

    def deliver() -> None:
        results.deliver(
            instance, result, as_json, out, plot, by=by, unit=unit, today=today, others=others
        )

    def draw_tables() -> None:
        if plot_tables and result.tables is not None:
            save_picture(mt.plot.decomposition(result.tables), plot_tables)

    results.each([deliver, draw_tables], failure)
    raise SystemExit(max(output.exit_code(r.status, r.cost, r.lower_bound, gap) for r in found))
