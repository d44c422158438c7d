"""A lower bound on every solution that completes a row of a table."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, Words, bit_sets, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.dp.slots import demand, demanded
from msrdc_tab.dp.subproblem import Subproblem

_BITS = (np.arange(256)[:, None] >> np.arange(8)) & 1


class RowBound:
    """The `RowFilter` of a bounded pass.

    The balls outside a row must cover R: the outside clients that it does not offer, and all in
    its demanded balls. Each costs its reduced cost, plus its clients' prices, less the ball price
    p. So a solution costs at least cost + p (k' - k) + y(R), plus the reduced cost of a
    *supplier* of any one demand: an outside ball with r - d(f, v) at least the demand's distance.
    """

    def __init__(
        self, subproblem: Subproblem, prices: Prices, reach: Floats, limits: Limits
    ) -> None:
        """`reach` holds r - d(f, v), with a row for each vertex and a column for each ball."""
        self.target = prices.bound + subproblem.allowance
        self._subproblem, self._prices, self._reach, self._limits = (
            subproblem,
            prices,
            reach,
            limits,
        )
        self._radix = 2 * subproblem.levels.beyond
        values = prices.of(subproblem.vertices[subproblem.clients])
        self._byte_price = np.pad(values, (0, -len(values) % 64)).reshape(-1, 8) @ _BITS.T

    def __call__(self, node: Ints, slots: Ints, k: Ints, cost: Floats) -> tuple[Ints, Floats]:
        slots, supply = self._close(node, slots)
        prices = self._prices
        spare = prices.per_ball * (self._subproblem.k - k) + prices.rebate
        return slots, cost - spare + self._price(self._remaining(node, slots)) + supply

    def _close(self, node: Ints, slots: Ints) -> tuple[Ints, Floats]:
        """The slots with the demands that their demands imply, and the dearest demand's supply."""
        columns = len(slots)
        column, row = np.nonzero(demanded(slots))
        keys = (node[row] * columns + column) * self._radix + slots[column, row]
        keys, case_of = np.unique(keys, return_inverse=True)
        case = np.full(slots.shape, len(keys))
        case[column, row] = case_of
        at, own = np.divmod(keys // self._radix, columns)
        least, implied = np.zeros(len(keys) + 1), np.zeros((len(keys) + 1, columns), slots.dtype)
        for block in self._limits.blocks(len(keys), self._reach.shape[1]):
            least[:-1][block], implied[:-1][block] = self._suppliers(
                at[block], own[block], keys[block] % self._radix >> 1
            )
        # Merging is a maximum, so an implied demand only stays if it is above the slot's offer.
        return np.maximum(slots, implied[case].max(axis=0).T), least[case].max(axis=0)

    def _suppliers(self, node: Ints, column: Ints, level: Ints) -> tuple[Floats, Ints]:
        """For each demand: its suppliers' least reduced cost, and the demand that all of them
        meet at each bag vertex."""
        tree, levels, balls = self._subproblem.tree, self._subproblem.levels, self._subproblem.balls
        bag, vertex = tree.bag[node], tree.bag[node, column]
        case, ball = np.nonzero(self._reach[vertex] >= levels.distance[vertex, level][:, None])
        outside = ~tree.inside(node[case], balls.centre[ball])
        case, ball = case[outside], ball[outside]
        starts = np.flatnonzero(firsts(case))
        least, shared = np.full(len(node), np.inf), np.full(bag.shape, -1.0)
        least[case[starts]] = np.minimum.reduceat(balls.excess[ball], starts)
        shared[case[starts]] = np.minimum.reduceat(self._reach[bag[case], ball[:, None]], starts)
        reached = (bag >= 0) & (shared >= 0)
        implied = np.zeros(bag.shape, np.int64)
        implied[reached] = demand(levels.within(bag[reached], shared[reached]))
        return least, implied

    def _remaining(self, node: Ints, slots: Ints) -> Words:
        """R for each row, as a bit set."""
        subproblem = self._subproblem
        keys = np.where(slots > 0, subproblem.tree.bag[node].T * self._radix + slots, 0)
        keys, case = np.unique(keys, return_inverse=True)
        vertex, slot = np.divmod(keys, self._radix)
        sets = bit_sets(subproblem.levels.members(vertex, slot >> 1))
        is_offer = (slot & 1).astype(np.uint64)[:, None]
        offers = np.bitwise_or.reduce((sets * is_offer)[case.reshape(slots.shape)], axis=0)
        demands = np.bitwise_or.reduce((sets * (1 - is_offer))[case.reshape(slots.shape)], axis=0)
        nodes, which = np.unique(node, return_inverse=True)
        outside = bit_sets(~subproblem.tree.inside(nodes[:, None], subproblem.clients))
        return np.asarray(outside[which] & ~offers | demands)

    def _price(self, sets: Words) -> Floats:
        octets = sets.view(np.uint8)
        return np.asarray(self._byte_price[np.arange(octets.shape[1]), octets].sum(axis=1))
