"""The frames that introduce and forget join against, built for the slots that a wave holds."""

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools, Ints, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.frames import frame
from msrdc_tab.dp.slots import demand, demanded, offer, offered, slot_names
from msrdc_tab.dp.subproblem import Subproblem


class Lookups:
    def __init__(self, subproblem: Subproblem, limits: Limits) -> None:
        self._subproblem, self._tree, self._levels = subproblem, subproblem.tree, subproblem.levels
        self._limits = limits
        self._radix = 2 * subproblem.levels.beyond
        self._is_client = np.zeros(len(subproblem.vertices), np.int64)
        self._is_client[subproblem.clients] = 1
        self._ball_keys = subproblem.balls.centre * self._radix + subproblem.balls.level
        self._column_names = pl.Series("column", slot_names(subproblem.columns))
        self.balls_at = np.bincount(subproblem.balls.centre, minlength=len(subproblem.vertices))

    def carry(self, node: Ints, slots: Ints) -> pl.DataFrame:
        """For each offer in rows that enter introduce nodes, what it offers at new vertices."""
        tree, columns = self._tree, self._subproblem.columns
        source, row = np.nonzero(slots & 1)
        keys = np.unique((node[row] * columns + source) * self._radix + slots[source, row])
        node, source = np.divmod(keys // self._radix, columns)
        slot = (keys % self._radix).astype(slots.dtype)
        new = tree.bag[node] != tree.bag[tree.children[node, 0]]
        gains = self._carried(node, tree.bag[node, source], offered(slot), new)
        return frame(gains, node=node, offer=slot).hstack([self._column_names.gather(source)])

    def choices(self, node: Ints, slots: Ints) -> tuple[Ints, pl.DataFrame]:
        """The case of each row that enters a forget node, and the options in each case.

        An option has a `ball` (-1 for none) with its `k`, `cost` and `excess`, slots to merge
        into the row, and the column that is `going`.
        """
        tree, balls = self._tree, self._subproblem.balls
        own = slots[tree.column[tree.vertex[node]], np.arange(len(node))]
        keys, case_of_row = np.unique(node * self._radix + own, return_inverse=True)
        node, own = np.divmod(keys, self._radix)
        closed_case, pushes = self._closed(node, own)
        open_case, ball, offers = self._open(node, own)
        case = np.concatenate([closed_case, open_case])
        nothing = np.zeros(len(closed_case), np.int32)
        return case_of_row, frame(
            np.concatenate([pushes, offers], axis=1),
            case=case,
            going=tree.column[tree.vertex[node[case]]].astype(np.int32),
            ball=np.concatenate([nothing - 1, ball]),
            k=np.concatenate([nothing, balls.uses[ball]], dtype=np.int32),
            cost=np.concatenate([nothing, balls.cost[ball]]),
            excess=np.concatenate([nothing, balls.excess[ball]]),
        )

    def _closed(self, node: Ints, own: Ints) -> tuple[Ints, Ints]:
        """One option for each bag vertex that a demand can be pushed to, or one that is idle."""
        tree, levels, clients = self._tree, self._levels, self._subproblem.clients
        vertex = tree.vertex[node]
        level = demanded(np.maximum(own, demand(self._is_client[vertex])))
        case, target = np.nonzero((tree.bag[node] >= 0) & (level > 0)[:, None])
        pushed: Ints = np.zeros(len(case), levels.dtype)
        owing = np.zeros(len(node), np.bool_)
        for block in self._limits.blocks(len(node), len(clients) * self._subproblem.columns):
            owed = levels.members(vertex[block], level[block])
            owed &= tree.inside(node[block, None], clients)
            owing[block] = owed.any(axis=1)
            part = slice(*np.searchsorted(case, [block.start, block.stop]))
            onto = tree.bag[node[case[part]], target[part]]
            pushed[part] = levels.push(owed[case[part] - block.start], onto)
        real = np.flatnonzero(owing[case] & (pushed < levels.beyond))
        cases = np.concatenate([case[real], np.flatnonzero(~owing)])
        pushes = np.zeros((self._subproblem.columns, len(cases)), levels.dtype)
        pushes[target[real], np.arange(len(real))] = demand(pushed[real])
        return cases, pushes

    def _open(self, node: Ints, own: Ints) -> tuple[Ints, Ints, Ints]:
        """One option for each ball that settles the demand. A smaller ball would be wasted."""
        tree, balls = self._tree, self._subproblem.balls
        lowest = tree.vertex[node] * self._radix
        start, stop = np.searchsorted(
            self._ball_keys, [lowest + demanded(own), lowest + self._radix]
        )
        ball = spans(start, stop - start)
        distinct, position = np.unique(ball, return_inverse=True)
        at = tree.forgotten_at[balls.centre[distinct]]
        offers = self._carried(at, balls.centre[distinct], balls.level[distinct], tree.bag[at] >= 0)
        return np.repeat(np.arange(len(node)), stop - start), ball, offers[:, position]

    def _carried(self, node: Ints, vertex: Ints, level: Ints, wanted: Bools) -> Ints:
        """The offers that each B(vertex, level) makes in the wanted columns of its node's bag."""
        which, target = np.nonzero(wanted)
        offers = np.zeros((self._subproblem.columns, len(node)), self._levels.dtype)
        for block in self._limits.blocks(len(which), len(self._subproblem.clients)):
            i, j = which[block], target[block]
            offers[j, i] = offer(
                self._levels.carry(vertex[i], level[i], self._tree.bag[node[i], j])
            )
        return offers
