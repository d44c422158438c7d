"""Simulated annealing, for balls of any radius and cost.

Each client offers a *price* for being covered. A move lifts one ball, and puts down the one that
gains most at these prices, of a few nearby. The price of an uncovered client rises until some ball
takes it in, and the others fall slowly, so the search runs along the edge of what is feasible.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.heuristics.local.compiled import compiled, inlined
from msrdc_tab.heuristics.local.districts import Districts
from msrdc_tab.heuristics.local.hubs import Hubs, hubs_of, streets_of, walked
from msrdc_tab.heuristics.local.reach import FOLLOW, ROOM, Indices, Reach, listed, reach_of
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.problem.problem import Problem

_STAGES, _COLD_STAGES = 20, 4
_HEAT = 0.1, 0.003
"""The noise in a move's gain at the start and at the end, as shares of the cost of a ball."""
_PACE, _RISE = 4.0, (0.01, 0.15)
"""The price of a client that stays uncovered grows e-fold so many times in a stage, within these
limits for one sweep, which moves each ball about once. The slower, the better the plans."""
_FALL, _FLOOR = (0.1, 0.015), 0.3
"""Other prices fall at these shares of that rate, at the start and at the end, down to this share
of an even split of the cost."""
_TRIES, _WALKS, _FAR = 7, 5, 1.25
"""The sites that a move tries, those of them that lie near the ball that was lifted, and how far
they look, in radii of that ball. The others lie near uncovered clients."""
_READ, _BLOCK = 2e-9, 32
"""The work of reading an entry, and the entries that are summed at once."""
_FIRST, _DISTRICTS, _SIZES = 0.9, 6, (5, 40)
"""Runs of more than this work have districts: so many times the root of that work. Each has a
third of the balls, within these limits."""
_LISTED, _HOT_ROOM, _HUBS = 2e6, 1 / 4, 20
"""A hot stage has as many hubs as have so many entries for each unit of work so far, or fill this
share of the room for lists, but at least this many. A colder one visits fewer, and so has more."""


class Supply(NamedTuple):
    """As in `Terrain`."""

    costs: Floats
    kinds: Ints
    uses: Ints
    k: int
    home: Ints
    """For each client, the nearest site that reaches it, or -1."""
    frozen: Ints
    """The steps of the balls that stay as they are, and -1 elsewhere."""


class Demand(NamedTuple):
    """For each vertex."""

    penalty: Floats
    price: Floats
    is_fixed: Bools
    """A client whose penalty is small just offers that."""


class Stage(NamedTuple):
    heat: float
    pace: float
    fall: float
    floor: float
    usual: int
    """The radius of a usual ball, in steps."""
    hops: float
    """The longest walk."""
    work: int
    seed: int


class Annealing:
    def __init__(self, terrain: Terrain, problem: Problem, plan: Floats) -> None:
        self._terrain, self._problem, self._seeds = terrain, problem, count()
        self._districts, self._maps = Districts(terrain), dict[int, Hubs]()
        self._steps, self._reach = terrain.steps(plan), reach_of(terrain)
        self._streets, self._price = streets_of(terrain.edges), np.zeros(0)

    def run(self, best: Floats, work: float) -> Iterator[Floats | None]:
        """Heats and cools all balls, from where the last run left them. Then it does so for some
        districts of the best plan, where a gain is not lost to bad luck elsewhere."""
        terrain, districts = self._terrain, int(_DISTRICTS * work**0.5) * (work > _FIRST)
        least = terrain.cost(best)
        for turn in range(1 + districts):
            for plan in self._district(best, 1.5 * work / districts) if turn else self.cooled(work):
                if plan is not None and (cost := terrain.cost(plan)) < least:
                    best, least = plan, cost
                yield plan if plan is best else None

    def cooled(self, work: float) -> Iterator[Floats | None]:
        """Heats and cools all balls once, and yields plans on the way."""
        return self._annealed(self._steps, np.full(len(self._steps), -1), work)

    def _district(self, plan: Floats, work: float) -> Iterator[Floats | None]:
        size, steps = np.clip(np.count_nonzero(plan >= 0) / 3, *_SIZES), self._terrain.steps(plan)
        frozen = steps.copy()
        frozen[self._districts.freed(plan, size)] = -1
        return self._annealed(steps, frozen, work)

    def _annealed(self, steps: Ints, frozen: Ints, work: float) -> Iterator[Floats | None]:
        """Moves the balls in `steps` that are not frozen. The colder, the more sites it tries."""
        terrain, problem, stages = self._terrain, self._problem, _STAGES + _COLD_STAGES
        home = problem.sites.home[0]
        supply = Supply(terrain.costs, terrain.kinds, terrain.uses, terrain.k, home, frozen)
        entries = min(_LISTED * (problem.limits.work + work), _HOT_ROOM * ROOM)
        for turn in range(stages):
            done, radii = min(turn / _STAGES, 1), steps[steps >= 0]
            # The worth of a ball is its cost, or if balls are free its share of the penalties.
            worth = terrain.paid(terrain.plan(steps)) / max(len(radii), 1)
            worth = worth or terrain.penalties[problem.optional].sum() / max(terrain.k, 1)
            even = worth * max(len(radii), 1) / len(problem.clients)
            usual = int(np.quantile(radii, 0.8)) + 1 if len(radii) else terrain.costs.shape[1]
            if turn in (0, _STAGES // 2, _STAGES):
                hubs, in_ball = self._hubs(usual, entries * (1 + 8 * done**3))
            stage = Stage(
                heat=worth * _between(_HEAT, done),
                pace=_PACE * (1 if done < 1 else 2),
                floor=_FLOOR * even,
                fall=_between(_FALL, done) * (turn < stages - _COLD_STAGES // 2),
                usual=usual,
                hops=2 + 0.7 * np.sqrt(in_ball),
                work=int(work / _STAGES / _READ / (1 if done < 1 else 2)) + 1,
                seed=next(self._seeds),
            )
            best, spent = _sweeps(
                self._reach, hubs, supply, self._demand(worth, even), stage, steps
            )
            problem.limits.work += _READ * spent
            is_cool = done > 0.7 and (turn % 2 or done == 1)
            yield terrain.completed(problem, terrain.plan(best), np.inf) if is_cool else None

    def _hubs(self, usual: int, entries: float) -> tuple[Hubs, float]:
        """As many as have so many entries in their lists, and how many lie in a usual ball."""
        terrain, problem, sites = self._terrain, self._problem, self._problem.sites
        radii = np.minimum(_FAR * usual * terrain.step, terrain.reach[sample := sites.sample[::4]])
        size = problem.metric.covers(sample, radii, problem.clients).nnz / len(sample) + 1
        hubs = min(max(min(entries, 2 * ROOM) / size, _HUBS), float(len(sites.usable)))
        if (level := round(2 * np.log2(hubs))) not in self._maps:
            self._maps[level] = hubs_of(terrain, self._streets, hubs)
            problem.limits.work += 2 * self._streets.search_work
        return self._maps[level], size * hubs / len(problem.clients)

    def _demand(self, worth: float, even: float) -> Demand:
        """Prices start a little above an even split of the cost."""
        penalty, price = self._terrain.penalties, self._price if len(self._price) else 1.25 * even
        self._price = np.where(penalty < worth, penalty, price)
        return Demand(penalty, self._price, penalty < worth)


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


@compiled
def _sweeps(
    reach: Reach, hubs: Hubs, supply: Supply, demand: Demand, stage: Stage, steps: Ints
) -> tuple[Ints, int]:
    """Moves the balls in `steps`. Returns the best steps that it saw, and the entries read."""
    np.random.seed(stage.seed)
    price, uses = demand.price, supply.uses
    times, offer = np.zeros(len(price), np.int32), price.copy()
    opened, bare = np.empty(len(steps) + 1, np.int64), np.empty(len(price), np.int64)
    size, spare, work, least, sweeps = 0, supply.k, 0, np.inf, 0
    for site in range(len(steps)):
        if steps[site] >= 0:
            opened[size], size, spare = site, size + (supply.frozen[site] < 0), spare - uses[site]
            _lay(reach, site, steps[site], 1, times, price, offer)
    best, kept = np.empty((len(steps), 2), np.int64), 0
    while work < stage.work:
        rise = min(max(stage.pace * work / stage.work / max(sweeps, 1), _RISE[0]), _RISE[1])
        value, left = _reprice(demand, stage, rise, times, offer, bare)
        for site in opened[:size]:
            value += supply.costs[supply.kinds[site], steps[site]]
        if value <= least:
            least, kept = value, size
            for i in range(size):
                best[i, 0], best[i, 1] = opened[i], steps[opened[i]]
        work, sweeps = work + len(price) + int(FOLLOW / _READ) * reach.counts[1], sweeps + 1
        reach.counts[1] = 0
        for _ in range(size + 4):  # Some moves lift no ball, and only try to add one.
            i, home, radius = int(np.random.random() * (size + 1 + size // 16)), -1, stage.usual
            if i < size:
                home, radius = opened[i], max(steps[opened[i]], int(radius * np.random.random()))
                work += _lay(reach, home, steps[home], -1, times, price, offer)
                size, spare, steps[home] = size - 1, spare + uses[home], -1
                opened[i] = opened[size]
            lowest, chosen, step = _noise(stage.heat), -1, 0
            for attempt in range(_TRIES):
                site, hops = home, int(stage.hops ** np.random.random()) if attempt else 0
                if home < 0 or attempt >= _WALKS:
                    site = supply.home[bare[int(np.random.random() * left)]] if left else -1
                    hops -= 1
                if site >= 0 and hops > 0:  # A walk of no hops ends at the nearest hub.
                    site = walked(hubs, site, hops - (np.random.random() < 0.2))
                if site >= 0 and steps[site] < 0 and uses[site] <= spare:
                    loss, at, read = _best_ball(reach, supply, offer, site, int(_FAR * radius) + 1)
                    loss, work = loss + _noise(stage.heat), work + read + 100
                    if loss < lowest:
                        lowest, chosen, step = loss, site, at
            if chosen >= 0:
                opened[size], size, steps[chosen] = chosen, size + 1, step
                spare -= uses[chosen]
                work += _lay(reach, chosen, step, 1, times, price, offer)
    best_steps = supply.frozen.copy()
    for i in range(kept):
        best_steps[best[i, 0]] = best[i, 1]
    return best_steps, work


@inlined
def _reprice(
    demand: Demand, stage: Stage, rise: float, times: Ints, offer: Floats, bare: Ints
) -> tuple[float, int]:
    """Also lists the uncovered clients in `bare`, and returns their penalties and their number."""
    (penalty, price, is_fixed), value, left = demand, 0.0, 0
    for client in range(len(price)):
        if times[client] == 0 and penalty[client]:
            bare[left], left, value = client, left + 1, value + penalty[client]
        elif not is_fixed[client]:
            price[client] = max(price[client] * (1 - rise * stage.fall), stage.floor)
    for client in bare[:left]:
        if not is_fixed[client]:
            risen = price[client] * (1 + rise) + rise * stage.heat / 3
            offer[client] = price[client] = min(risen, penalty[client])
    return value, left


@inlined
def _best_ball(
    reach: Reach, supply: Supply, offer: Floats, site: int, horizon: int
) -> tuple[float, int, int]:
    """A site's least cost less income, the step that has it, and the entries read.

    Sums of whole blocks are quick. They leave only a few blocks in which the best ball can end.
    """
    start, stop = listed(reach, site, horizon)
    clients, steps = reach.clients[start:stop], reach.steps[start:stop]
    costs, incomes, whole = supply.costs[supply.kinds[site]], reach.graph.keys, len(steps) // _BLOCK
    incomes[0], lowest, at = 0, np.inf, 0
    for block in range(whole):
        incomes[block + 1] = incomes[block] + _sum(offer, clients, block * _BLOCK)
        lowest = min(lowest, costs[steps[(block + 1) * _BLOCK - 1]] - incomes[block + 1])
    incomes[whole + 1], bound, lowest = np.inf, lowest, np.inf
    for block in range(-(-len(steps) // _BLOCK)):
        if costs[steps[block * _BLOCK]] - incomes[block + 1] <= bound:
            income = incomes[block]
            for i in range(block * _BLOCK, min((block + 1) * _BLOCK, len(steps))):
                income += offer[clients[i]]
                if costs[steps[i]] - income <= lowest:
                    lowest, at = costs[steps[i]] - income, steps[i]
    return lowest, at, stop - start


@inlined
def _sum(offer: Floats, clients: Indices, first: int) -> float:
    """Of one block, in four parts that a processor can add at once."""
    a = b = c = d = 0.0
    for part in range(0, _BLOCK, 4):
        i = np.uint64(first + part)
        a += offer[clients[i]]
        b += offer[clients[i + np.uint64(1)]]
        c += offer[clients[i + np.uint64(2)]]
        d += offer[clients[i + np.uint64(3)]]
    return a + b + c + d


@inlined
def _lay(
    reach: Reach, site: int, step: int, sign: int, times: Ints, price: Floats, offer: Floats
) -> int:
    """Puts a ball down, or with a sign of -1 lifts it. Only uncovered clients offer their price."""
    start, stop = listed(reach, site, step)
    for client in reach.clients[start:stop]:
        times[client] += sign
        offer[client] = price[client] * (times[client] == 0)
    return stop - start


@inlined
def _noise(heat: float) -> float:
    """Gumbel noise: the least of several losses is then drawn as at this temperature."""
    return float(heat * np.log(-np.log(np.random.random())))
