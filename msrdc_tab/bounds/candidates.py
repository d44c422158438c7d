"""The balls that a solution within some gap of the lower bound can use."""

from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.bounds.prices import Ladder, Prices
from msrdc_tab.bounds.problem import Problem
from msrdc_tab.model.arrays import Bools, Floats, Ints
from msrdc_tab.model.watch import Watch


@dataclass(frozen=True, eq=False)
class Candidates:
    """Balls through the working clients, with a row of `covers` each."""

    clients: Ints
    centres: Ints
    radii: Floats
    costs: Floats
    reduced: Floats
    covers: Bools

    def __len__(self) -> int:
        return len(self.centres)

    def only(self, balls: Ints | Bools) -> "Candidates":
        names = ("centres", "radii", "costs", "reduced", "covers")
        return replace(self, **{name: getattr(self, name)[balls] for name in names})


def candidates(problem: Problem, prices: Prices, clients: Ints, gap: float) -> Candidates:
    """The balls of reduced cost at most `gap`, without those that a no dearer one contains.

    `clients` are ascending, and include all that have a price.
    """
    values, charge = prices.of(clients), prices.charge(problem)
    hopeful = np.flatnonzero(charge - np.maximum(prices.profit, 0) <= gap)
    found = []
    for block in problem.watch.blocks(len(hopeful), 2 * len(clients)):
        ladder = Ladder(problem, prices.sites[hopeful[block]], clients)
        reduced = charge[hopeful[block], None] - ladder.profits(values)
        worthy = reduced <= gap
        worthy[:, :-1] &= ladder.radius[:, :-1] != ladder.radius[:, 1:]
        rung = np.nonzero(worthy)
        found.append((ladder.sites[rung[0]], ladder.radius[rung], ladder.cost[rung], reduced[rung]))
    centres, radii, costs, reduced = map(np.concatenate, zip(*found, strict=True))
    problem.watch.check(8 * len(centres) * len(clients))
    covers = np.ascontiguousarray((problem.metric.between(clients, centres) <= radii).T)
    balls = Candidates(clients, centres, radii, costs, np.maximum(reduced, 0), covers)
    return balls.only(_not_contained(balls, problem.uses[centres], problem.watch))


def _not_contained(balls: Candidates, uses: Ints, watch: Watch) -> Ints:
    """The balls that no other can replace: by covering as much, for no more cost and no more k."""
    order = np.lexsort((uses, -balls.covers.sum(axis=1), balls.costs))
    # A ball that uses none of k is marked by an extra client that only such balls cover.
    sets = np.column_stack([balls.covers, uses == 0])[order]
    packed = np.packbits(sets, axis=1)
    distinct = np.sort(np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True)[1])
    kept, lacks = distinct[:0], np.zeros((0, sets.shape[1]), np.float32)
    for start in range(0, len(distinct), 256):
        watch.check()
        block = distinct[start : start + 256]
        block = block[(sets[block].astype(np.float32) @ lacks.T).all(axis=1)]
        holds = sets[block].astype(np.float32)
        block = block[~np.tril(holds @ (1 - holds).T == 0, -1).any(axis=1)]
        kept, lacks = np.concatenate([kept, block]), np.vstack([lacks, ~sets[block]])
    return np.sort(order[kept])
