"""The frames that introduce and forget join against, built for the slots that a wave holds."""

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Ints, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.frames import frame
from msrdc_tab.dp.moves import Moves
from msrdc_tab.dp.runs import distinct
from msrdc_tab.dp.slots import demand, demanded, offer, offered
from msrdc_tab.dp.subproblem import Subproblem


class Lookups:
    def __init__(self, subproblem: Subproblem, limits: Limits) -> None:
        self._tree, self._levels = subproblem.tree, subproblem.levels
        self._balls, self._columns = subproblem.balls, subproblem.columns
        self._moves = Moves(subproblem, limits)
        self._radix = 2 * subproblem.levels.beyond
        self._is_client = np.zeros(len(subproblem.vertices), np.int64)
        self._is_client[subproblem.clients] = 1
        self._ball_keys = self._balls.centre * self._radix + self._balls.level
        self._owing_from = np.full(len(subproblem.vertices), self._levels.beyond, np.int32)
        """For each vertex, the lowest level that holds a client inside its forget node."""
        for part in slices(self._levels.length, 1 << 20):
            limits.check(64 * int(self._levels.length[part].sum()))
            which, client, level = self._levels.lists(np.arange(part.start, part.stop))
            inside = self._tree.inside(
                self._tree.forgotten_at[part][which], subproblem.clients[client]
            )
            np.minimum.at(self._owing_from[part], which[inside], level[inside])

    def carries(self, node: Ints, slots: Ints, left: Ints) -> pl.DataFrame:
        """For each offer of each row that enters an introduce node: the row's `left`, and what
        that offer makes of the new vertices' slots."""
        tree = self._tree
        source, row = np.nonzero(slots & 1)
        (node, source, slot), case = distinct(node[row], source, slots[source, row])
        new = tree.bag[node] != tree.bag[tree.children[node, 0]]
        gains = self._carried(node, tree.bag[node, source], offered(slot), new)
        useful = np.count_nonzero(gains, axis=0)[case] > 0
        return frame(gains.take(case[useful], axis=1), left=left[row[useful]])

    def first_ball(self, vertex: Ints, level: Ints | int) -> Ints:
        """The number of each vertex's first ball of at least that level, or where its balls end."""
        return self._ball_keys.searchsorted(vertex * self._radix + np.minimum(level, self._radix))

    def settling(self, vertex: Ints, own: Ints) -> tuple[Ints, Ints]:
        """The range of the balls at each vertex that settle the demand in its `own` slot."""
        return self.first_ball(vertex, demanded(own)), self.first_ball(vertex, self._radix)

    def choices(self, node: Ints, own: Ints, count: Ints) -> tuple[Ints, pl.DataFrame]:
        """The case of each row that enters a forget node, and the options in each case.

        `own` is the slot that goes, and the row may open the first `count` balls that settle it.
        An option has a `ball` (-1 for none) with its `k`, `cost` and `reduced` cost, slots to
        merge into the row, and the column that is `going`.
        """
        tree, balls = self._tree, self._balls
        (node, own, count), case_of_row = distinct(node, own, count)
        closed_case, pushes = self._closed(node, own)
        open_case, ball, offers = self._open(node, own, count)
        case = np.concatenate([closed_case, open_case])
        nothing = np.zeros(len(closed_case), np.int32)
        return case_of_row, frame(
            np.concatenate([pushes, offers], axis=1),
            case=case,
            going=tree.column[tree.vertex[node[case]]].astype(np.int32),
            ball=np.concatenate([nothing - 1, ball]),
            k=np.concatenate([nothing, balls.uses[ball]], dtype=np.int32),
            cost=np.concatenate([nothing, balls.cost[ball]]),
            reduced=np.concatenate([nothing, balls.reduced[ball]]),
        )

    def _closed(self, node: Ints, own: Ints) -> tuple[Ints, Ints]:
        """One option for each bag vertex that a demand can be pushed to, or one that is idle."""
        tree, vertex = self._tree, self._tree.vertex[node]
        level = demanded(np.maximum(own, demand(self._is_client[vertex])))
        owing = level >= self._owing_from[vertex]
        case, target = np.nonzero((tree.bag[node] >= 0) & owing[:, None])
        pushed = self._moves.push(node[case], level[case], target)
        real = np.flatnonzero(pushed < self._levels.beyond)
        cases = np.concatenate([case[real], np.flatnonzero(~owing)])
        pushes = np.zeros((self._columns, len(cases)), self._levels.dtype)
        pushes[target[real], np.arange(len(real))] = demand(pushed[real])
        return cases, pushes

    def _open(self, node: Ints, own: Ints, count: Ints) -> tuple[Ints, Ints, Ints]:
        """One option for each ball that settles the demand. A smaller ball would be wasted."""
        tree, balls = self._tree, self._balls
        ball = spans(self.first_ball(tree.vertex[node], demanded(own)), count)
        opened, position = np.unique(ball, return_inverse=True)
        at = tree.forgotten_at[centre := balls.centre[opened]]
        offers = self._carried(at, centre, balls.level[opened], tree.bag[at] >= 0)
        return np.repeat(np.arange(len(node)), count), ball, offers[:, position]

    def _carried(self, node: Ints, vertex: Ints, level: Ints, wanted: Bools) -> Ints:
        """The offers that each B(vertex, level) makes in the wanted columns of its node's bag."""
        i, j = np.nonzero(wanted)
        offers = np.zeros((self._columns, len(node)), self._levels.dtype)
        offers[j, i] = offer(self._moves.carry(vertex[i], level[i], self._tree.bag[node[i], j]))
        return offers
