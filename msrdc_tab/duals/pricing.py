"""Finding the profitable balls, without looking at every pair of a facility and a client.

Facilities are grouped into cells around *hubs*. If all of a cell lie within s of its hub, a ball of
radius r at any of them lies within the hub's ball of radius r + s. So the hub's list of clients,
with its distances less s, bounds the profit of the whole cell at each radius. That limits the
radii worth looking at, first in a few large cells and then in many small ones.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts, spans
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem

_FLOOR = 0.97
"""Pricing skips the balls that earn less than this share of the price of a ball."""


@dataclass(frozen=True, eq=False)
class Best:
    """For each usable facility, its largest profit and the radius that makes it, or -1."""

    problem: Problem
    profit: Floats
    radius: Floats

    @staticmethod
    def among(
        problem: Problem, blocks: Iterable[Balls], profits: Callable[[Balls], Floats]
    ) -> "Best":
        sites = problem.sites.usable
        profit, radius = np.full(len(sites), -np.inf), np.full(len(sites), -1.0)
        for balls in blocks:
            problem.limits.check()
            best, most = balls.best(profits(balls))
            place = np.searchsorted(sites, balls.centres[best])
            profit[place], radius[place] = most, balls.radii[best]
        return Best(problem, profit, radius)

    def duals(self, clients: Ints, values: Floats) -> Duals:
        problem, sites = self.problem, self.problem.sites.usable
        return Duals.of_clients(clients, values, sites, self.profit, problem.uses[sites], problem.k)


def repriced(
    problem: Problem, blocks: list[Balls] | None, clients: Ints, values: Floats, per_ball: float
) -> tuple[Best, Duals]:
    """Prices every ball, which the blocks have if there are any, and makes duals of rough values.

    Under such values many balls are *overpaid*: they earn more than their cost and price. Their
    rebates can add up to far more than is lost by lowering the values of just their clients.
    """
    kept, floor = values > 0 if blocks is None else values >= 0, _FLOOR * per_ball
    clients, values, factor = clients[kept], values[kept], np.ones(kept.sum())

    def lowering(balls: Balls) -> Floats:
        """The profits. On the way, the factors fall for the clients of overpaid balls."""
        due, profit = per_ball * problem.uses[balls.centres], balls.profits(values)
        over = np.flatnonzero(profit > due)
        ratio = (balls.costs[over] + due[over]) / (balls.costs[over] + profit[over])
        # All of a centre's overpaid balls are taken to be as large and as bad as the worst.
        starts = np.flatnonzero(firsts(balls.first[over]))
        first = balls.first[over[starts]]
        sizes = np.maximum.reduceat(balls.stop[over], starts) - first
        ratio = np.repeat(np.minimum.reduceat(ratio, starts) * (1 - 1e-14), sizes)
        np.minimum.at(factor, balls.members[spans(first, sizes)], ratio)
        return profit

    found = promising(problem, clients, values, floor) if blocks is None else blocks
    best, uses = Best.among(problem, found, lowering), problem.uses[problem.sites.usable]
    # The balls that `promising` left out may earn up to its floor.
    best = replace(best, profit=np.maximum(best.profit, floor * uses))
    paid = replace(best, profit=np.minimum(best.profit, per_ball * uses))
    choices = best.duals(clients, values), paid.duals(clients, values * factor)
    return best, max(choices, key=lambda duals: duals.bound)


def balls_at(problem: Problem, sites: Ints, radii: Floats, clients: Ints) -> Iterator[Balls]:
    """The balls of some facilities through some clients, up to these radii."""
    for near in problem.metric.lists(sites, radii, clients):
        problem.limits.enforce(64 * len(near.target))
        yield Balls.along(problem, sites, near)


def affordable(problem: Problem, clients: Ints, duals: Duals, target: float) -> Iterator[Balls]:
    """At least all balls through the clients whose reduced cost a target allows."""
    if not problem.sites.has_largest_radii:  # Short searches are quicker than whole rows.
        problem.metric.expect(clients)
    return promising(problem, clients, duals.of(clients), duals.per_ball - duals.room(target))


def promising(problem: Problem, clients: Ints, values: Floats, floor: float) -> Iterator[Balls]:
    """Balls through the clients: at least all with a profit of `floor` or more, and all at
    existing facilities."""
    sites, cell, radius = problem.sites.usable, problem.settings.cell, problem.sites.reach.copy()
    size, few = cell, problem.settings.screen_from
    while 2 * size * cell**2 < len(sites):
        size *= cell
    while size >= cell and len(sites) * len(clients) > few and problem.instance.costs.is_uniform:
        sites, hub, away = problem.sites.cells(size)
        live = np.flatnonzero(radius[sites] >= 0)
        sites, hub, away = sites[live], hub[live], away[live]
        limit = _largest_radii(problem, hub, away, radius[sites], clients, values, floor)
        screened = (hub >= 0) & (problem.uses[sites] > 0)
        radius[sites[screened]] = np.minimum(radius[sites], limit)[screened]
        sites, size = sites[radius[sites] >= 0], size // cell
    sites = np.sort(sites)  # Stored distances are read sooner in the order of the vertices.
    return balls_at(problem, sites, radius[sites], clients)


def _largest_radii(
    problem: Problem,
    hub: Ints,
    away: Floats,
    radii: Floats,
    clients: Ints,
    values: Floats,
    floor: float,
) -> Floats:
    """For facilities sorted by hub, a radius beyond which no ball has a profit of `floor`."""
    starts = np.flatnonzero(firsts(hub))
    hubs, spread = hub[starts], np.maximum.reduceat(away, starts)
    reach = np.where(hubs < 0, -1, np.maximum.reduceat(radii + away, starts))
    inside, outside = np.full(len(hubs), -np.inf), np.full(len(hubs), np.inf)
    new = problem.sites.usable[[problem.uses[problem.sites.usable].argmax()]]
    for near in problem.metric.lists(
        np.where(hubs < 0, hubs[-1], hubs), reach, clients, will_recur=True
    ):
        cell = near.sources[near.lists]
        least = np.maximum(near.distance - spread[cell], 0)
        first = np.repeat(near.starts[:-1], near.sizes)
        costs = problem.cost(new, least)
        bounds = Balls(cell, least, costs, near.target, first, np.arange(len(cell)) + 1)
        good = np.flatnonzero(
            bounds.profits(values) >= floor - 1e-9 * (abs(floor) + costs.clip(max=values.sum()))
        )
        last = good[firsts(cell[good][::-1])[::-1]]
        inside[cell[last]] = near.distance[last]
        # The next client fails even with its own value added, so no ball that dear is good.
        after = last[np.append(first[1:] == first[:-1], False)[last]] + 1
        outside[cell[after]] = least[after]
    if problem.metric.edges.is_directed:  # The way back to the hub may be of any length.
        inside[inside >= 0] = np.inf
    cell = np.cumsum(firsts(hub)) - 1
    return np.asarray(np.minimum(inside[cell] + np.where(hub < 0, 0, away), outside[cell]))
