"""The balls that could meet a demand.

A *supplier* of a demand at v is an outside ball (f, r) with r - d(f, v) at least the demand's
distance. A row with a demand that has none is dead.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts, offsets, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.runs import count_up_to, distinct, running_minimum
from msrdc_tab.dp.slots import Cells, demand, demanded
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.nearby import Nearby


class Suppliers:
    def __init__(self, subproblem: Subproblem, edges: Edges, radii: Floats, limits: Limits) -> None:
        """Lists for each vertex the balls that reach it, and the highest level that each supplies
        there. `radii` are those of the subproblem's balls, and negative for penalties."""
        self._tree, self._levels, self._limits = subproblem.tree, subproblem.levels, limits
        balls, levels = subproblem.balls, subproblem.levels
        # Balls are numbered by their reduced costs here, so the lowest number is the cheapest.
        order = np.argsort(balls.reduced, kind="stable")
        centre, radii = balls.centre[order], radii[order]
        self._centre, self._reduced = centre, np.append(balls.reduced[order], np.inf)

        everyone, largest = np.arange(edges.size), np.full(edges.size, -1.0)
        np.maximum.at(largest, centre, radii)
        with_levels = np.flatnonzero(levels.top)
        near = Nearby.of(searched(edges, everyone, largest, with_levels, limits), largest)
        first = near.starts[centre]
        count = count_up_to(near.distance, first, near.starts[centre + 1], radii)
        limits.check(40 * int(count.sum()))
        keys, shape = [], (edges.size + 1, levels.beyond, len(radii) + 1)
        for part in slices(count, 1 << 20):
            limits.check()
            ball = np.repeat(np.arange(part.start, part.stop), count[part])
            entry = spans(first[part], count[part])
            vertex = with_levels[near.target[entry]]
            level = levels.within(vertex, radii[ball] - near.distance[entry])
            keys.append(np.ravel_multi_index((vertex, level, ball), shape)[level > 0])
        vertex, self._level, self._ball = np.unravel_index(np.sort(np.concatenate(keys)), shape)
        self._count = np.bincount(vertex, minlength=edges.size + 1)  # The last is for no vertex.
        self._starts = offsets(self._count)[:-1]

    def __call__(self, node: Ints, slots: Ints) -> tuple[Ints, Floats]:
        """The slots with the demands that their demands imply; and for each row the reduced cost
        of the cheapest supplier of its dearest demand.

        What all suppliers of a demand cover at another bag vertex may as well be demanded there.
        That makes many rows equal.
        """
        wanted, supply = demanded(slots), np.zeros(len(node))
        if not wanted.any():
            return slots, supply
        cells = Cells(node, demand(wanted))
        implied, reduced = self._by_place(cells)
        closed = slots.T.copy()
        for column in np.flatnonzero(wanted.any(axis=1)):
            self._limits.enforce()
            place = cells.zero[column] + wanted[column]
            # Merging is a maximum, so an implied demand only stays if it is above the offer.
            np.maximum(closed, implied.take(place, axis=0), out=closed)
            np.maximum(supply, reduced.take(place), out=supply)
        return closed.T, supply

    def _by_place(self, cells: Cells) -> tuple[Ints, Floats]:
        """For a demand at each place: the slots that it implies, and its cheapest supplier's
        reduced cost. Both are minima over its suppliers."""
        columns, balls = len(cells.slots), len(self._centre)
        cell, ball, level = self._outside(cells.nodes, columns)
        # A ball's *profile* in a table: the level that it supplies in each column, and its number.
        (_, number), own = distinct(cell // columns, ball)
        profile = np.zeros((len(number), columns + 1), np.int32)
        profile[own, cell % columns], profile[:, columns] = level, number

        place = cells.first_place[cell] + np.minimum(level, cells.top[cell])
        starts, none = np.flatnonzero(firsts(place)), max(balls, self._levels.beyond)
        run = np.repeat(np.arange(len(cells.top)), cells.top[::-1] + 1)
        places = cells.first_place[-1]
        self._limits.check(4 * (columns + 1) * int(places))
        least = np.full((places, columns + 1), none, np.int32)
        for some in self._limits.blocks(columns + 1, places + len(own)):
            least[place[starts], some] = np.minimum.reduceat(profile[own, some], starts)
            # A ball that supplies a level supplies those below, so the minima run down each cell.
            least[::-1, some] = running_minimum(least[::-1, some], run[:, None])
        reduced = self._reduced[np.minimum(least[:, columns], balls)]
        implied = np.empty((places, columns), self._levels.dtype)
        for some in self._limits.blocks(places, columns):
            implied[some] = demand(np.where(least[some, :-1] == none, 0, least[some, :-1]))
        no_demand = cells.first_place[:-1]
        reduced[no_demand], implied[no_demand] = 0, 0
        return implied, reduced

    def _outside(self, nodes: Ints, columns: int) -> tuple[Ints, Ints, Ints]:
        """Each cell of these nodes with each outside ball that reaches it, by cell and level."""
        vertex = self._tree.bag[nodes].ravel()
        count = self._count[vertex]
        self._limits.check((64 + 8 * columns) * int(count.sum()))
        cell, entry = np.repeat(np.arange(len(vertex)), count), spans(self._starts[vertex], count)
        outside = ~self._tree.inside(nodes[cell // columns], self._centre[self._ball[entry]])
        return cell[outside], self._ball[entry[outside]], self._level[entry[outside]]
