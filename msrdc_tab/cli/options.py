"""Options that several commands share."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from msrdc_tab.base.errors import InputError, ignore_warnings
from msrdc_tab.base.paths import user_path
from msrdc_tab.cli.saving import MAPS
from msrdc_tab.reading.sizes import parse_duration, parse_gap, parse_size

Command = TypeVar("Command", bound=Callable[..., Any])

_FILE_ENDING = re.compile(r"\.(csv|tsv|txt|json|xlsx?|gz|zip|html|png|svg|pdf)", re.IGNORECASE)


def _parsed(name: str, parse: Callable[[str], Any]) -> "click.ParamType[Any]":
    def convert(value: object) -> Any:
        try:
            return parse(str(value))
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    kind = click.types.FuncParamType(convert)
    kind.name = name
    return kind


class _Place(click.Path):
    """A file or a folder. A leading ~ is the home folder, also where the shell has left it."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = os.fspath(value)
        path, is_folder = user_path(text), text.endswith(("/", os.sep))
        if is_folder and not self.dir_okay:
            self.fail(f"{text} names a folder, and this takes a file.", param, ctx)
        if not (self.file_okay or is_folder or path.exists()):
            if _FILE_ENDING.fullmatch(path.suffix):
                self.fail(
                    f"{text} looks like a file, and this takes a folder to write several files "
                    f"into: give {path.with_suffix('')}, or {text}/ to keep that name.",
                    param,
                    ctx,
                )
            if path.suffix.lower() in (".parquet", ".shp", ".kml"):  # Some folders are so named.
                click.echo(f"Note: {text} will be a folder of several files.", err=True)
        return super().convert(path, param, ctx)


class _MapOrFolder(_Place):
    """A file if it is named like a map. An existing folder or a last slash makes it a folder."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if (path := user_path(value)).suffix.lower() not in MAPS:
            return super().convert(value, param, ctx)
        if os.fspath(value).endswith(("/", os.sep)):
            path.mkdir(parents=True, exist_ok=True)
        return path


SIZE = _parsed("size", parse_size)
DURATION = _parsed("duration", parse_duration)
GAP = _parsed("gap", parse_gap)
FILE = _Place(dir_okay=False, path_type=Path)
FOLDER = _Place(file_okay=False, path_type=Path)
MAP_OR_FOLDER = _MapOrFolder(file_okay=False, path_type=Path)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _layers(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> str | None:
    """The graph's own layer, which has no role before it, comes first."""
    return ",".join(sorted(names, key=lambda name: "=" in name)) or None


reading_options = _together(
    click.option("--source", metavar="COLUMN", help="The column of each edge's first end."),
    click.option("--target", metavar="COLUMN", help="The column of each edge's second end."),
    click.option(
        "--weight",
        metavar="NAME",
        help="The column or attribute of lengths, or 'geo' for great-circle kilometres.",
    ),
    click.option("--hops", is_flag=True, help="Give every edge the length 1."),
    click.option(
        "--travel",
        type=click.Choice(["from-facility", "to-facility"]),
        help="Follow one-way edges, and measure distances this way.",
    ),
    click.option("--undirected", is_flag=True, help="Take the shorter of two opposite arcs."),
    click.option(
        "--direction-column", metavar="COLUMN", help="The column of one-way marks, or 'none'."
    ),
    click.option(
        "--direction-marks",
        metavar="TEXT",
        help="What they mean, such as forward=F,backward=T,both=B,closed=N.",
    ),
    click.option("--reverse-weight", metavar="COLUMN", help="The lengths of the way back."),
    click.option(
        "--layer",
        metavar="NAME",
        multiple=True,
        callback=_layers,
        help="The layer or sheet of the graph; or of another file, as in clients=homes.",
    ),
    click.option(
        "--join",
        type=float,
        metavar="METRES",
        help="Join loose ends of lines to what lies this near.",
    ),
    click.option(
        "--levels",
        "level_columns",
        metavar="COLUMNS",
        help="The column of each line's level; two for its ends, as in F_ZLEV,T_ZLEV; or 'none'.",
    ),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark, where a table leaves it unclear.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of files not in Unicode."),
    click.option(
        "--matrix",
        type=click.Choice(
            ["square", "facility-rows", "client-rows", "facility-origins", "client-origins"]
        ),
        metavar="KIND",
        help="Read a matrix of distances (square, facility-rows or client-rows), or a table of "
        "origins and destinations (facility-origins or client-origins).",
    ),
    click.option(
        "--ignore-warning",
        metavar="TEXT",
        multiple=True,
        expose_value=False,
        callback=lambda ctx, _, texts: ctx.with_resource(ignore_warnings(*texts)),
        help="Print no warning that contains this text. It may be given several times.",
    ),
)
"""The options of `load_instance` that say how to read a graph."""

instance_options = _together(
    click.argument("graph", type=FILE),
    click.option(
        "-k",
        "--k",
        type=int,
        help="The most facilities that may open. Only solve and check can do without a limit.",
    ),
    click.option(
        "--new",
        type=click.IntRange(min=0),
        metavar="N",
        help="The most facilities that may open besides the existing ones, in place of -k.",
    ),
    click.option(
        "--alpha", default=1.0, help="A ball costs fixed + scale * radius^alpha.  [default: 1]"
    ),
    click.option("--fixed", default=0.0, help="The cost of opening a facility.  [default: 0]"),
    click.option("--scale", default=1.0, help="The factor on radius^alpha.  [default: 1]"),
    click.option("--max-radius", type=float, help="The largest radius allowed."),
    click.option("--nodes", type=FILE, help="The coordinates of the vertices: node, lon, lat."),
    click.option(
        "--points",
        is_flag=True,
        help="GRAPH is a table of points, and distances are straight lines in kilometres.",
    ),
    click.option("--clients", type=FILE, help="The vertices or points to cover.  [default: all]"),
    click.option(
        "--facilities",
        type=FILE,
        help="The possible centres: a list, or a table with columns fixed, scale, alpha or "
        "max_radius.  [default: all]",
    ),
    click.option("--existing", type=FILE, help="Facilities that are always open."),
    click.option(
        "--penalty",
        type=float,
        help="The cost of leaving a client uncovered.  [default: all must be covered]",
    ),
    click.option(
        "--penalty-column",
        metavar="COLUMN",
        help="The column of penalties in --clients or --points.",
    ),
    click.option("--client-column", metavar="COLUMN", help="The column of vertices in --clients."),
    click.option(
        "--facility-column",
        metavar="COLUMN",
        help="The column of vertices in --facilities and --existing.",
    ),
    click.option(
        "--snap",
        type=click.Choice(["vertex", "street"]),
        default="vertex",
        help="Move each point to the nearest vertex, or place on an edge.  [default: vertex]",
    ),
    click.option(
        "--max-snap",
        type=float,
        metavar="METRES",
        help="A point that lies further from the network is not reached.",
    ),
    click.option("--snap-main-part", is_flag=True, help="Snap to the network's largest part only."),
    click.option(
        "--count-snap", is_flag=True, help="Count a point's way to the network as distance."
    ),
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
time_and_memory_options = _together(
    click.option(
        "--time-limit", type=DURATION, help="Stop after this long: seconds, or such as 5m or 1h30m."
    ),
    click.option(
        "--memory-limit",
        type=SIZE,
        help="Stop at this much memory, such as 2GB.  [default: half the machine's]",
    ),
)
limit_options = _together(
    time_and_memory_options,
    click.option(
        "--gap", type=GAP, help="Stop once proved this close to the optimum, such as 1% or 0.01."
    ),
)
td_option = click.option(
    "--td",
    type=_Place(path_type=Path),
    help="A tree decomposition to use: a PACE .td file, or an export of tables.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, not a summary.")
