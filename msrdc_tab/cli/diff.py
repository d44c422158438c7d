"""`msrdc-tab diff`: what changes between two exports of tables."""

from pathlib import Path

import click

from msrdc_tab.cli import output

_EXPORT = click.Path(file_okay=False, path_type=Path)
_MOST_ROWS = 30


@click.command("diff")
@click.argument("first", metavar="DIR", type=_EXPORT)
@click.argument("second", metavar="OTHER", type=_EXPORT)
@click.option("--csv", "as_csv", is_flag=True, help="Print every row that differs, as CSV.")
def command(first: Path, second: Path, as_csv: bool) -> None:
    """Compare the tables of two runs.

    Says which tables differ, and which rows were added, lost or changed in cost from DIR to
    OTHER. To give the second run the same nodes, solve it with `--td DIR`.
    """
    from msrdc_tab.tables import read_tables

    diff = read_tables(first).diff(second)
    click.echo(diff.headline, err=as_csv)
    if as_csv:
        click.echo(output.csv_text(diff.rows), nl=False)
    elif diff.rows.height:
        for frame in (diff.tables, diff.rows):
            click.echo()
            shown = frame.drop("other_node") if diff.same_decomposition else frame
            output.print_frame(shown, _MOST_ROWS)
