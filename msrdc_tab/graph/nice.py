"""Nice tree decompositions: leaf, introduce, join and forget nodes under an empty root."""

import heapq
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import count

import numpy as np

from msrdc_tab.base.arrays import Bools, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.decomposition import Bags


class Kind(IntEnum):
    """The kinds of node, in the order in which a wave runs them."""

    LEAF = 0
    INTRODUCE = 1
    JOIN = 2
    FORGET = 3


@dataclass(frozen=True, eq=False)
class NiceTree:
    """Nodes in post-order, so the root is last and each subtree is a range of nodes."""

    kind: Ints
    children: Ints
    """Two for each node, -1 where absent."""
    bag: Ints
    """For each node and column, a vertex or -1. A vertex has the same column in every bag."""
    vertex: Ints
    """The vertex that a node forgets or introduces; -1 if there is none, or several."""
    step: Ints
    """When the node runs. Nodes of one step have one kind, and their children ran earlier."""
    first: Ints
    """The lowest node of each node's subtree."""
    forgotten_at: Ints
    """For each vertex, its forget node."""
    column: Ints
    """For each vertex, its column."""
    graph_width: int
    """As in `Bags`."""

    @property
    def root(self) -> int:
        return len(self.kind) - 1

    @property
    def width(self) -> int:
        return int(self.bag.shape[1]) - 1

    @cached_property
    def parent(self) -> Ints:
        parent = np.full(len(self.kind) + 1, -1)
        parent[self.children] = np.arange(len(self.kind))[:, None]
        return parent[:-1]

    def inside(self, nodes: Ints, vertices: Ints) -> Bools:
        """Whether each vertex is forgotten at or below each node. The arguments broadcast."""
        at = self.forgotten_at[vertices]
        return (self.first[nodes] <= at) & (at <= nodes)


@dataclass(slots=True, eq=False)
class _Node:
    kind: Kind
    bag: frozenset[int]
    children: tuple["_Node", ...] = ()
    vertex: int = -1
    step: int = 0

    def __post_init__(self) -> None:
        if self.children:
            # Steps go round the four kinds, so this is the first of its kind after its children.
            ready = max(self.children[0].step, self.children[-1].step) + 1
            self.step = ready + (self.kind - ready) % len(Kind)


def make_nice(forest: Bags, size: int, limits: Limits, *, fused: bool) -> NiceTree:
    """The nice form of a decomposition of `size` vertices, with the same width.

    With `fused`, one introduce node brings in several vertices at once.
    """
    below: list[list[_Node]] = [[] for _ in range(len(forest.bags) + 1)]
    for place, (bag, parent) in enumerate(zip(forest.bags, forest.parents, strict=True)):
        if not place % 256:
            limits.check()
        leaving = bag - forest.bags[parent] if parent >= 0 else bag
        if not leaving:
            below[parent] += below[place]
            continue
        node = _widen(_join_all(below[place], fused), bag, fused)
        for vertex in sorted(leaving):
            node = _Node(Kind.FORGET, node.bag - {vertex}, (node,), vertex)
        below[parent].append(node)
    # Components share k, so they meet in joins like any other subtrees.
    return _as_arrays(
        _join_all(below[-1], fused), size, forest.width + 1, forest.graph_width, limits
    )


def nice_of(kinds: list[Kind], vertices: list[int], parents: list[int], limits: Limits) -> NiceTree:
    """The tree with these nodes, which are in post-order."""
    below: list[list[_Node]] = [[] for _ in range(len(kinds) + 1)]
    columns = 1
    for place, (kind, vertex, parent) in enumerate(zip(kinds, vertices, parents, strict=True)):
        children = tuple(below[place])
        bag = (children[0].bag ^ {vertex}) - {-1} if children else frozenset()
        below[parent].append(_Node(kind, bag, children, vertex))
        columns = max(columns, len(bag))
    return _as_arrays(below[-1][0], kinds.count(Kind.FORGET), columns, columns - 1, limits)


def bags_of(tree: NiceTree) -> Bags:
    """A bag for each forget node, from which `make_nice` makes the same tree again.

    Of equal nodes, `_join_all` takes the earlier bag first. So the bags are put in the order of
    what their nodes were joined with.
    """
    bags = [frozenset(bag) - {-1} for bag in tree.bag.tolist()]

    def rank(node: int) -> tuple[int, list[int]]:
        while tree.kind[node] == Kind.INTRODUCE:
            node = tree.children[node, 0]
        return tree.step[node], sorted(bags[node])

    # For each node: the next forget node above, how many there are, and the partners on the way.
    above, depth = [-1] * len(bags), [0] * len(bags)
    partners: list[list[tuple[int, list[int]]]] = [[] for _ in bags]
    for node in reversed(range(tree.root)):
        parent = int(tree.parent[node])
        if tree.kind[parent] == Kind.FORGET:
            above[node], depth[node] = parent, depth[parent] + 1
            continue
        above[node], depth[node] = above[parent], depth[parent]
        others = [rank(child) for child in tree.children[parent] if child not in (node, -1)]
        partners[node] = others + partners[parent]
    forgets = np.flatnonzero(tree.kind == Kind.FORGET).tolist()
    forgets.sort(key=lambda node: (-depth[node], partners[node]))
    place = {node: i for i, node in enumerate(forgets)}
    parents = [place.get(above[node], -1) for node in forgets]
    return Bags([bags[tree.children[node, 0]] for node in forgets], parents)


def _widen(node: _Node, bag: frozenset[int], fused: bool) -> _Node:
    new = sorted(bag - node.bag)
    if fused and len(new) > 1:
        return _Node(Kind.INTRODUCE, bag, (node,))
    for vertex in new:
        node = _Node(Kind.INTRODUCE, node.bag | {vertex}, (node,), vertex)
    return node


def _join_all(nodes: list[_Node], fused: bool) -> _Node:
    """Joins the two that are ready first, again and again, which keeps the tree low."""
    if len(nodes) < 2:
        return nodes[0] if nodes else _Node(Kind.LEAF, frozenset())
    serial = count()
    heap = [(node.step, sorted(node.bag), next(serial), node) for node in nodes]
    heapq.heapify(heap)
    while len(heap) > 1:
        left, right = heapq.heappop(heap)[-1], heapq.heappop(heap)[-1]
        bag = left.bag | right.bag
        node = _Node(Kind.JOIN, bag, (_widen(left, bag, fused), _widen(right, bag, fused)))
        heapq.heappush(heap, (node.step, sorted(bag), next(serial), node))
    return heap[0][-1]


def _as_arrays(root: _Node, size: int, columns: int, width: int, limits: Limits) -> NiceTree:
    """Walks down from the root, right child first, which gives the post-order backwards."""
    nodes, bags, column = list[_Node](), list[list[int]](), [0] * size
    stack, above = [(root, [-1] * columns, -1)], list[int]()
    while stack:
        node, bag, parent = stack.pop()
        nodes.append(node)
        bags.append(bag)
        above.append(parent)
        if not len(nodes) % 1024:
            limits.check(16 * columns * len(nodes))
        if node.kind == Kind.FORGET:
            # Seen from the root, a vertex appears here, and takes a column that is free.
            column[node.vertex] = bag.index(-1)
            bag = bag.copy()
            bag[column[node.vertex]] = node.vertex
        elif node.kind == Kind.INTRODUCE:
            staying = node.children[0].bag
            bag = [vertex if vertex in staying else -1 for vertex in bag]
        for below in node.children:
            stack.append((below, bag, len(nodes) - 1))
    nodes.reverse()

    last, first = len(nodes) - 1, list(range(len(nodes)))
    children = np.full((len(nodes), 2), -1)
    for child, parent in enumerate(last - place for place in above[:0:-1]):
        children[parent, int(first[parent] < parent)] = child
        first[parent] = min(first[parent], first[child])
    kind, vertex, step = np.array([(node.kind, node.vertex, node.step) for node in nodes]).T
    forgets = np.flatnonzero(kind == Kind.FORGET)
    return NiceTree(
        kind=kind,
        children=children,
        bag=np.array(bags[::-1]),
        vertex=vertex,
        step=step,
        first=np.array(first),
        forgotten_at=forgets[np.argsort(vertex[forgets])],
        column=np.array(column, np.int64),
        graph_width=width,
    )
