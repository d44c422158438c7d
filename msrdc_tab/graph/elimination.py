"""Tree decompositions by greedy elimination.

networkx's heuristics eliminate one vertex at a time, which gives tall trees. The tables are
filled a layer of the tree at a time, so here independent vertices go together, in rounds.
"""

from dataclasses import dataclass

from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.edges import Edges

_FILL_UP_TO = 16
"""Above this degree, counting the edges that an elimination adds costs more than it gains."""


@dataclass(frozen=True, eq=False)
class Bags:
    """A rooted forest of bags, children before parents. A root's parent is -1."""

    bags: list[frozenset[int]]
    parents: list[int]

    @property
    def width(self) -> int:
        return max([1, *map(len, self.bags)]) - 1


def decompose(edges: Edges, limits: Limits, *, shallow: bool) -> Bags:
    """A decomposition by least fill-in. Its width is an upper bound on the treewidth.

    `shallow` trades a little width for height: a path gets width 2 and logarithmic height.
    """
    around: dict[int, set[int]] = {vertex: set() for vertex in range(edges.size)}
    for tail, head in zip(edges.tails.tolist(), edges.heads.tolist(), strict=True):
        around[tail].add(head)
        around[head].add(tail)
    place: dict[int, int] = {}
    bags: list[frozenset[int]] = []
    width, changed = 2 * shallow, set(around)
    while around:
        limits.check()
        # Only a vertex whose neighbours changed can have become a leaf.
        easy = sorted(v for v in changed if len(around[v]) <= 1 + shallow)
        candidates = easy if easy and not shallow else _least_fill(around, width, shallow)
        changed = set()
        for vertex in candidates:
            if vertex not in changed:
                neighbours = _eliminate(around, vertex, limits)
                changed |= neighbours
                width = max(width, len(neighbours))
                place[vertex] = len(bags)
                bags.append(frozenset(neighbours | {vertex}))
    parents = [
        min((place[u] for u in bag if u != vertex), default=-1)
        for vertex, bag in zip(place, bags, strict=True)
    ]
    return Bags(bags, parents)


def _eliminate(around: dict[int, set[int]], vertex: int, limits: Limits) -> set[int]:
    """Removes a vertex and makes its neighbours a clique."""
    neighbours = around.pop(vertex)
    if len(neighbours) > _FILL_UP_TO or not vertex % 4096:
        limits.check(64 * len(neighbours) ** 2)
    for other in neighbours:
        around[other] |= neighbours
        around[other] -= {vertex, other}
    return neighbours


def _least_fill(around: dict[int, set[int]], width: int, shallow: bool) -> list[int]:
    """The vertices that are about as good to eliminate as the best, best first."""
    least = min(map(len, around.values()))
    if least > _FILL_UP_TO:
        return [v for v, neighbours in around.items() if len(neighbours) == least]
    scored = sorted(
        (sum(len(neighbours - around[u]) - 1 for u in neighbours) // 2, len(neighbours), v)
        for v, neighbours in around.items()
        if len(neighbours) <= max(least + 3, min(width, _FILL_UP_TO))
    )
    fill, degree, _ = scored[0]
    return [v for f, d, v in scored if f <= fill + shallow and d <= max(degree, width)]
