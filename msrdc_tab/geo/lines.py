"""Streets as lines. Each point of a line is a vertex, and lines join where those coincide."""

from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.extras import require
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.geo.layer import Layer
from msrdc_tab.geo.sphere import to_degrees
from msrdc_tab.inputs.choice import find, usual_length
from msrdc_tab.inputs.columns import is_measure, plain
from msrdc_tab.inputs.frames import columns_network
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.inputs.table import Table
from msrdc_tab.readers import limits

STREETS = ("streets", "roads", "edges", "lines", "links")
"""The names that pick a layer among several of lines."""
KILOMETRES = "kilometres along the lines"
_LINES = (1, 2, 5)
"""The numbers that shapely gives to line strings, rings and multi-line strings."""
_DECIMALS = 7
"""Points coincide if their degrees agree to so many places, which is about a centimetre."""


def line_network(layer: Layer, reading: Reading) -> Network:
    """The network of a layer of lines. Its vertices are numbered from west to east."""
    reading.refuse_columns(f"a {layer.kind} is joined by its lines. It")
    reading.refuse_matrix(f"a {layer.kind}")
    degrees, feature, starts = _segments(layer)
    rounded, vertex = np.unique(degrees.round(_DECIMALS) @ [1, 1j], return_inverse=True)
    places = np.empty((len(rounded), 2))
    places[vertex[::-1]] = degrees[::-1]
    tails, heads, feature = vertex[starts], vertex[starts + 1], feature[starts]
    span = kilometres(places[tails], places[heads])
    drawn = np.bincount(feature, span, len(layer.shapes)).astype(np.float64)
    length = _length_column(layer, reading, drawn)
    names = layer.frame.columns

    @cache
    def column(i: int) -> pl.Series:
        """The ends and the span of each segment, and then the columns of its line."""
        if i < 3:
            return pl.Series((tails, heads, span)[i])
        own = layer.frame.to_series(i - 3)
        if i - 3 == length or (own.dtype.is_numeric() and is_measure(own.name)):
            return pl.Series(_shared(layer.numbers(i - 3), feature, span), nan_to_null=True)
        return own[feature]

    table = Table(["source", "target", "", *names], column, lambda row: layer.place(feature[row]))
    chosen = None if reading.hops else 2 if length is None else length + 3
    network = columns_network(table, (0, 1), chosen, reading)
    _doubt_joins(network, layer.kind)
    lengths = KILOMETRES if length is None else f"attribute {names[length]!r}"
    origin = {"coordinates": f"the lines of the {layer.kind}", "lengths": lengths}
    return replace(network, positions=places, coordinates=Coordinates(places), origin=origin)


def _segments(layer: Layer) -> tuple[Floats, Ints, Ints]:
    """The points of all lines, the feature of each, and those at which a segment starts."""
    shapely = require("shapely", "geo")
    is_line = np.isin(shapely.get_type_id(layer.shapes), _LINES) & ~shapely.is_empty(layer.shapes)
    if not is_line.any():
        raise InputError(
            f"this {layer.kind} has no lines: give the streets as lines, "
            "or --points for straight distances between points"
        )
    if len(others := np.flatnonzero(~is_line)):
        warn(f"{layer.place(others[0])}this is no line, and is left out ({len(others):,} in all)")
    limits.check_limit(
        int(shapely.get_num_coordinates(layer.shapes).sum()), limits.MAX_EDGES, "points of lines"
    )
    parts, owner = shapely.get_parts(layer.shapes[is_line], return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    feature = np.flatnonzero(is_line)[owner[part]]
    for row in feature[~np.isfinite(xy).all(axis=1)][:1]:
        raise InputError(f"{layer.place(row)}a coordinate is missing: mend or remove the line")
    degrees = to_degrees(xy, layer.crs, lambda row: layer.place(feature[row]))
    return degrees, feature, np.flatnonzero(part[1:] == part[:-1])


def _length_column(layer: Layer, reading: Reading, drawn: Floats) -> int | None:
    """The place of the lengths, or None for those of the lines as `drawn`."""
    names = layer.frame.columns
    if reading.hops or (reading.weight == "geo" and "geo" not in names):
        return None
    if reading.weight is not None:
        return find(names, reading.weight, "--weight")
    # A GIS keeps Shape_Length in the units of the coordinates, which may be degrees.
    own = ["" if plain(name).startswith("shape") else name for name in names]
    length = usual_length(own, layer.numbers, reading)
    if length is not None and "len" in plain(names[length]):
        ratios = layer.numbers(length)[drawn > 0] / drawn[drawn > 0]
        if len(ratios) and np.quantile(ratios, 0.9) > 1.5 * np.quantile(ratios, 0.1):
            warn(
                f"the lengths are taken from {shown(names[length])}, which does not fit the lines "
                f"of this {layer.kind}: confirm it with --weight, or give --weight geo for "
                + KILOMETRES
            )
    return length


def _shared(totals: Floats, feature: Ints, span: Floats) -> Floats:
    """Each line's total, shared among its segments in round parts that add up to it."""
    total, is_first = totals[feature], firsts(feature)
    span = np.where(np.bincount(feature, span)[feature] > 0, span, 1)
    share = span / np.bincount(feature, span)[feature]
    is_shared = (share < 1) & (total >= 0) & (total < 1e15)
    decimals = 9 - int(np.log10(total[is_shared].max(initial=1)))
    reached = pl.DataFrame({"share": share, "feature": feature}).select(
        pl.col("share").cum_sum().over("feature")
    )
    marks = (reached["share"].to_numpy() * np.where(is_shared | (share == 1), total, 0)).round(
        decimals
    )
    parts = (marks - np.where(is_first, 0, np.roll(marks, 1))).round(decimals)
    return np.where(is_shared, parts.clip(0), total)


def _doubt_joins(network: Network, kind: str) -> None:
    from scipy.sparse.csgraph import connected_components

    count, part = connected_components(network.adjacency(), directed=False)
    outside = 1 - np.bincount(part).max() / network.size
    if count > 10 or outside > 0.05:
        warn(
            f"the lines of this {kind} fall into {count:,} parts, with {outside:.1%} of the "
            "vertices outside the largest. Lines join only where they share a point: "
            "split them where they cross, and snap loose ends"
        )
    if network.ways is not None and np.isinf(network.ways).any(axis=0).all():
        warn(
            "every line is taken as one-way, in the direction in which it is drawn: "
            "mark those that are not in a column 'oneway', or leave out --travel"
        )
