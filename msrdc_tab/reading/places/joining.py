"""Ends of lines that miss what they were meant to meet: finding them, and joining them."""

from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints, highest
from msrdc_tab.base.errors import warn
from msrdc_tab.base.network import Network, simple_edges
from msrdc_tab.reading.places.drawing import Drawing
from msrdc_tab.reading.places.segments import (
    METRES,
    SAME_PLACE,
    Feet,
    Segments,
    cut,
    first_of,
    lowest_linked,
)
from msrdc_tab.reading.sphere import distance_text, where

_MISS = 0.5
"""An end that comes within so many metres of another line was probably meant to meet it."""
_TOUCH = 0.05
"""Where an end meets others already, it must lie within so many metres of a third line."""
_LARGEST_BOW = 3
_DETOUR = 3
"""An end misses a place only if the way along the lines is so many times as long as the gap."""


def doubt_gaps(drawing: Drawing) -> None:
    ends, feet = _gaps(drawing, _MISS, drawing.ends, _TOUCH)
    if len(ends):
        warn(
            f"the end of a line at {where(drawing.places[ends[0]])} lies "
            f"{distance_text(feet.metres[0])} from another line, and does not meet it "
            f"({len(np.unique(ends)):,} such): give --join {_MISS} to join what lies that near"
        )


def joined(drawing: Drawing, metres: float) -> Drawing:
    """The drawing in which each loose end is moved onto the nearest line within so many metres."""
    size, metres = int(drawing.numbers.max()), max(metres, SAME_PLACE)
    ends, feet = _gaps(drawing, metres, drawing.ends, min(metres, _MISS))
    mended = _moved(drawing, ends, feet)
    # Two loose ends that have met each other may both have missed a third line.
    moved = np.flatnonzero(np.isin(mended.numbers, drawing.numbers[ends]))
    more, further = _gaps(mended, metres, moved, metres)
    mended = _moved(mended, more, further)
    widest = distance_text(np.append(feet.metres, further.metres).max(initial=0))
    count, split = len(np.unique(ends)), (mended.numbers > size).sum()
    note = f"{count:,} loose ends joined, over at most {widest}; {split:,} lines split"
    return replace(mended, notes=(*drawing.notes, note))


def _moved(drawing: Drawing, ends: Ints, feet: Feet) -> Drawing:
    if not len(ends):
        return drawing
    size = len(drawing.places)
    parts = cut(drawing.places, drawing.tails, drawing.heads, feet)
    merged = lowest_linked(len(parts.places), ends, parts.vertices)
    places = parts.places.copy()
    places[merged[ends]] = parts.places[parts.vertices]
    is_kept = merged == np.arange(len(merged))
    vertex = (np.cumsum(is_kept) - 1)[merged]
    added = len(merged) - size
    numbers = np.append(drawing.numbers, drawing.numbers.max() + 1 + np.arange(added))
    return replace(
        drawing,
        places=places[is_kept],
        numbers=numbers[is_kept],
        tails=vertex[parts.tails],
        heads=vertex[parts.heads],
        features=drawing.features[parts.parents],
        levels=drawing.levels._replace(values=drawing.levels.values[:, parts.parents]),
        ends=vertex[drawing.ends],
    )


def _gaps(drawing: Drawing, metres: float, ends: Ints, touch: float) -> tuple[Ints, Feet]:
    """Those of some ends that miss a line on their level, and the place on it. A dead end may miss
    it by so many `metres`, and one that meets others already by `touch`."""
    from scipy.sparse.csgraph import dijkstra

    places, tails, heads = drawing.places, drawing.tails, drawing.heads
    spans = 1000 * drawing.spans
    network = Network(range(len(places)), *simple_edges(tails, heads, spans))
    degrees = np.bincount(np.append(network.tails, network.heads), minlength=len(places))
    ends = np.flatnonzero(np.bincount(ends, minlength=len(places)))
    if not len(ends):
        return ends, Feet(ends, np.zeros(0), np.zeros(0))
    reach = np.where(degrees[ends] > 1, touch, metres)
    # A line that is straight on a map bows by up to this much beside one that is so in degrees.
    bows = np.minimum(spans**2 / (4 * METRES), _LARGEST_BOW)
    rows, feet = Segments(places, tails, heads).within(places[ends], reach + bows.max())
    is_other = (tails[feet.edges] != ends[rows]) & (heads[feet.edges] != ends[rows])
    is_other &= feet.metres <= reach[rows] + bows[feet.edges] * 4 * feet.fractions * (
        1 - feet.fractions
    )
    ends, feet = ends[rows[is_other]], feet.take(is_other)
    if not len(ends):
        return ends, feet
    tips = np.array([tails[feet.edges], heads[feet.edges]])
    to_tips = np.array([feet.fractions, 1 - feet.fractions]) * spans[feet.edges]
    # One search serves all ends: each vertex learns the way to the end that is nearest to it.
    ways, _, sources = dijkstra(
        network.adjacency(),
        indices=np.unique(ends),
        limit=_DETOUR * (metres + bows.max()),
        min_only=True,
        return_predecessors=True,
    )
    around = np.where(sources[tips] == ends, ways[tips] + to_tips, np.inf).min(axis=0)
    # The two ends of a short line share its vertices, so that search does not tell for them.
    side, segment = np.divmod(first_of(np.append(tails, heads), len(places))[ends], len(tails))
    own = drawing.features[segment]
    is_short = np.bincount(drawing.features, spans)[own] <= 2 * _DETOUR * metres
    is_gap = (around > _DETOUR * feet.metres) & ~(is_short & (drawing.features[feet.edges] == own))
    # Two loose ends meet each other, rather than each the line of the other.
    nearer = to_tips.argmin(axis=0)
    tip, aside = tips[nearer, np.arange(len(ends))], to_tips.min(axis=0)
    is_tip = (degrees[tip] == 1) & (np.hypot(aside, feet.metres) <= metres)
    feet = feet._replace(fractions=np.where(is_tip, nearer, feet.fractions))
    low, high = drawing.levels.values[:, feet.edges]
    level = drawing.levels.values[side, segment]
    is_apart = np.abs(low + (high - low) * feet.fractions - level) > 1
    if drawing.levels.kind == "lines":  # A bridge comes down at its ends.
        is_apart &= (level == 0) & ~is_tip
    is_gap &= ~is_apart
    if drawing.ids is not None:  # Two nodes at one place are apart on purpose, if lines go on.
        is_gap &= (feet.metres > SAME_PLACE) | (aside > SAME_PLACE) | (degrees[ends] == 1)
    found = np.flatnonzero(is_gap)
    best = found[highest(-feet.metres[found], ends[found])]
    # A street may be drawn once for each direction, and then the end meets both.
    pairs = tips.min(axis=0) << 32 | tips.max(axis=0)
    rival = best[np.searchsorted(ends[best], ends[found])]
    is_twin = (pairs[found] == pairs[rival]) & (feet.metres[found] < feet.metres[rival] + 1e-6)
    return ends[found[is_twin]], feet.take(found[is_twin])
