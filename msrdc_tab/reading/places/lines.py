"""Streets as lines. Each point of a line is a vertex, and lines join where those coincide."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import shown, warn
from msrdc_tab.base.labels import new_labels
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.reading.networks.choice import usual_length
from msrdc_tab.reading.networks.oneway import rows_network
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.places.drawing import Drawing, draw
from msrdc_tab.reading.places.joining import doubt_gaps, joined
from msrdc_tab.reading.places.segments import shared
from msrdc_tab.reading.sphere import distance_text, where, wrapped
from msrdc_tab.reading.tables.columns import called, find, is_drawn_length, plain
from msrdc_tab.reading.tables.table import Table

KILOMETRES = "kilometres along the lines"
_MISFIT = 1.3
"""A stored length does not fit its line if it is so many times too long or too short."""
_ROUNDING = 0.01
"""It does fit if it is off by no more kilometres than this."""
_LONGEST_STREET = 200
"""Segments of more kilometres suggest that their coordinates are no degrees."""


def line_network(layer: Table, reading: Reading) -> Network:
    """The network of a table whose shapes are lines."""
    drawing = draw(layer, reading)
    if reading.join is None:
        doubt_gaps(drawing)
    else:
        drawing = joined(drawing, reading.join)
    tails, heads, features = drawing.tails, drawing.heads, drawing.features
    length = _length_column(layer, reading, drawing)
    width = len(layer.names)

    def numbers(i: int) -> Floats:
        return drawing.spans if i == width else shared(layer.numbers(i), features, drawing.spans)

    # A row for each segment, with the columns of its line and then its own span.
    table = Table(
        [*layer.names, ""],
        cache(lambda i: pl.Series(drawing.spans) if i == width else layer.column(i)[features]),
        lambda row: layer.place(features[row]),
        parse=numbers,
        source=layer.source,
    )
    chosen = None if reading.hops else width if length is None else length
    network = rows_network(
        table, _labels(drawing), tails, heads, chosen, reading, ends=drawing.used
    )
    network = network.noting(
        ends=None
        if drawing.ids is None
        else " and ".join(called(layer.names, i) for i in drawing.used[:2]),
        lengths=KILOMETRES if length is None else f"attribute {layer.names[length]!r}",
        joins="; ".join(drawing.notes) or None,
        is_measured=chosen == width,
        is_located=True,
        is_numbered=drawing.ids is None,
        numbers=None if drawing.ids is None else drawing.numbers,
    )
    _doubt_parts(network, layer, drawing)
    return replace(network, positions=drawing.places, coordinates=Coordinates(drawing.places))


def _labels(drawing: Drawing) -> Sequence[Hashable]:
    """The layer's own ids, with new ones for the points within lines; or else the numbers."""
    numbers, ids = drawing.numbers, drawing.ids
    if ids is None:
        return range(len(numbers)) if numbers[-1] == len(numbers) - 1 else numbers.tolist()
    own = dict(zip(drawing.ends.tolist(), ids.to_list(), strict=True))
    others = iter(new_labels(list(own.values()), len(numbers) - len(own)))
    return [own[v] if v in own else next(others) for v in range(len(numbers))]


def _length_column(layer: Table, reading: Reading, drawing: Drawing) -> int | None:
    """The place of the lengths, or None for those of the lines as they are drawn."""
    names = layer.names
    if reading.hops or (reading.weight == "geo" and "geo" not in names):
        return None
    if reading.weight is not None:
        length: int | None = find(names, reading.weight, "--weight")
    else:
        # A GIS keeps Shape_Length in the units of the coordinates, which may be degrees.
        own = ["" if is_drawn_length(name) else name for name in names]
        length = usual_length(own, layer.numbers, reading)
    if length is not None:
        layer.doubt_thousands(length)
        _doubt_lengths(layer, length, drawing, is_stated=reading.weight is not None)
    return length


def _doubt_lengths(layer: Table, length: int, drawing: Drawing, is_stated: bool) -> None:
    """Warns of stored lengths that are in degrees, or that do not fit their lines."""
    name, remedy = layer.names[length], f"give --weight geo for {KILOMETRES}"
    steps = wrapped(drawing.places[drawing.heads] - drawing.places[drawing.tails])
    drawn, in_plane = (
        np.bincount(drawing.features, spans, layer.height)
        for spans in (drawing.spans, np.hypot(*steps.T))
    )
    rows = np.flatnonzero((drawn > 0) & (layer.numbers(length) > 0))
    stored, drawn = layer.numbers(length)[rows], drawn[rows]
    if not len(rows):
        return
    if np.median(np.abs(stored / in_plane[rows] - 1)) < 0.02:
        warn(
            f"{layer.place(rows[0])}{shown(name)} is {stored[0]:.6g} for a line of "
            f"{distance_text(1000 * drawn[0])}, so the lengths of {len(rows):,} lines seem to be "
            f"in degrees, which count east and north differently: {remedy}"
        )
        return
    # The lower median, since it is far more often too long a length that is wrong.
    unit = np.quantile(stored / drawn, 0.5, method="lower")
    ratios = stored / (unit * drawn)
    is_off = np.abs(np.log(ratios)) > np.log(_MISFIT)
    # The parts of a line that was split each keep its length, and together they have it.
    _, group, counts = np.unique(stored, return_inverse=True, return_counts=True)
    together = unit * np.bincount(group, drawn * (ratios > 1.02))[group]
    is_stale = (counts[group] > 1) & (ratios > 1.05) & (np.abs(together / stored - 1) < 0.02)
    is_distance = bool(
        re.search("len|dist|met(er|re)|mile|^k?m$|l(ä|ae)nge|entfernung", plain(name))
    )
    matters = is_distance & (np.abs(ratios - 1) * drawn > _ROUNDING)
    odd = np.flatnonzero(matters & (is_stale | (is_off & (not is_stated))))
    if len(odd):
        worst = odd[np.abs(np.log(ratios[odd])).argmax()]
        warn(
            f"{layer.place(rows[worst])}{shown(name)} is {stored[worst]:.6g} where the other "
            f"lines suggest {unit * drawn[worst]:.6g}, so it does not fit the lines of this "
            f"{layer.kind} ({len(odd):,} such): they may have kept it from before they were split. "
            f"Correct it, or {remedy}"
            + ("" if is_stale[odd].any() else ", or confirm it with --weight")
        )


def _doubt_parts(network: Network, layer: Table, drawing: Drawing) -> None:
    from scipy.sparse.csgraph import connected_components

    count, part = connected_components(network.adjacency(), directed=False)
    outside = 1 - np.bincount(part).max() / network.size
    if count > 10 or outside > 0.05:
        warn(
            f"the lines of this {layer.kind} fall into {count:,} parts, with {outside:.1%} of the "
            "vertices outside the largest. Lines join only where they share a point: "
            "split them where they cross, and give --join for loose ends"
        )
    if (
        network.ways is not None
        and not network.origin.directions
        and np.isinf(network.ways).any(axis=0).all()
    ):
        warn(
            "every line is taken as one-way, in the direction in which it is drawn: "
            "mark those that are not in a column 'oneway', or leave out --travel"
        )
    if drawing.ids is not None:
        is_fork = np.bincount(np.append(network.tails, network.heads), minlength=network.size) > 2
        is_fork[drawing.ends] = False
        if is_fork.any():
            warn(
                f"lines share a point at {where(drawing.places[is_fork.argmax()])} and are joined "
                f"there, though it has no node id ({is_fork.sum():,} such): split them there to "
                "confirm it, or give the level of a bridge in a column 'layer'"
            )
    if layer.kind == "table" and (usual := np.median(drawing.spans)) > _LONGEST_STREET:
        warn(
            f"the lines are taken to be in degrees, and are then some {usual:,.0f} km long: "
            "if they are not, give a GIS file that declares its coordinate system"
        )
