"""The reduced cost of a row of a table, and what meeting its demands adds to it."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, Words, firsts, offsets, ranks, spans
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp.slots import demanded, offered
from msrdc_tab.dp.subproblem import Subproblem
from msrdc_tab.dp.suppliers import Suppliers
from msrdc_tab.duals.duals import Duals, summable
from msrdc_tab.duals.folding import fold, one_hot


class ReducedCosts:
    """The `RowBound` of a pass with duals.

    A row is priced as one column that takes k' of k and covers C: the clients that it offers,
    and the inside clients that it does not demand. C differs from the inside only within the
    lists of the bag's vertices, so a row needs a bit for those clients alone.

    A cut counts a column with t of its clients as (t + the parity of t) / 2. The first half is
    a price on each client. The parity is an exclusive or of the clients' own bits.
    """

    def __init__(
        self, subproblem: Subproblem, duals: Duals, suppliers: Suppliers, limits: Limits
    ) -> None:
        """The duals are those of the subproblem's clients, in their order."""
        self._tree, self._levels = subproblem.tree, subproblem.levels
        self._suppliers, self._limits = suppliers, limits
        # Client 0 stands for the parity of k', which counts in the cuts that include k.
        cuts, self._halves = duals.cuts, duals.cut_values / 2
        self._plain = np.append(0, duals.values)
        self._values = np.append(0, duals.values + cuts.members.T @ self._halves)
        self._per_ball = duals.per_ball + self._halves[cuts.with_k].sum()
        self._rank = np.append(-1, self._tree.forgotten_at[subproblem.clients])
        by_client = cuts.members.tocsc()
        self._cuts: Ints = np.append(np.flatnonzero(cuts.with_k), by_client.indices)
        self._cut_starts = np.append(0, by_client.indptr + cuts.with_k.sum())
        rank = np.repeat(self._rank[1:], np.diff(by_client.indptr))
        self._member_rank, self._member_cut = np.sort(rank), by_client.indices[np.argsort(rank)]

        nodes, place = len(self._tree.kind), np.searchsorted(subproblem.vertices, duals.sites)
        here = np.append(subproblem.vertices, -1)[place] == duals.sites
        rebates = summable(duals.rebates[here], np.floor)
        owed = np.bincount(self._tree.forgotten_at[place[here]], rebates, nodes)
        earned = np.bincount(self._rank[1:], self._values[1:], nodes)
        self._inside = _over_subtrees(owed, self._tree.first) - _over_subtrees(
            earned, self._tree.first
        )

        near = self._levels.near
        is_priced = self._values[near.target + 1] > 0
        self._priced, self._before = near.target[is_priced] + 1, offsets(is_priced.view(np.int8))

    def __call__(
        self, node: Ints, slots: Ints, k: Ints, cost: Floats
    ) -> tuple[Ints, Floats, Floats]:
        slots, supply = self._suppliers(node, slots)
        live = np.flatnonzero(supply < np.inf)
        reduced = cost + self._per_ball * k + self._inside[node]
        if len(live):
            income, overlap = self._income(node[live], slots[:, live], k[live])
            reduced[live] -= income
            supply[live] += overlap
        return slots, reduced, supply

    def _income(self, node: Ints, slots: Ints, k: Ints) -> tuple[Floats, Floats]:
        """What C earns beyond the inside clients' prices; and the prices of the clients that are
        both offered and demanded, which a solution covers twice."""
        nodes, which = node[firsts(node)], np.cumsum(firsts(node)) - 1
        clients, offers, demands = self._sets(nodes, which, slots)
        rank = self._rank[clients]
        inside = (self._tree.first[nodes, None] <= rank) & (rank <= nodes[:, None])
        own = np.packbits(inside, axis=1, bitorder="little").view(np.uint64)[which]
        changed = offers & ~own | demands & own & ~offers
        values = self._values[clients]
        income = fold(np.add, changed, which, np.where(inside, -values, values), self._limits)
        if len(self._halves):
            changed[:, 0] |= (k & 1).astype(np.uint64)
            income += self._parities(nodes, which, clients, changed)
        overlap = fold(np.add, offers & demands, which, self._plain[clients], self._limits)
        return income, overlap

    def _sets(self, nodes: Ints, which: Ints, slots: Ints) -> tuple[Ints, Words, Words]:
        """The client for each bit of each node, padded with 0; and each row's offered and
        demanded clients in those bits."""
        levels, bag = self._levels, self._tree.bag[nodes]
        cell = np.flatnonzero(bag.ravel() >= 0)
        vertex, radix = bag.ravel()[cell], len(self._values)
        first, stop = (self._before[levels.near.starts[v]] for v in (vertex, vertex + 1))
        self._limits.check(100 * int((stop - first).sum()))
        keys = np.repeat(cell // bag.shape[1] * radix, stop - first)
        keys, entry = np.unique(
            keys + self._priced[spans(first, stop - first)], return_inverse=True
        )
        bit = ranks(keys // radix) + 1
        clients = np.zeros((len(nodes), -(-(bit.max(initial=0) + 1) // 64) * 64), np.int64)
        clients[keys // radix, bit] = keys % radix
        # A list has no bit twice, so a difference of running sums is a set.
        running = np.cumsum(one_hot(np.append(0, bit[entry]), clients.shape[1]), axis=0)
        count, start = levels.top[vertex] + 1, offsets(stop - first)[:-1]
        owner = np.repeat(np.arange(len(vertex)), count)
        size = levels.size(vertex[owner], ranks(owner))
        held = self._before[levels.near.starts[vertex[owner]] + size] - first[owner]
        sets = running[np.append(start[owner] + held, 0)] - running[np.append(start[owner], 0)]
        base = np.full(bag.size, len(owner))
        base[cell] = offsets(count)[:-1]
        at = base.reshape(bag.shape).T[:, which]
        offers, demands = np.zeros((2, len(which), sets.shape[1]), np.uint64)
        for place, offer, demand in zip(at, offered(slots), demanded(slots), strict=True):
            offers |= sets.take(place + offer, axis=0)
            demands |= sets.take(place + demand, axis=0)
        return clients, offers, demands

    def _parities(self, nodes: Ints, which: Ints, clients: Ints, changed: Words) -> Floats:
        """Half the price of each cut in which a row's count is odd."""
        radix = len(self._halves)
        first, stop = np.searchsorted(self._member_rank, [self._tree.first[nodes], nodes + 1])
        keys = np.repeat(np.arange(len(nodes)) * radix, stop - first)
        keys, counts = np.unique(
            keys + self._member_cut[spans(first, stop - first)], return_counts=True
        )
        odd = keys[counts % 2 > 0]
        usual = np.bincount(odd // radix, self._halves[odd % radix], len(nodes))

        node, bit = np.nonzero((clients > 0) | (np.arange(clients.shape[1]) == 0))
        first, stop = self._cut_starts[clients[node, bit]], self._cut_starts[clients[node, bit] + 1]
        node, bit = np.repeat(node, stop - first), np.repeat(bit, stop - first)
        keys, entry = np.unique(
            node * radix + self._cuts[spans(first, stop - first)], return_inverse=True
        )
        place = ranks(keys // radix)
        gains = np.zeros((len(nodes), place.max(initial=0) // 64 * 64 + 64))
        sign = np.where(np.append(odd, -1)[np.searchsorted(odd, keys)] == keys, -1, 1)
        gains[keys // radix, place] = sign * self._halves[keys % radix]
        self._limits.check(clients.size * gains.shape[1])
        flips = np.zeros((*clients.shape, gains.shape[1] // 64), np.uint64)
        place = place[entry]
        np.add.at(flips, (node, bit, place >> 6), np.uint64(1) << (place & 63).astype(np.uint64))
        flipped = fold(np.bitwise_xor, changed, which, flips, self._limits)
        return np.asarray(usual[which] + fold(np.add, flipped, which, gains, self._limits))


def _over_subtrees(values: Floats | Ints, first: Ints) -> Floats:
    """The sum of the nodes' values in each node's subtree."""
    running = np.append(0, np.cumsum(values))
    return np.asarray(running[1:] - running[first])
