"""Removing vertices of degree at most 2 without changing the distances between the others."""

from dataclasses import dataclass

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import simple_edges
from msrdc_tab.graph.edges import Edges

_WORTHWHILE = 64
"""A round must remove one vertex in this many. Ladders would otherwise take a round a rung."""


@dataclass(frozen=True, eq=False)
class Round:
    """Vertices removed together, no two adjacent, with the neighbours that each had then."""

    vertices: Ints
    neighbours: Ints
    """Two rows. A leaf has its one neighbour twice, and an isolated vertex itself."""
    lengths: Floats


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


def shrink(edges: Edges, protected: Ints, limits: Limits) -> Shrunk:
    """Drops leaves and splices out vertices of degree 2, apart from the protected ones."""
    names = np.arange(edges.size)
    free = np.ones(edges.size, np.bool_)
    free[protected] = False
    rounds: list[Round] = []
    while True:
        limits.check(64 * len(edges.tails))
        going = _independent_low_degree(edges, free, len(rounds))
        gone = np.flatnonzero(going)
        if len(gone) * _WORTHWHILE <= edges.size and len(gone) < max(edges.size, 1):
            return Shrunk(edges, names, rounds)
        edges, neighbours, lengths = _remove(edges, going, gone)
        rounds.append(Round(names[gone], names[neighbours], lengths))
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


def _remove(edges: Edges, going: Bools, gone: Ints) -> tuple[Edges, Ints, Floats]:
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
    lengths = np.append(edges.lengths[cut], 0.0)[position]
    neighbours = np.where(neighbours < 0, gone, neighbours)

    renumber = np.cumsum(~going) - 1
    rest = simple_edges(
        renumber[np.concatenate([edges.tails[~cut], neighbours[0]])],
        renumber[np.concatenate([edges.heads[~cut], neighbours[1]])],
        np.concatenate([edges.lengths[~cut], lengths[0] + lengths[1]]),
    )
    return Edges(edges.size - len(gone), *rest), neighbours, lengths
