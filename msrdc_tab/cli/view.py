"""`msrdc-tab view`: a page for exploring exported tables in a browser."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from msrdc_tab.base.errors import InputError
from msrdc_tab.cli.options import FILE
from msrdc_tab.cli.output import check_writable, printable
from msrdc_tab.explorer.page import MAX_ROWS

if TYPE_CHECKING:
    from msrdc_tab import Tables


@click.command("view")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--out", type=FILE, required=True, help="The .html file to write.")
@click.option(
    "--max-rows",
    type=click.IntRange(min=0),
    default=MAX_ROWS,
    metavar="N",
    show_default=True,
    help="Past this many rows, keep the result's rows and each node's cheapest.",
)
def command(folder: Path, out: Path, max_rows: int) -> None:
    """Write a page for exploring tables in a browser.

    DIR comes from `solve --tables DIR`. The page is one file, and needs no server or network.
    """
    from msrdc_tab.tables import read_tables

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out: {out} must end in .html, so that a browser opens it")
    check_writable(out, "--out")
    tables = read_tables(folder)
    tables.write_html(out, max_rows=max_rows)
    print_notes(tables)
    click.echo(printable(f"Open {out} in a browser."))


def print_notes(tables: "Tables | None", prefix: str = "") -> None:
    """Says on stderr what some tables lack, if there are tables and they lack anything."""
    for note in [] if tables is None else tables.notes:
        click.echo(printable(prefix + note), err=True)
