"""Tree decompositions that are narrow, and low enough to be filled in few waves."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from functools import partial
from threading import Thread
from typing import Any, TypeVar

import numpy as np

from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.shrink import Shrunk, shrink

try:
    import goatd
except ImportError:  # It has wheels for some platforms only.
    goatd = None  # type: ignore[assignment]

T = TypeVar("T")

_INSTANT = 2000
"""goatd decomposes a graph of so many edges within milliseconds."""
_FEW = 300
"""networkx scans every vertex to find the least fill-in, which only so few vertices repay."""


@dataclass(frozen=True, eq=False)
class Bags:
    """A rooted forest of bags, children before parents. A root's parent is -1."""

    bags: list[frozenset[int]]
    parents: list[int]
    of_forest: bool = False
    """Whether the graph is known to have no cycle."""

    @property
    def width(self) -> int:
        return max([1, *map(len, self.bags)]) - 1

    @property
    def height(self) -> int:
        """The most bags on a way down from a root."""
        below = [0] * (len(self.bags) + 1)
        for place, parent in enumerate(self.parents):
            below[parent] = max(below[parent], below[place] + 1)
        return below[-1]

    @property
    def graph_width(self) -> int:
        """The width of the graph, at most. A forest has 1, even in the wider bags of a low tree."""
        return min(self.width, 1) if self.of_forest else self.width


def decompose(edges: Edges, limits: Limits, *, low: bool, tries: int = 1) -> Bags:
    """The best of some decompositions by least fill-in. Its width bounds the treewidth above.

    `low` trades a little width for height: vertices of degree up to 2 go first, many at a time,
    so that a path gets width 2 and logarithmic height.
    """
    shrunk = shrink(edges, np.zeros(0, np.int64), limits) if low else None
    shrunk = shrunk or Shrunk(edges, np.arange(edges.size), [])
    core = _by_goatd(shrunk.edges, limits, tries) if goatd else _by_networkx(shrunk.edges, limits)
    limits.check()
    components = edges.component.max(initial=-1) + 1
    is_forest = bool(len(edges.tails) == edges.size - components)
    return replace(unshrunk(core, shrunk), of_forest=is_forest)


def unshrunk(core: Bags, shrunk: Shrunk) -> Bags:
    """The decomposition of a graph, from that of what shrinking has left of it."""
    names = shrunk.kept.tolist()
    eliminated = [
        frozenset(bag)
        for step in shrunk.rounds
        for bag in zip(step.vertices.tolist(), *step.neighbours.tolist(), strict=True)
    ]
    renamed = [frozenset(names[vertex] for vertex in bag) for bag in core.bags]
    return _hung_below(eliminated, Bags(renamed, core.parents))


def _hung_below(eliminated: list[frozenset[int]], core: Bags) -> Bags:
    """Adds a bag for each vertex that was eliminated before the core: it and its neighbours."""
    bags, early = eliminated + core.bags, len(eliminated)
    # A bag hangs below the lowest of the highest bags of its other vertices.
    top = {vertex: place for place, bag in enumerate(bags) for vertex in bag}
    parents = [
        min((top[vertex] for vertex in bag if top[vertex] != place), default=-1)
        for place, bag in enumerate(eliminated)
    ]
    return Bags(bags, parents + [parent + early * (parent >= 0) for parent in core.parents])


def _by_goatd(edges: Edges, limits: Limits, tries: int) -> Bags:
    if not edges.size:
        return Bags([], [])
    pairs = list(zip(edges.tails.tolist(), edges.heads.tolist(), strict=True))
    graph, best = goatd.Graph(edges.size, pairs), None
    for seed in range(tries):
        # When its budget is spent, goatd hurries to a worse answer. The time limit has struck by
        # then, so that answer is never used: the budget only ends work that nobody waits for.
        budget = int(np.clip(limits.remaining, 0, 1e9) * 1000) + 10
        work = partial(goatd.decompose, graph, order="minfill", seed=seed, budget_ms=budget)
        found = work() if len(pairs) <= _INSTANT else _watched(work, limits)
        limits.check(200 * found.total_bag_size)
        best = found if best is None or found.bag_mass < best.bag_mass else best
    assert best is not None
    return _rooted(best.bags, best.edges)


def _watched(work: Callable[[], T], limits: Limits) -> T:
    """Runs native code in another thread, so that this one notices the limits and Ctrl-C."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()  # Python would wait for an executor's thread at exit.
    while not wait([outcome], timeout=0.02).done:
        limits.check()
    return outcome.result()


def _by_networkx(edges: Edges, limits: Limits) -> Bags:
    """Eliminates by least degree, and the last few vertices by least fill-in.

    networkx chooses the vertices. Its own loop heeds no limit, and takes quadratic time.
    """
    from networkx.algorithms.approximation import treewidth

    graph: dict[int, set[int]] = {vertex: set() for vertex in range(edges.size)}
    for u, v in zip(edges.tails.tolist(), edges.heads.tolist(), strict=True):
        graph[u].add(v)
        graph[v].add(u)
    least_degree: Any = treewidth.MinDegreeHeuristic(graph).best_node  # type: ignore[arg-type]
    least_fill = treewidth.min_fill_in_heuristic
    eliminated = []
    while (vertex := (least_degree if len(graph) > _FEW else least_fill)(graph)) is not None:
        limits.check()
        neighbours = graph.pop(vertex)
        eliminated.append(frozenset({vertex, *neighbours}))
        for neighbour in neighbours:
            graph[neighbour] |= neighbours
            graph[neighbour] -= {neighbour, vertex}
    clique = Bags([frozenset(graph)], [-1]) if graph else Bags([], [])
    forest = _hung_below(eliminated, clique)
    return _rooted(forest.bags, [link for link in enumerate(forest.parents) if link[1] >= 0])


def _rooted(bags: Sequence[Iterable[int]], links: list[tuple[int, int]]) -> Bags:
    """Roots each tree at its middle, by peeling off leaves."""
    # For each bag: how many neighbours are left, and the exclusive or of their numbers.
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
