"""How offers and demands move between the vertices of a bag, worked out once for a pass.

Both moves ask one question of two vertices u and v: for each level j of u, which is the lowest
level of v that *holds* B(u, j)? A join of their lists on the client answers it for all j.
"""

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints, offsets, ranks, slices
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.frames import collect, column, frame
from msrdc_tab.dp.runs import count_up_to, running_minimum
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.graph.nice import Kind

_DENSE = 8
"""A join is slower than filling a matrix with this many cells for each of its rows."""


class Moves:
    def __init__(self, subproblem: Subproblem, limits: Limits) -> None:
        self._tree, self._levels = tree, levels = subproblem.tree, subproblem.levels
        self._clients, self._limits = subproblem.clients, limits
        limits.check(64 * tree.bag.size)
        node, place = np.nonzero((tree.bag >= 0) & (tree.kind == Kind.FORGET)[:, None])
        going, staying = tree.vertex[node], tree.bag[node, place]
        self._pushes = self._holding(going, staying, inside=node)
        self._push_at = np.zeros(tree.bag.shape, np.int64)
        self._push_at[node, place] = offsets(levels.top[going] + 1)[:-1]
        # Two vertices that share any bag share one where the first of them is forgotten.
        self._pairs = np.sort(np.concatenate([going << 32 | staying, staying << 32 | going]))
        source, target = np.divmod(self._pairs, 2**32)
        self._needed = self._holding(target, source)
        self._needed_at = offsets(levels.top[target] + 1)

    def carry(self, sources: Ints, levels: Ints, targets: Ints) -> Ints:
        """The largest level i with B(target, i) within B(source, level), or 0."""
        pair = self._pairs.searchsorted(sources << 32 | targets)
        first, stop = self._needed_at[pair] + 1, self._needed_at[pair + 1]
        return count_up_to(self._needed, first, stop, levels)

    def push(self, nodes: Ints, levels: Ints, columns: Ints) -> Ints:
        """For a demand of the vertex that a node forgets: the smallest level of the vertex in a
        column that holds the inside clients demanded, or `beyond`."""
        return np.asarray(self._pushes[self._push_at[nodes, columns] + levels])

    def _holding(self, held: Ints, holder: Ints, inside: Ints | None = None) -> Ints:
        """For each pair of vertices, and each level of the first from 0, the lowest level of the
        second that holds it, or `beyond`. With a node for each pair, only inside clients count."""
        levels, answers = self._levels, []
        sizes = levels.length[held] + levels.length[holder] + 1
        for part in slices(sizes, 1 << 20):
            self._limits.check(100 * int(sizes[part].sum()))
            pair, client, _ = levels.lists(held[part])
            holders, place = np.unique(holder[part], return_inverse=True)
            needed = self._level_of(holders, place[pair], client)
            if inside is not None:
                needed = needed * self._tree.inside(inside[part][pair], self._clients[client])
            # A level holds a first part of its list, so it needs the running maximum there.
            running = np.append(0, -running_minimum(-needed, pair)).astype(levels.dtype)
            each = np.repeat(np.arange(len(held[part])), levels.top[held[part]] + 1)
            size = levels.size(held[part][each], ranks(each))
            before = offsets(levels.length[held[part]])[each]
            answers.append(running[np.where(size > 0, before + size, 0)])
        return np.concatenate(answers)

    def _level_of(self, vertices: Ints, holder: Ints, client: Ints) -> Ints:
        """For each client, the lowest level of `vertices[holder]` that holds it, or `beyond`."""
        which, listed, level = self._levels.lists(vertices)
        if len(vertices) * len(self._clients) <= _DENSE * len(client):
            levels = np.full((len(vertices), len(self._clients)), self._levels.beyond, np.int32)
            levels[which, listed] = level
            return np.asarray(levels[holder, client])
        known = frame(key=which << 32 | listed, level=level).lazy()
        asked = frame(key=holder << 32 | client).lazy()
        query = asked.join(known, on="key", how="left", maintain_order="left")
        return column(
            collect(query.select(pl.col("level").fill_null(self._levels.beyond))), "level"
        )
