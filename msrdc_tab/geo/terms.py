"""The penalties and costs of points, and what they come to where points share a vertex."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.geo.layer import whole
from msrdc_tab.geo.points import Points
from msrdc_tab.inputs.choice import find
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.readers.vertices import cost_columns, cost_lookalikes


def with_penalties(points: Points, column: str, usual: float | None) -> Points:
    """An empty cell takes the usual penalty. With none, its client must be covered."""
    i = find(points.layer.frame.columns, column, "--penalty-column")
    values = amounts(points, i, "penalty")
    if len(empty := np.flatnonzero(np.isnan(values))) and usual is None:
        warn(
            f"{points.layer.place(empty[0])}{shown(column)} is empty, so this client must be "
            f"covered ({len(empty):,} such rows): give --penalty 0 if nobody lives there"
        )
    filled = np.where(np.isnan(values), math.inf if usual is None else usual, values)
    return replace(_as_numbers(points, i, values), terms={**points.terms, "penalty": filled})


def with_costs(points: Points) -> Points:
    """The columns fixed, scale, alpha and max_radius, NaN where a cell is empty."""
    for term, i in cost_columns(points.layer.frame.columns):
        values = amounts(points, i, term)
        points = replace(_as_numbers(points, i, values), terms={**points.terms, term: values})
    return points


def doubt_costs(points: Points) -> None:
    """Warns of costs that would otherwise be passed over in silence."""
    table = points.layer.table
    for i in cost_lookalikes(table.names):
        if table.is_numeric(i):
            warn(
                f"the column {shown(table.names[i])} is kept in the results, but sets no cost: "
                "if it should, name it fixed, scale, alpha or max_radius"
            )


def best_on_each_vertex(
    points: Points, vertices: Ints, metres: Floats, usual: Mapping[str, float]
) -> Ints:
    """Of the sites on a vertex, the cheapest and then the nearest. `usual` fills empty cells."""
    own = {term: np.where(np.isnan(v), usual[term], v) for term, v in points.terms.items()}
    drawbacks = [-v if term == "max_radius" else v for term, v in own.items()]
    order = np.lexsort([metres, *drawbacks, vertices])
    is_best = firsts(vertices[order])
    best = order[is_best][np.cumsum(is_best) - 1]
    for term, values in zip(own, drawbacks, strict=True):
        # The lower exponent is cheaper only beyond the radius 1.
        rivals = values[order] != values[best] if term == "alpha" else values[order] < values[best]
        for i in np.flatnonzero(rivals)[:1]:
            raise InputError(
                f"{points.called(int(best[i]))} and {points.called(int(order[i]))} are snapped to "
                "one vertex, and neither is the better site at every radius: keep one"
            )
    return np.sort(order[is_best])


def amounts(points: Points, i: int, term: str) -> Floats:
    """A column of numbers of at least 0, NaN where a cell is empty."""
    layer = points.layer
    cells, values = layer.frame.to_series(i), layer.numbers(i, is_count=term == "penalty")
    may_be_infinite = term in ("penalty", "max_radius")
    is_sound = (values >= 0) & (may_be_infinite | (values < math.inf))
    filled = (cells.fill_nan(None) if cells.dtype.is_float() else cells).is_not_null()
    for row in np.flatnonzero(filled.to_numpy() & ~is_sound)[:1].tolist():
        raise InputError(
            f"{layer.place(row)}{term} is {shown(cells[row])}: give a "
            f"{'' if may_be_infinite else 'finite '}number of at least 0"
        )
    return values


def _as_numbers(points: Points, i: int, values: Floats) -> Points:
    """Results show a column that was read as it was read, in any notation."""
    frame = points.layer.frame
    column = whole(pl.Series(frame.columns[i], values, nan_to_null=True))
    return replace(points, layer=replace(points.layer, frame=frame.with_columns(column)))
