"""`msrdc-tab batch`: a collection of instances, solved into a folder."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import click

import msrdc_tab as mt
from msrdc_tab.base.errors import InputError, is_ignored
from msrdc_tab.base.paths import user_path
from msrdc_tab.cli.options import FOLDER, limit_options, prune_option, reading_options
from msrdc_tab.cli.output import print_facts, printable
from msrdc_tab.cli.sweep import alpha_list, k_list, margin_option, without_option

if TYPE_CHECKING:
    import polars as pl

    from msrdc_tab.base.options import Prune
    from msrdc_tab.batch.run import Tally

_MOST_SHOWN = 10


@click.command("batch")
@click.argument("cases", type=click.Path(path_type=Path))
@click.option("--out", type=FOLDER, required=True, help="The folder of results.")
@click.option(
    "--workers", type=click.IntRange(min=1), help="Instances at once.  [default: one a core]"
)
@limit_options
@prune_option
@without_option
@margin_option
@click.option("--tables", is_flag=True, help="Export each instance's tables.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@k_list
@alpha_list
@reading_options
def command(
    cases: Path,
    out: Path,
    workers: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    gap: float | None,
    prune: "Prune",
    without: tuple[str, ...],
    margin: dict[str, float],
    tables: bool,
    scheduler: str | None,
    ks: list[int],
    alphas: list[float],
    **reading: Any,
) -> None:
    """Solve many instances. The same command resumes.

    CASES is a table with the columns name, graph, k and any other option of solve, or a folder
    of graphs to sweep over -k and --alpha. Limits hold for each instance, and the workers share
    the default memory. The exit code is 1 if any instance ends in an error.
    """
    from msrdc_tab.batch import venues
    from msrdc_tab.batch.casefile import hints, read_cases, sweep
    from msrdc_tab.batch.folder import open_folder
    from msrdc_tab.batch.jobs import Settings
    from msrdc_tab.batch.run import Run

    began = monotonic()
    settings = Settings(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        without=without,
        tables=tables,
        margin=margin.get("margin"),
        margin_amount=margin.get("amount"),
    )
    cases = user_path(cases)
    if not cases.exists():
        raise InputError(f"{cases} does not exist: name a cases file or a folder of graphs")
    if cases.is_dir():
        collection = sweep(cases, ks, alphas or [1], reading)
    elif ks or alphas:
        raise InputError("-k and --alpha sweep a folder: in a cases file, make them columns")
    else:
        collection = read_cases(cases, reading)
    for hint in hints(collection):
        click.echo(printable(hint), err=True)
    if scheduler is None:
        place = venues.local(workers, collection.count)
    else:
        place = venues.cluster(scheduler, workers)
    with place as venue, open_folder(out) as folder:
        try:
            with _progress_bar(collection.count) as show:
                run = Run(collection, settings, folder, show)
                results = run.complete(venue)
        except KeyboardInterrupt:
            click.echo("\nWhat had finished is kept, and the same command resumes.", err=True)
            raise
    _summarise(results, run.tally, monotonic() - began, out)
    sys.exit(1 if run.tally.statuses["error"] else 0)


@contextmanager
def _progress_bar(total: int | None) -> Iterator["Callable[[Tally], None]"]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=2,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("waiting for the first result", total=total)
        yield lambda tally: bar.update(
            task, completed=tally.statuses.total(), description=_statuses(tally)
        )


def _statuses(tally: "Tally") -> str:
    return ", ".join(f"{count:,} {status}" for status, count in tally.statuses.most_common())


def _summarise(results: "pl.DataFrame", tally: "Tally", seconds: float, out: Path) -> None:
    kept = f" ({tally.kept:,} kept from an earlier run)" if tally.kept else ""
    has_sites = mt.query(out, "SELECT name FROM sites LIMIT 1").height
    print_facts(
        {
            "instances": f"{results.height:,}{kept}",
            "statuses": _statuses(tally) or None,
            "seconds": f"{seconds:.1f}",
            "results": out / "results.parquet",
            "solutions": out / "balls.parquet",
            "statistics": out / "stats.parquet",
            "sites": out / "sites.parquet" if has_sites else None,
        }
    )
    doubted = results.select("name", "warnings").drop_nulls().iter_rows()
    doubts = [(name, line) for name, lines in doubted for line in lines.split("\n")]
    _list("warning", [(name, line) for name, line in doubts if not is_ignored(line)])
    _list("error", results.filter(status="error").select("name", "reason").rows())


def _list(kind: str, messages: list[tuple[str, str]]) -> None:
    for name, message in messages[:_MOST_SHOWN]:
        click.echo(printable(f"{kind} in {name}: {message}"), err=True)
    if len(messages) > _MOST_SHOWN:
        click.echo(f"... and {len(messages) - _MOST_SHOWN:,} more {kind}s", err=True)
