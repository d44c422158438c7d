"""`msrdc-tab query`: SQL over exported tables or a batch's results."""

from pathlib import Path

import click

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.paths import user_path
from msrdc_tab.cli.output import csv_text, print_facts, print_frame, print_json, printable
from msrdc_tab.cli.view import print_notes

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("query")
@click.argument("folder", metavar="[DIR]", type=_FOLDER, required=False)
@click.argument("query", metavar="[NAME-OR-SQL]", required=False)
@click.option("--other", metavar="DIR", type=_FOLDER, help="A second folder, as other_nodes etc.")
@click.option("--param", "-p", metavar="NAME=VALUE", multiple=True, help="The value of $NAME.")
@click.option("--csv", "as_csv", is_flag=True, help="Print all rows as CSV, in UTF-8.")
@click.option("--json", "as_json", is_flag=True, help="Print all rows as a JSON list.")
def command(
    folder: Path | None,
    query: str | None,
    other: Path | None,
    param: tuple[str, ...],
    as_csv: bool,
    as_json: bool,
) -> None:
    """Run SQL over exported tables or a batch's results.

    NAME-OR-SQL is a ready query, a .sql file or SQL text. Without it, the ready queries are
    listed. An export has the tables nodes, rows, dropped, trace, balls, vertices, edges and
    manifest. A batch folder has results, stats, balls, uncovered and sites, and with --tables
    those of an export too, for all cases together and with their name.
    """
    from msrdc_tab.batch.folder import wind_up
    from msrdc_tab.batch.querying import answer, is_batch
    from msrdc_tab.tables import read_tables
    from msrdc_tab.tables.sql import ready_queries

    if folder is None or query is None:
        print_facts({name: sql.splitlines()[0][3:] for name, sql in ready_queries().items()})
        return
    if as_csv and as_json:
        raise InputError("--csv and --json exclude each other: give one")
    parameters = {}
    for given in param:
        name, equals, parameters[name] = given.partition("=")
        if not equals:
            raise InputError(f"--param is {given!r}: give NAME=VALUE, such as node=3")
    folder, other = user_path(folder), other and user_path(other)
    places = [place for place in (folder, other) if place is not None]
    for note in filter(None, map(wind_up, places)):
        click.echo(printable(note), err=True)
    found = answer(folder, query, other, parameters)
    for place in places:
        if not is_batch(place):
            print_notes(read_tables(place), "" if other is None else f"{place}: ")
    if as_json:
        print_json(found.to_dicts())
    elif as_csv:
        click.echo(csv_text(found).encode(), nl=False)
    else:
        print_frame(found, most=1000)
