"""How offers and demands move between the vertices of a bag, worked out once for a pass.

Both moves come from `Levels.holding`, which joins two vertices' lists on the client.
"""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.base.arrays import Ints, offsets, ranks, slices
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.graph.nice import Kind


class Moves:
    def __init__(self, subproblem: Subproblem, limits: Limits) -> None:
        tree, levels = subproblem.tree, subproblem.levels
        self._levels, self._limits, self._radix = levels, limits, len(subproblem.vertices)
        limits.check(64 * tree.bag.size)
        node, place = np.nonzero((tree.bag >= 0) & (tree.kind == Kind.FORGET)[:, None])
        going, staying = tree.vertex[node], tree.bag[node, place]
        self._push_at = np.zeros(tree.bag.shape, np.int64)
        self._push_at[node, place] = offsets(levels.top[going] + 1)[:-1]
        rank = tree.forgotten_at[subproblem.clients]
        self._pushes = np.concatenate(
            [
                levels.holding(going[s], staying[s], (rank, tree.first[node[s]], node[s]))
                for s in self._slices(going, staying)
            ]
        )
        # Two vertices that share any bag share one where the first of them is forgotten.
        keys = np.concatenate([going * self._radix + staying, staying * self._radix + going])
        self._pairs = np.sort(keys)
        source, target = np.divmod(self._pairs, self._radix or 1)
        self._carry_at = offsets(levels.top[source] + 1)
        self._carries = np.concatenate(
            [self._carried(source[s], target[s]) for s in self._slices(source, target)]
        )

    def carry(self, sources: Ints, levels: Ints, targets: Ints) -> Ints:
        """The largest level i with B(target, i) within B(source, level), or 0."""
        pair = np.searchsorted(self._pairs, sources * self._radix + targets)
        return np.asarray(self._carries[self._carry_at[pair] + levels])

    def push(self, nodes: Ints, levels: Ints, columns: Ints) -> Ints:
        """For a demand of the vertex that a node forgets: the smallest level of the vertex in a
        column that holds the inside clients demanded, or `beyond`."""
        return np.asarray(self._pushes[self._push_at[nodes, columns] + levels])

    def _carried(self, sources: Ints, targets: Ints) -> Ints:
        """For each level j of each source, how many of its target's levels it holds."""
        top = self._levels.top
        needed = self._levels.holding(targets, sources, None)
        pair = np.repeat(np.arange(len(sources)), top[targets] + 1)
        starts, held = offsets(top[sources] + 1), (needed < self._levels.beyond) & (ranks(pair) > 0)
        total = np.bincount(starts[pair[held]] + needed[held], minlength=starts[-1]).cumsum()
        return np.asarray(
            (total - np.repeat(total[starts[:-1]], top[sources] + 1)).astype(needed.dtype)
        )

    def _slices(self, one: Ints, other: Ints) -> Iterator[slice]:
        """Cuts pairs of vertices into runs whose lists make a join of a moderate size."""
        sizes = self._levels.near.sizes[one] + self._levels.near.sizes[other] + 1
        for part in slices(sizes, 1 << 21):
            self._limits.check(100 * int(sizes[part].sum()))
            yield part
