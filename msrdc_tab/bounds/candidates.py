"""The balls that a solution within a target can use, as a small set cover problem."""

from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.bounds.prices import Prices
from msrdc_tab.bounds.pricing import Ladder, Quote
from msrdc_tab.bounds.problem import Problem
from msrdc_tab.model.arrays import Bools, Floats, Ints, earliest
from msrdc_tab.model.watch import Watch


@dataclass(frozen=True, eq=False)
class Candidates:
    """Balls, with a row of `covers` each over some clients, and prices that hold for them."""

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

    def reduced_costs(self) -> Floats:
        profit = self.covers @ self.prices.of(self.clients) - self.costs
        return self.prices.reduced(profit, self.uses)


def candidates(problem: Problem, quote: Quote, clients: Ints, target: float) -> Candidates:
    """The balls through `clients` whose reduced cost the target allows, and that no other replaces.

    `clients` are ascending, and include all that have a price.
    """
    prices, sites, uses = quote.prices, problem.facilities, problem.uses
    values, room = prices.of(clients), prices.room(target)
    sites = sites[prices.reduced(np.maximum(quote.profit, 0), uses[sites]) <= room]
    found = []
    for block in problem.watch.blocks(len(sites), 16 * len(clients)):
        ladder = Ladder.through(problem, sites[block], clients)
        worthy = prices.reduced(ladder.profits(values), uses[ladder.sites, None]) <= room
        worthy[:, :-1] &= ladder.radius[:, :-1] != ladder.radius[:, 1:]
        site, rung = np.nonzero(worthy)
        found.append((ladder.sites[site], ladder.radius[site, rung], ladder.cost[site, rung]))
    centres, radii, costs = map(np.concatenate, zip(*found, strict=True))
    problem.watch.check(4 * len(centres) * len(clients))
    covers = np.empty((len(centres), len(clients)), np.bool_)
    for block in problem.watch.blocks(len(centres), len(clients)):
        covers[block] = (problem.metric.between(clients, centres[block]) <= radii[block]).T
    balls = Candidates(clients, prices, centres, radii, costs, uses[centres], covers)
    return _without_replaceable(balls, problem.watch)


def essential(balls: Candidates, target: float, watch: Watch) -> Candidates:
    """The same problem without the clients that are covered whenever another one is.

    Such a client's price moves to that other one. The bound stays, and reduced costs only rise.
    """
    while True:
        order = np.argsort(balls.covers.sum(axis=0), kind="stable")
        heir = np.empty_like(order)
        heir[order] = order[_first_superset(~balls.covers.T[order], watch)]
        kept = np.flatnonzero(heir == np.arange(len(heir)))
        if len(kept) == len(heir):
            return balls
        values = np.bincount(heir, balls.prices.of(balls.clients))[kept]
        prices = replace(balls.prices, clients=balls.clients[kept], values=values)
        balls = replace(balls, clients=prices.clients, prices=prices, covers=balls.covers[:, kept])
        useful = balls.covers.any(axis=1) & (balls.reduced_costs() <= prices.room(target))
        balls = _without_replaceable(balls.only(useful), watch)


def _without_replaceable(balls: Candidates, watch: Watch) -> Candidates:
    """A ball can replace another if it covers as much, for no more cost and no more of k."""
    order = np.lexsort((balls.uses, -balls.covers.sum(axis=1), balls.costs))
    # A ball that uses none of k is marked by an extra client that only such balls cover.
    sets = np.column_stack([balls.covers, balls.uses == 0])[order]
    packed = np.ascontiguousarray(np.packbits(sets, axis=1))
    distinct = earliest(packed.view(f"V{packed.shape[1]}")[:, 0])
    kept = _first_superset(sets[distinct], watch) == np.arange(len(distinct))
    return balls.only(np.sort(order[distinct[kept]]))


def _first_superset(sets: Bools, watch: Watch) -> Ints:
    """For each set, the first that contains it, which may be itself."""
    first = np.arange(len(sets))
    kept, lacks = first[:0], np.zeros((0, sets.shape[1]), np.float32)
    for start in range(0, len(sets), 256):
        watch.check(2 * lacks.nbytes)
        block = np.arange(start, min(start + 256, len(sets)))
        holds = sets[block].astype(np.float32)
        rivals, lacks = np.concatenate([kept, block]), np.vstack([lacks, 1 - holds])
        first[block] = rivals[(holds @ lacks.T == 0).argmax(axis=1)]
        stay = first[rivals] == rivals
        kept, lacks = rivals[stay], lacks[stay]
    return first
