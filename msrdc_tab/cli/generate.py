"""`msrdc-tab generate`: collections of generated instances."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from msrdc_tab.base.paths import user_path
from msrdc_tab.cli.sweep import alpha_list, k_list, list_of

_DEFAULT_K = 5


def _sizes(name: str) -> Callable[[Any], Any]:
    return click.argument(name, callback=list_of(click.INT))


def _sweep(name: str, item: Callable[..., Any], default: str, text: str) -> Callable[[Any], Any]:
    return click.option(
        name,
        metavar="LIST",
        multiple=True,
        default=[default],
        show_default=True,
        callback=list_of(item),
        help=text,
    )


_out = click.option(
    "--out",
    type=click.Path(file_okay=False),
    callback=lambda context, option, text: user_path(text),
    required=True,
    help="The folder for cases.csv and the graphs. No file in it is changed.",
)
_max_weight = _sweep("--max-weight", click.INT, "100", "Weights are uniform from 1 to this.")
_count = click.option(
    "--count",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    help="Graphs of each shape.",
)
_seed = _sweep("--seed", click.INT, "0", "The first graph's seed.")
_n = _sizes("n")


def _family(function: Callable[..., None]) -> Callable[..., None]:
    for option in (_out, alpha_list, k_list, _seed, _count):
        function = option(function)
    return function


@click.group("generate")
def command() -> None:
    """Write generated instances for the batch command.

    Each argument of a family may be a list, as in `partial-k-tree 10,20 1,2`. There is a case for
    each combination of them, and each seed, k and alpha. By default k is 5.
    """


@command.command()
@_n
@_max_weight
@_family
def tree(**options: Any) -> None:
    """Random trees on N vertices."""
    _write("tree", **options)


@command.command()
@_n
@_sizes("width")
@_sweep("--keep", click.FLOAT, "0.7", "The share of optional edges kept.")
@_max_weight
@_family
def partial_k_tree(**options: Any) -> None:
    """Graphs on N vertices of treewidth at most WIDTH."""
    _write("partial_k_tree", **options)


@command.command()
@_sizes("rows")
@_sizes("columns")
@_max_weight
@_family
def grid(**options: Any) -> None:
    """Grids with random weights."""
    _write("grid", **options)


@command.command()
@_n
@_sweep("--loops", click.FLOAT, "0", "Short loops to add, a vertex.")
@_family
def spanning_tree(**options: Any) -> None:
    """Spanning trees of N random points, with short loops if asked."""
    _write("spanning_tree", **options)


@command.command()
@click.argument("formulas", nargs=-1, required=True, type=click.Path())
@_out
def sat(formulas: tuple[str, ...], out: Path) -> None:
    """The hardness reduction of DIMACS CNF files.

    A formula is satisfiable exactly if its optimum equals its column `threshold`.
    """
    from msrdc_tab.generate.cnf import read_formula
    from msrdc_tab.generate.collection import write_formulas

    paths = map(user_path, formulas)
    named = ((Path(path.name.removesuffix(".gz")).stem, read_formula(path)) for path in paths)
    _report(write_formulas(out, named), out)


def _write(
    family: str,
    count: int,
    seed: list[int],
    ks: list[int],
    alphas: list[float],
    out: Path,
    **shape: list[float],
) -> None:
    from msrdc_tab.generate.collection import write_family

    seeds = list(dict.fromkeys(first + step for first in seed for step in range(count)))
    _report(write_family(out, family, shape, seeds, ks or [_DEFAULT_K], alphas or [1]), out)


def _report(count: int, out: Path) -> None:
    click.echo(f"Wrote {count:,} {'case' if count == 1 else 'cases'} to {out / 'cases.csv'}")
