"""The balls that a solution within a target can use, as a small set cover problem."""

from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, bit_sets
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Quote
from msrdc_tab.bounds.screen import ladders
from msrdc_tab.bounds.subsets import distinct, first_subset, first_superset, sizes, transposed
from msrdc_tab.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Candidates:
    """Balls, with a row of `covers` each over some clients, and prices that hold for them."""

    target: float
    """If any solution costs at most this, a cheapest one uses only these balls."""
    clients: Ints
    prices: Prices
    centres: Ints
    radii: Floats
    costs: Floats
    uses: Ints
    covers: Bools

    def __len__(self) -> int:
        return len(self.centres)

    def only(self, balls: Ints | Bools) -> "Candidates":
        names = ("centres", "radii", "costs", "uses", "covers")
        return replace(self, **{name: getattr(self, name)[balls] for name in names})

    def best(self, count: int, lowest: float) -> "Candidates":
        """The candidates for a lower target, but not below `lowest`, if these are over `count`."""
        if len(self) <= count:
            return self
        reduced = self.reduced_costs()
        target = min(self.target, max(lowest, self.prices.bound + np.sort(reduced)[count]))
        return replace(self, target=target).only(reduced <= self.prices.room(target))

    def reduced_costs(self) -> Floats:
        profit = np.einsum("bc,c->b", self.covers, self.prices.of(self.clients)) - self.costs
        return self.prices.reduced(profit, self.uses)


def candidates(
    problem: Problem, quote: Quote, clients: Ints, targets: tuple[float, float], most: int
) -> Candidates:
    """The balls through `clients` whose reduced cost a target allows, and that no other replaces.

    `clients` are ascending, and include all that have a price. The target is the higher of
    `targets`, or as near to the lower as it takes to look at no more than about `most` balls.
    """
    prices, sites, uses = quote.prices, problem.facilities, problem.uses
    values, (lowest, target) = prices.of(clients), targets
    least = prices.reduced(np.maximum(quote.profit, 0), uses[sites])
    wanted = np.flatnonzero(least <= prices.room(target))
    floor = prices.per_ball - prices.room(target)
    parts, count = [np.zeros((4, 0))], 0
    for _, ladder, near in ladders(problem, wanted, clients, values, floor):
        problem.limits.check(64 * count)
        reduced = prices.reduced(ladder.profits(near), uses[ladder.sites, None])
        worthy = reduced <= prices.room(target)
        worthy[:, :-1] &= ladder.radius[:, :-1] != ladder.radius[:, 1:]
        rung = np.nonzero(worthy)
        new = reduced[rung], ladder.sites[rung[0]], ladder.radius[rung], ladder.cost[rung]
        parts.append(np.array(new))
        if (count := count + len(rung[0])) > most and target > lowest:
            found = np.hstack(parts)
            target = min(target, max(lowest, prices.bound + np.partition(found[0], most)[most]))
            parts = [found[:, found[0] <= prices.room(target)]]
            count = parts[0].shape[1]
    found = np.hstack(parts)
    centres, radii, costs = found[1].astype(np.int64), found[2], found[3]
    problem.limits.check(4 * len(centres) * len(clients))
    covers = np.empty((len(centres), len(clients)), np.bool_)
    for block in problem.limits.blocks(len(centres), len(clients)):
        covers[block] = problem.distances(centres[block], clients) <= radii[block, None]
    balls = Candidates(target, clients, prices, centres, radii, costs, uses[centres], covers)
    return _without_replaceable(balls, problem.limits)


def essential(balls: Candidates, limits: Limits) -> Candidates:
    """The same problem without the clients that are covered whenever another one is.

    Such a client's price moves to that other one. The bound stays, and reduced costs only rise.
    """
    while True:
        holders = transposed(bit_sets(balls.covers))[: len(balls.clients)]
        order = np.argsort(sizes(holders), kind="stable")
        heir = np.empty_like(order)
        heir[order] = order[first_subset(holders[order], limits)]
        kept = np.flatnonzero(heir == np.arange(len(heir)))
        if len(kept) == len(heir):
            return balls
        values = np.bincount(heir, balls.prices.of(balls.clients))[kept].astype(np.float64)
        prices = replace(balls.prices, clients=balls.clients[kept], values=values)
        balls = replace(
            balls, clients=prices.clients, prices=prices, covers=balls.covers.take(kept, axis=1)
        )
        useful = balls.covers.any(axis=1) & (balls.reduced_costs() <= prices.room(balls.target))
        balls = _without_replaceable(balls.only(useful), limits)


def _without_replaceable(balls: Candidates, limits: Limits) -> Candidates:
    """A ball can replace another if it covers as much, for no more cost and no more of k."""
    sets = bit_sets(balls.covers)
    order = np.lexsort((balls.uses, -sizes(sets), balls.costs))
    # A ball that uses none of k is marked by an extra client that only such balls cover.
    sets = np.hstack([sets, bit_sets(balls.uses[:, None] == 0)])[order]
    unique = distinct(sets)
    kept = first_superset(sets[unique], limits) == np.arange(len(unique))
    return balls.only(np.sort(order[unique[kept]]))
