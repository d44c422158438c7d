"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from msrdc_tab.base.errors import InputError
from msrdc_tab.readers.sizes import parse_size

Command = TypeVar("Command", bound=Callable[..., Any])


def _size(value: object) -> int:
    try:
        return parse_size(str(value))
    except InputError as error:
        raise click.BadParameter(str(error)) from None


SIZE = click.types.FuncParamType(_size)
SIZE.name = "size"
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


reading_options = _together(
    click.option("--source", metavar="COLUMN", help="The column of each edge's first end."),
    click.option("--target", metavar="COLUMN", help="The column of each edge's second end."),
    click.option(
        "--weight",
        metavar="NAME",
        help="The column or attribute of lengths, or 'geo' for great-circle kilometres.",
    ),
    click.option("--hops", is_flag=True, help="Give every edge the length 1."),
    click.option("--undirected", is_flag=True, help="Take the shorter of two opposite arcs."),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark, where a table leaves it unclear.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of files not in Unicode."),
)
"""The keyword arguments of `read_network`."""

instance_options = _together(
    click.argument("graph", type=FILE),
    click.option("-k", "--k", type=int, required=True, help="The most facilities that may open."),
    click.option(
        "--alpha", default=1.0, help="A ball costs fixed + scale * radius^alpha.  [default: 1]"
    ),
    click.option("--fixed", default=0.0, help="The cost of opening a facility.  [default: 0]"),
    click.option("--scale", default=1.0, help="The factor on radius^alpha.  [default: 1]"),
    click.option("--max-radius", type=float, help="The largest radius allowed."),
    click.option("--clients", type=FILE, help="The vertices to cover.  [default: all]"),
    click.option(
        "--facilities",
        type=FILE,
        help="The possible centres: a list, or a table with columns fixed, scale, alpha or "
        "max_radius.  [default: all]",
    ),
    click.option("--existing", type=FILE, help="Facilities that are always open."),
    reading_options,
)
"""The arguments of `load_instance`."""

prune_option = click.option(
    "--prune",
    type=click.Choice(["bounds", "dominance", "none"]),
    default="bounds",
    show_default=True,
    help="Which rows the tables drop.",
)
limit_options = _together(
    click.option(
        "--time-limit", type=click.FloatRange(min=0), metavar="S", help="Stop after S seconds."
    ),
    click.option(
        "--memory-limit",
        type=SIZE,
        help="Stop at this much memory, such as 2GB.  [default: half the machine's]",
    ),
)
td_option = click.option("--td", type=FILE, help="A tree decomposition to use, in PACE format.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, not a summary.")
