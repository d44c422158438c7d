"""The balls that could meet a demand.

A *supplier* of a demand at v is an outside ball (f, r) with r - d(f, v) at least the demand's
distance. A row with a demand that has none is dead.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts, offsets, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.slots import demand, demanded
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby


class Suppliers:
    def __init__(self, subproblem: Subproblem, edges: Edges, radii: Floats, limits: Limits) -> None:
        """`radii` are those of the subproblem's balls, and negative for penalties."""
        self._tree, self._levels, self._limits = subproblem.tree, subproblem.levels, limits
        balls, levels = subproblem.balls, subproblem.levels
        # Balls are numbered by their reduced costs here, so one minimum finds the cheapest too.
        order = np.argsort(balls.reduced, kind="stable")
        centre, radii = balls.centre[order], radii[order]
        self._reduced = np.append(balls.reduced[order], np.inf)
        self._forgotten_at = self._tree.forgotten_at[centre]

        everyone, largest = np.arange(edges.size), np.full(edges.size, -1.0)
        np.maximum.at(largest, centre, radii)
        reached = np.flatnonzero(levels.top)
        near = Nearby.of(searched(edges, everyone, largest, reached, limits), largest)
        first = near.starts[centre]
        count = (
            np.searchsorted(near.lists + 1j * near.distance, centre + 1j * radii, "right") - first
        )
        limits.check(64 * int(count.sum()))
        keys = []
        for part in slices(count, 1 << 20):
            limits.check()
            ball, entry = (
                np.repeat(np.arange(len(count))[part], count[part]),
                spans(first[part], count[part]),
            )
            vertex = reached[near.target[entry]]
            level = levels.within(vertex, radii[ball] - near.distance[entry])
            keys.append(((vertex * levels.beyond + level) * len(radii) + ball)[level > 0])
        place, self._ball = np.divmod(np.sort(np.concatenate(keys)), max(len(radii), 1))
        vertex, self._level = np.divmod(place, levels.beyond)
        self._starts = offsets(np.bincount(vertex, minlength=edges.size))

    def __call__(self, node: Ints, slots: Ints) -> tuple[Ints, Floats]:
        """The slots with the demands that their demands imply; and for each row the reduced cost
        of the cheapest supplier of its dearest demand.

        What all suppliers of a demand cover at another bag vertex may as well be demanded there.
        That makes many rows equal.
        """
        wanted, supply = demanded(slots), np.zeros(len(node))
        if not wanted.any():
            return slots, supply
        nodes, which = node[firsts(node)], np.cumsum(firsts(node)) - 1
        base, implied, reduced = self._by_level(nodes)
        closed = np.ascontiguousarray(slots.T)
        for column in np.flatnonzero(wanted.any(axis=1)):
            place = base[column, which] + wanted[column]
            # Merging is a maximum, so an implied demand only stays if it is above the offer.
            np.maximum(closed, implied.take(place, axis=0), out=closed)
            np.maximum(supply, reduced.take(place), out=supply)
        return np.ascontiguousarray(closed.T), supply

    def _by_level(self, nodes: Ints) -> tuple[Ints, Ints, Floats]:
        """For each level of each bag vertex, the slots that a demand implies and the least
        reduced cost of its suppliers; and first, by column and node, where its levels start."""
        bag, balls = self._tree.bag[nodes], len(self._forgotten_at)
        columns, vertex = bag.shape[1], bag.ravel()
        count = np.where(vertex < 0, 0, self._starts[vertex + 1] - self._starts[vertex])
        self._limits.check((64 + 8 * columns) * int(count.sum()))
        cell, entry = np.repeat(np.arange(bag.size), count), spans(self._starts[vertex], count)
        at, owner = self._forgotten_at[self._ball[entry]], nodes[cell // columns]
        outside = (at > owner) | (at < self._tree.first[owner])
        cell, ball, level = cell[outside], self._ball[entry[outside]], self._level[entry[outside]]

        keys, own = np.unique(cell // columns * balls + ball, return_inverse=True)
        reach = np.zeros((len(keys), columns + 1), np.int32)
        reach[own, cell % columns], reach[:, columns] = level, keys % max(balls, 1)
        levels = np.where(vertex < 0, 0, self._levels.top[vertex]) + 1
        base, none = offsets(levels), max(balls, self._levels.beyond)
        place = base[cell] + level
        least = np.full((base[-1], columns + 1), none)
        starts = np.flatnonzero(firsts(place))
        least[place[starts]] = np.minimum.reduceat(reach.take(own, axis=0), starts)
        # A ball that reaches a level supplies those below. The shift keeps the vertices apart.
        shift = np.repeat(np.arange(bag.size) * (none + 1), levels)[:, None]
        least = np.minimum.accumulate((least + shift)[::-1])[::-1] - shift
        reduced = self._reduced[np.minimum(least[:, columns], balls)]
        implied = demand(np.where(least[:, :columns] == none, 0, least[:, :columns]))
        reduced[base[:-1]], implied[base[:-1]] = 0, 0
        return base[:-1].reshape(bag.shape).T, implied.astype(self._levels.dtype), reduced
