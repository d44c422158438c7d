"""The reduced cost of a row of a table, and what meeting its demands adds to it.

A row is priced as one column that takes k' of k and covers C: the clients that it offers, and
the inside clients that it does not demand. So it earns the prices of all inside clients, which
are summed once for each node, corrected for the *changed* clients, in which C differs from the
inside. Those lie near the bag. Each node numbers them afresh, so that a row's are a small bit set.

A cut counts a column with t of its clients as (t + the parity of t) / 2. The first half is a
price on each client. For the second, each changed client flips the parity of its cuts. A cut that
includes k counts k' too: one more client, `_ODD_K`, which is changed where k' is odd.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from msrdc_tab.base import arrays
from msrdc_tab.base.arrays import Floats, Ints, Words, offsets, ranks, slices, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.bitsets import fold, sets_of
from msrdc_tab.dp.runs import distinct
from msrdc_tab.dp.slots import Cells, demanded, offered
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.duals import Duals, summable

_ODD_K, _NOBODY = -2, -1
"""Two more clients, at the end of each array by client. The second fills the bits left over."""
_ENTRIES = 1 << 19
"""Nodes are priced together while their bags' lists of clients have about this many entries."""


class ReducedCosts:
    """The `RowBound` of a pass with duals."""

    def __init__(
        self, subproblem: Subproblem, duals: Duals, suppliers: Suppliers | None, limits: Limits
    ) -> None:
        """The duals are those of the subproblem's clients, in their order."""
        self._tree, self._levels = tree, levels = subproblem.tree, subproblem.levels
        self.duals, self._suppliers, self._limits = duals, suppliers, limits
        cuts, self._halves = duals.cuts, duals.cut_values / 2
        self._own_price = np.append(duals.values, [0, 0])
        self._price = np.append(duals.values + cuts.members.T @ self._halves, [0, 0])
        self._per_ball = duals.per_ball + self._halves[cuts.with_k].sum()
        extra = csr_array(np.array([cuts.with_k, 0 * cuts.with_k], np.int8))
        self._cuts_of: arrays.Incidence = csr_array(vstack([cuts.members.T, extra]))
        """A row for each client, with the cuts that count it."""

        forgotten_at = tree.forgotten_at[subproblem.clients]
        self._forgotten_at = np.append(forgotten_at, [-1, -1])
        # In this order, the inside clients of any node stand together.
        order = np.argsort(forgotten_at)
        self._cuts_in_order, self._order = self._cuts_of[order], forgotten_at[order]

        _, site, vertex = np.intersect1d(duals.sites, subproblem.vertices, return_indices=True)
        rebates = summable(duals.rebates[site], np.floor)
        owed = self._sum_inside(tree.forgotten_at[vertex], rebates)
        self._base = owed - self._sum_inside(forgotten_at, self._price[:_ODD_K])
        """For each node, the reduced cost of a row that covers the inside alone, for nothing."""

        limits.check(20 * len(levels.client))
        is_priced = (self._price > 0)[levels.client]
        self._priced, self._priced_before = np.flatnonzero(is_priced), offsets(is_priced)
        self._entries = np.append(levels.length, 0)[tree.bag].sum(axis=1)

    def __call__(
        self, node: Ints, slots: Ints, k: Ints, cost: Floats
    ) -> tuple[Ints, Floats, Floats]:
        closed, supply = slots.copy(), np.zeros(len(node))
        reduced = cost + self._per_ball * k + self._base[node]
        for part in slices(self._entries[node] * arrays.firsts(node), _ENTRIES):
            if self._suppliers:
                closed[:, part], supply[part] = self._suppliers(node[part], slots[:, part])
            if len(live := part.start + np.flatnonzero(supply[part] < np.inf)):
                income, overlap = self._income(
                    Cells(node[live], closed.take(live, axis=1)), k[live]
                )
                reduced[live] -= income
                supply[live] += overlap
        return closed, reduced, supply

    def _sum_inside(self, node: Ints, values: Floats) -> Floats:
        """For each node, the sum of the values that stand at the nodes of its subtree."""
        running = np.append(0, np.cumsum(np.bincount(node, values, len(self._tree.kind))))
        return np.asarray(running[1:] - running[self._tree.first])

    def _income(self, cells: Cells, k: Ints) -> tuple[Floats, Floats]:
        """What C earns beyond the inside clients' prices; and the prices of the clients that are
        both offered and demanded, which a solution covers twice."""
        clients, offers, demands = self._sets(cells)
        at, nodes = self._forgotten_at[clients], cells.nodes[:, None]
        is_inside = (self._tree.first[nodes] <= at) & (at <= nodes)
        inside = arrays.bit_sets(is_inside)[cells.table]
        changed = (offers | inside & ~demands) ^ inside
        gain = np.where(is_inside, -1, 1) * self._price[clients]
        income = fold(np.add, changed, cells.table, gain, self._limits)
        if len(self._halves):
            changed[:, 0] |= (k & 1).astype(np.uint64)  # Bit 0 is that of _ODD_K.
            income += self._parities(cells, clients, changed)
        twice = offers & demands
        return income, fold(np.add, twice, cells.table, self._own_price[clients], self._limits)

    def _sets(self, cells: Cells) -> tuple[Ints, Words, Words]:
        """The client behind each bit of each table; and each row's offered and demanded clients."""
        levels, tables = self._levels, len(cells.nodes)
        # Each cell needs the priced clients of its vertex's list, up to its highest level.
        cell = np.flatnonzero(cells.top)
        vertex = self._tree.bag[cells.nodes].ravel()[cell]
        start, size = levels.start[vertex], levels.size(vertex, cells.top[cell])
        first, stop = self._priced_before[start], self._priced_before[start + size]
        self._limits.check(100 * int((stop - first).sum()))
        cell, entry = np.repeat(cell, stop - first), self._priced[spans(first, stop - first)]
        table = np.append(np.arange(tables), cell // len(cells.slots))
        clients, bit = _numbered(table, np.append([_ODD_K] * tables, levels.client[entry]), tables)

        # There is a set B(v, j) for level 0 and each level in use. A client joins the first that
        # holds it, and a running exclusive or hands it on to the later ones.
        is_used = np.zeros(cells.first_place[-1], np.bool_)
        is_used[cells.zero + (cells.slots >> 1)] = is_used[cells.first_place[:-1]] = True
        number = offsets(is_used)
        self._limits.check(int(number[-1]) * clients.shape[1] // 2)
        first_holder = number[cells.first_place[cell] + levels.level[entry]]
        balls = sets_of(first_holder, bit[tables:], number[-1], clients.shape[1])
        balls = np.bitwise_xor.accumulate(balls)
        empty = number[cells.first_place]
        balls ^= balls[np.repeat(empty[:-1], np.diff(empty))]  # Takes out the earlier cells.

        self._limits.check(len(cells.table) * clients.shape[1])
        offers, demands = np.zeros((2, len(cells.table), balls.shape[1]), np.uint64)
        for zero, slots in zip(cells.zero, cells.slots, strict=True):
            offers |= balls.take(number.take(zero + offered(slots)), axis=0)
            demands |= balls.take(number.take(zero + demanded(slots)), axis=0)
        return clients, offers, demands

    def _parities(self, cells: Cells, clients: Ints, changed: Words) -> Floats:
        """Half the price of each cut in which a row's count is odd."""
        tables, bits = clients.shape
        # First for a row that changes no client: a table's row of `odd` marks those cuts.
        inside = self._order.searchsorted([self._tree.first[cells.nodes], cells.nodes + 1])
        first, stop = self._cuts_in_order.indptr[inside]
        self._limits.check(16 * int((stop - first).sum()))
        cut = self._cuts_in_order.indices[spans(first, stop - first)]
        odd = arrays.incidence(stop - first, cut, len(self._halves))
        odd.sum_duplicates()
        odd.data &= 1
        income: Floats = np.asarray(odd @ self._halves)[cells.table]

        # Then the cuts that each table's clients can flip get bits of their own.
        touched = self._cuts_of[clients.ravel()].tocoo()
        if touched.nnz:
            table, cut = touched.row // bits, touched.col
            cuts, bit = _numbered(table, cut, tables)
            gain = np.zeros(cuts.shape)
            gain[table, bit] = np.where(odd[table, cut], -1, 1) * self._halves[cut]
            self._limits.check(clients.size * cuts.shape[1] // 8)
            flips = sets_of(touched.row, bit, clients.size, cuts.shape[1]).reshape(tables, bits, -1)
            flipped = fold(np.bitwise_xor, changed, cells.table, flips, self._limits)
            income += fold(np.add, flipped, cells.table, gain, self._limits)
        return income


def _numbered(table: Ints, item: Ints, tables: int) -> tuple[Ints, Ints]:
    """Numbers each table's distinct items from 0, in ascending order. Gives the item behind each
    table's bits, filled up to whole words; and the bit of each item given."""
    (table, item), which = distinct(table, item - _ODD_K)
    bit = ranks(table)
    items = np.full((tables, (bit.max() // 64 + 1) * 64), _NOBODY)
    items[table, bit] = item + _ODD_K
    return items, bit[which]
