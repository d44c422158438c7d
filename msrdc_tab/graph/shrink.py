"""Removing vertices of degree at most 2 without changing the distances between the others."""

from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges

_WORTHWHILE = 64
"""A round must remove one vertex in this many. Ladders would otherwise take a round a rung."""


@dataclass(frozen=True, eq=False)
class Round:
    """Vertices removed together, no two adjacent, with the neighbours that each had then."""

    vertices: Ints
    neighbours: Ints
    """Two rows. A leaf has its one neighbour twice, and an isolated vertex itself."""
    up: Floats
    """The lengths from the vertices to those neighbours."""
    down: Floats
    """The lengths from the neighbours to the vertices."""


@dataclass(frozen=True, eq=False)
class Shrunk:
    """What is left of a graph. Its vertex i was vertex `kept[i]`."""

    edges: Edges
    kept: Ints
    rounds: list[Round]

    def images(self, size: int) -> Ints:
        """For each old vertex, the new one that it was contracted into, or -1."""
        image = np.full(size, -1)
        image[self.kept] = np.arange(len(self.kept))
        for step in reversed(self.rounds):
            image[step.vertices] = image[step.neighbours[0]]
        return image


def shrink(edges: Edges, protected: Ints, limits: Limits, *, fully: bool = False) -> Shrunk:
    """Drops leaves and splices out vertices of degree 2, apart from the protected ones. Unless it
    is to go on `fully`, it stops when a round gains little."""
    names = np.arange(edges.size)
    free = np.ones(edges.size, np.bool_)
    free[protected] = False
    rounds: list[Round] = []
    while True:
        limits.check(64 * len(edges.tails))
        going = _independent_low_degree(edges, free, len(rounds))
        gone = np.flatnonzero(going)
        is_slow = len(gone) * _WORTHWHILE <= edges.size and len(gone) < edges.size
        if not len(gone) or (is_slow and not fully):
            return Shrunk(edges, names, rounds)
        edges, neighbours, up, down = _remove(edges, going, gone)
        rounds.append(Round(names[gone], names[neighbours], up, down))
        names, free = names[~going], free[~going]


def _independent_low_degree(edges: Edges, free: Bools, salt: int) -> Bools:
    degree = np.bincount(np.concatenate([edges.tails, edges.heads]), minlength=edges.size)
    going: Bools = free & (degree <= 2)
    clash = going[edges.tails] & going[edges.heads]
    ends = np.stack([edges.tails[clash], edges.heads[clash]])
    # A scrambled order, so that a path loses a steady share of its vertices in every round.
    scrambled = (ends + salt) * 0x9E3779B1 & 0xFFFFFFFF
    rank = (degree[ends] << 32) + scrambled
    going[np.where(rank[0] > rank[1], ends[0], ends[1])] = False
    return going


def _remove(edges: Edges, going: Bools, gone: Ints) -> tuple[Edges, Ints, Floats, Floats]:
    """The graph without the vertices `gone`, and their neighbours and edge lengths."""
    at_tail = going[edges.tails]
    cut = at_tail | going[edges.heads]
    tails, heads, at_tail = edges.tails[cut], edges.heads[cut], at_tail[cut]
    owner = (np.cumsum(going) - 1)[np.where(at_tail, tails, heads)]
    # Each owner has at most two edges: the lowest and the highest position are both of them.
    position = np.array([[len(owner)], [-1]]).repeat(len(gone), axis=1)
    np.minimum.at(position[0], owner, np.arange(len(owner)))
    np.maximum.at(position[1], owner, np.arange(len(owner)))
    neighbours = np.append(np.where(at_tail, heads, tails), -1)[position]
    neighbours = np.where(neighbours < 0, gone, neighbours)
    ways = edges.ways
    from_owner = np.where(at_tail, ways[:, cut], ways[::-1, cut])
    up, down = (np.append(lengths, 0.0)[position] for lengths in from_owner)

    renumber = np.cumsum(~going) - 1
    tails, heads = renumber[np.hstack([[edges.tails[~cut], edges.heads[~cut]], neighbours])]
    ways = np.hstack([ways[:, ~cut], down + up[::-1]])
    tails, heads, (there, back) = _merged(tails, heads, ways)
    rest = Edges(edges.size - len(gone), tails, heads, there, back if edges.is_directed else None)
    return rest, neighbours, up, down


def _merged(tails: Ints, heads: Ints, ways: Floats) -> tuple[Ints, Ints, Floats]:
    """The edges without loops, and of parallel ones the shortest in each direction."""
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    order = np.flatnonzero(low < high)
    order = order[np.argsort((pairs := low << 32 | high)[order])]
    starts = np.flatnonzero(firsts(pairs[order]))
    ways = np.where(tails < heads, ways, ways[::-1])[:, order]
    return low[order[starts]], high[order[starts]], np.minimum.reduceat(ways, starts, axis=1)
