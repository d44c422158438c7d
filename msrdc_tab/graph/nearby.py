"""The targets near each source, as sorted lists or as a sparse matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Bools, Floats, Incidence, Ints, firsts, incidence, offsets, spans
from msrdc_tab.graph.areas import Block


@dataclass(frozen=True, eq=False)
class Nearby:
    """For some sources a list of targets each, nearest first. The lists stand end to end."""

    sources: Ints
    starts: Ints
    target: Ints
    distance: Floats

    @staticmethod
    def within(block: Block, radii: Floats) -> "Nearby":
        """The lists of a block's sources. `radii` has one for every source."""
        sources, targets, far = block
        near = _is_near(block, radii)
        if not (used := near.any(axis=0)).all():
            targets, far, near = targets[used], far[:, used], near[:, used]
        if far.max(initial=0) == np.inf:
            far = np.minimum(far, far.max(initial=0, where=near) * 2 + 1)
        sizes = np.count_nonzero(near, axis=1)
        kept = np.arange(sizes.max(initial=0)) < sizes[:, None]
        distance, column = sorted_together([far, np.arange(len(targets))], kept)
        return Nearby(sources, offsets(sizes), targets.take(column), distance.astype(float))

    @staticmethod
    def of_pairs(source: Ints, target: Ints, distance: Floats) -> "Nearby":
        """The lists that some pairs of a source and a target make up."""
        source, far, target = sorted_together([source, distance, target])
        starts = np.append(np.flatnonzero(firsts(source)), len(source))
        sources = source[starts[:-1]].astype(np.int64)
        return Nearby(sources, starts, target.astype(np.int64), far.astype(float))

    @staticmethod
    def joined(parts: "list[Nearby]") -> "Nearby":
        """The lists of several parts, one after the other."""
        if len(parts) == 1:
            return parts[0]
        nothing = np.zeros(0, np.int64)
        return Nearby(
            np.concatenate([nothing, *(part.sources for part in parts)]),
            offsets(np.concatenate([nothing, *(part.sizes for part in parts)])),
            np.concatenate([nothing, *(part.target for part in parts)]),
            np.concatenate([np.zeros(0), *(part.distance for part in parts)]),
        )

    @staticmethod
    def of(blocks: Iterable[Block], radii: Floats) -> "Nearby":
        """A list for every source, in their order."""
        return Nearby.ordered([Nearby.within(block, radii) for block in blocks], radii)

    @staticmethod
    def ordered(parts: "Iterable[Nearby]", radii: Floats) -> "Nearby":
        """The same, from the lists of some sources at a time."""
        found = Nearby.joined(list(parts))
        first, sizes = np.zeros((2, len(radii)), np.int64)
        first[found.sources], sizes[found.sources] = found.starts[:-1], found.sizes
        entry, everyone = spans(first, sizes), np.arange(len(radii))
        return Nearby(everyone, offsets(sizes), found.target[entry], found.distance[entry])

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def lists(self) -> Ints:
        """For each entry, the number of its list."""
        return np.repeat(np.arange(len(self.sources)), self.sizes)

    def cut(self, radii: Floats, names: Ints) -> "Nearby":
        """The lists up to smaller radii, with new names for the sources. Both are given for every
        source, and a name of -1 leaves its list out."""
        some = np.flatnonzero(names[self.sources] >= 0)
        sources, entry = self.sources[some], spans(self.starts[some], self.sizes[some])
        place = np.repeat(np.arange(len(some)), self.sizes[some])
        is_near = self.distance[entry] <= radii[sources][place]
        starts, entry = offsets(np.bincount(place[is_near], minlength=len(some))), entry[is_near]
        return Nearby(names[sources], starts, self.target[entry], self.distance[entry])

    def last_of_ties(self) -> Ints:
        """The entries that are the last at their distance in their list."""
        last = np.ones(len(self.target), np.bool_)
        last[:-1] = self.distance[1:] != self.distance[:-1]
        last[self.starts[1:][self.sizes > 0] - 1] = True
        return np.flatnonzero(last)


def listed(blocks: Iterable[Block], radii: Floats) -> Iterator[Nearby]:
    """The lists of the blocks' sources, in portions that are worth a step of their own."""
    parts, entries = [], 0
    for block in blocks:
        parts.append(Nearby.within(block, radii))
        if (entries := entries + len(parts[-1].target)) > 1 << 17:
            yield Nearby.joined(parts)
            parts, entries = [], 0
    if parts:
        yield Nearby.joined(parts)


def covered(blocks: Iterable[Block], radii: Floats, targets: int) -> Incidence:
    """A row for each source, with the targets within its radius."""
    places, sizes, members = ([np.zeros(0, np.int64)] for _ in range(3))
    for block in blocks:
        (sources, named, _), near = block, _is_near(block, radii)
        places.append(sources)
        sizes.append(np.count_nonzero(near, axis=1))
        members.append(named[np.nonzero(near)[1]])
    place, size = np.concatenate(places), np.concatenate(sizes)
    first, count = np.zeros((2, len(radii)), np.int64)
    first[place], count[place] = offsets(size)[:-1], size
    return incidence(count, np.concatenate(members)[spans(first, count)], targets)


def sorted_together(columns: list[NDArray[Any]], kept: Bools | None = None) -> list[NDArray[Any]]:
    """Sorts arrays of whole numbers from 0 along the last axis: by the first, then by the second,
    and so on. Of sorted matrices, only the entries marked in `kept` come back.

    Writing the numbers side by side in the bits of one, and sorting that, beats `lexsort` by far.
    """
    widths = [int(values.max(initial=0)).bit_length() for values in columns]
    head = np.s_[...] if kept is None else np.s_[:, : kept.shape[1]]
    picked = np.s_[...] if kept is None else kept
    if sum(widths) > 63:
        alike = np.broadcast_arrays(*columns)
        order = np.lexsort(alike[::-1])[head]
        return [np.take_along_axis(values, order, axis=-1)[picked] for values in alike]
    keys: Ints = columns[0].astype(np.int32 if sum(widths) < 32 else np.int64, order="C")
    for values, width in zip(columns[1:], widths[1:], strict=True):
        keys <<= width
        keys |= values.astype(keys.dtype, copy=False)
    keys.sort()
    keys = keys[head][picked]
    return [keys >> sum(widths[i + 1 :]) & (1 << width) - 1 for i, width in enumerate(widths)]


def _is_near(block: Block, radii: Floats) -> Bools:
    """Which targets lie within each source's radius. Not even an infinite one holds those that
    cannot be reached."""
    sources, _, far = block
    return far <= np.minimum(radii[sources], np.finfo(far.dtype).max).astype(far.dtype)[:, None]
