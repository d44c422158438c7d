"""Tree decompositions that are narrow, and low enough to be filled in few waves."""

from dataclasses import dataclass

import goatd
import numpy as np

from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.shrink import Shrunk, shrink


@dataclass(frozen=True, eq=False)
class Bags:
    """A rooted forest of bags, children before parents. A root's parent is -1."""

    bags: list[frozenset[int]]
    parents: list[int]

    @property
    def width(self) -> int:
        return max([1, *map(len, self.bags)]) - 1


def decompose(edges: Edges, limits: Limits, *, low: bool, tries: int = 1) -> Bags:
    """The best of some decompositions by least fill-in. Its width bounds the treewidth above.

    `low` trades a little width for height: vertices of degree up to 2 go first, many at a time,
    so that a path gets width 2 and logarithmic height.
    """
    shrunk = shrink(edges, np.zeros(0, np.int64), limits) if low else None
    shrunk = shrunk or Shrunk(edges, np.arange(edges.size), [])
    core, names = _least_fill(shrunk.edges, limits, tries), shrunk.kept.tolist()
    bags = [
        frozenset(bag)
        for step in shrunk.rounds
        for bag in zip(step.vertices.tolist(), *step.neighbours.tolist(), strict=True)
    ]
    early = len(bags)
    bags += [frozenset(names[vertex] for vertex in bag) for bag in core.bags]
    limits.check()
    # A bag hangs below the lowest of the highest bags of its other vertices.
    top = {vertex: place for place, bag in enumerate(bags) for vertex in bag}
    parents = [
        min((top[vertex] for vertex in bag if top[vertex] != place), default=-1)
        for place, bag in enumerate(bags[:early])
    ]
    return Bags(bags, parents + [parent + early * (parent >= 0) for parent in core.parents])


def _least_fill(edges: Edges, limits: Limits, tries: int) -> Bags:
    if not edges.size:
        return Bags([], [])
    graph = goatd.Graph(
        edges.size, list(zip(edges.tails.tolist(), edges.heads.tolist(), strict=True))
    )
    best = None
    for seed in range(tries):
        # goatd may take twice its budget, and is cut short only where the limit would strike.
        budget = None if limits.remaining == np.inf else max(int(limits.remaining * 550), 1)
        found = goatd.decompose(graph, order="minfill", seed=seed, budget_ms=budget)
        limits.check(200 * found.total_bag_size)
        best = found if best is None or found.bag_mass < best.bag_mass else best
    assert best is not None
    return _rooted(best.bags, best.edges)


def _rooted(bags: list[list[int]], links: list[tuple[int, int]]) -> Bags:
    """Roots each tree at its middle, by peeling off leaves."""
    degree, others = [0] * len(bags), [0] * len(bags)
    for a, b in links:
        degree[a], degree[b] = degree[a] + 1, degree[b] + 1
        others[a], others[b] = others[a] ^ b, others[b] ^ a
    order, above = [bag for bag, count in enumerate(degree) if count < 2], []
    for bag in order:
        # The exclusive or of a leaf's neighbours is the one that it has left.
        above.append(parent := others[bag] if degree[bag] else -1)
        if parent >= 0:
            degree[parent], others[parent] = degree[parent] - 1, others[parent] ^ bag
            if degree[parent] == 1:
                order.append(parent)
    place = {bag: position for position, bag in enumerate(order)}
    return Bags([frozenset(bags[bag]) for bag in order], [place.get(bag, -1) for bag in above])
