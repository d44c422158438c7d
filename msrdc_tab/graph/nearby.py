"""The targets near each source, as sorted lists or as a sparse matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Incidence, Ints, firsts, incidence, offsets, spans
from msrdc_tab.graph.areas import Block

_FAR = float(np.finfo(np.float32).max)
"""Above every distance, but below that between components."""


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
        near = far <= np.minimum(radii[sources], _FAR).astype(far.dtype)[:, None]
        if not (used := near.any(axis=0)).all():
            targets, far, near = targets[used], far[:, used], near[:, used]
        sizes, far = np.count_nonzero(near, axis=1), np.ascontiguousarray(far)
        kept = np.arange(sizes.max(initial=0)) < sizes[:, None]
        top, bits = far.max(initial=0), len(targets).bit_length()
        if top == np.inf:
            top = far.max(initial=0, where=far < np.inf) + 1
            far = np.minimum(far, top)
        if int(top) << bits >= 1 << 62:
            order = np.argsort(far, axis=1, kind="stable")[:, : kept.shape[1]]
            distance = np.take_along_axis(far, order, axis=1)[kept]
            return Nearby(sources, offsets(sizes), targets[order[kept]], distance)
        # Sorting whole numbers that carry their place in the low bits beats `argsort` by far.
        keys: Ints = far.astype("int32" if int(top) + 1 << bits < 1 << 31 else "int64")
        keys <<= bits
        keys |= np.arange(len(targets), dtype=keys.dtype)
        keys.sort(axis=1)
        keys = keys[:, : kept.shape[1]][kept]
        target = targets.take(keys & (1 << bits) - 1)
        return Nearby(sources, offsets(sizes), target, (keys >> bits).astype(np.float64))

    @staticmethod
    def of_pairs(source: Ints, target: Ints, distance: Floats) -> "Nearby":
        """The lists that some pairs of a source and a target make up."""
        order = np.argsort(distance)
        keys = np.sort(source[order] << 32 | np.arange(len(order)))
        source, order = keys >> 32, order[keys & (1 << 32) - 1]
        starts = np.append(np.flatnonzero(firsts(source)), len(source))
        return Nearby(source[starts[:-1]], starts, target[order], distance[order].astype(float))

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
        found = Nearby.joined([Nearby.within(block, radii) for block in blocks])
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
    for sources, named, far in blocks:
        near = far <= np.minimum(radii[sources], _FAR).astype(far.dtype)[:, None]
        places.append(sources)
        sizes.append(np.count_nonzero(near, axis=1))
        members.append(named[np.nonzero(near)[1]])
    place, size = np.concatenate(places), np.concatenate(sizes)
    first, count = np.zeros((2, len(radii)), np.int64)
    first[place], count[place] = offsets(size)[:-1], size
    return incidence(count, np.concatenate(members)[spans(first, count)], targets)
