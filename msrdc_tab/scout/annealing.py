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
from msrdc_tab.scout.compiled import compiled
from msrdc_tab.scout.lists import BITS, LOW, STEPS, Index, Lists

_STAGES, _COLD_STAGES = 20, 4
_HEAT = 0.05, 0.003
"""The noise in a move's gain at the start and at the end, as shares of the cost of a ball."""
_PACE, _RISE = 4.0, (0.004, 0.08)
"""The price of a client that stays uncovered grows e-fold so many times in a stage, within these
limits for one sweep, which moves each ball about once. The slower, the better the plans."""
_FALL, _FLOOR = (0.15, 0.02), 0.25
"""Other prices fall at these shares of that rate, at the start and at the end, down to this share
of an even split of the cost."""
_TRIES, _FAR = 12, 1.6
"""The sites that a move tries, and how far they look, in radii of the ball that was lifted."""
_WALKS, _WALK = 7, 30
"""So many of these sites end a random walk from that ball, of at most so many edges."""


class Supply(NamedTuple):
    """As in `Terrain`."""

    costs: Floats
    kinds: Ints
    uses: Ints
    k: int
    rows: Ints
    neighbours: Ints
    """Those of a vertex, from its entry in `rows` on."""


class Demand(NamedTuple):
    stakes: Floats
    price: Floats
    is_fixed: Bools
    """A client whose stake is small just offers that."""


class Stage(NamedTuple):
    heat: float
    pace: float
    fall: float
    floor: float
    usual: int
    """The radius of a usual ball, in steps."""
    work: int
    seed: int


class Annealing:
    def __init__(self, lists: Lists, plan: Floats) -> None:
        self.lists, self._price, self._seeds = lists, np.zeros(0), count()
        self._steps = lists.terrain.steps(plan)

    def run(self, work: float) -> Iterator[Floats | None]:
        """Heats and cools once. Once it is cold, the clients that its plans miss join in."""
        terrain, steps, lists = self.lists.terrain, self._steps, self.lists
        streets = terrain.edges.undirected.matrix
        supply = Supply(
            terrain.costs, terrain.kinds, terrain.uses, terrain.k, streets.indptr, streets.indices
        )
        for turn in range(_STAGES + _COLD_STAGES):
            done, radii = min(turn / _STAGES, 1), steps[steps >= 0]
            worth = terrain.paid(terrain.plan(steps)) / max(len(radii), 1)
            worth = worth or lists.stakes[lists.stakes < np.inf].sum() / max(terrain.k, 1) / 4
            stage = Stage(
                heat=worth * _between(_HEAT, done),
                pace=_PACE * (1 if done < 1 else 2),
                floor=_FLOOR * worth * max(len(radii), 1) / len(lists.stakes),
                fall=_between(_FALL, done) * (turn < _STAGES + _COLD_STAGES // 2),
                usual=int(np.median(radii)) + 1 if len(radii) else STEPS,
                work=int(work / _STAGES / 3e-9 / (1 if done < 1 else 2)) + 1,
                seed=next(self._seeds),
            )
            best, spent = _sweeps(lists.index, supply, self._demand(worth), stage, steps)
            lists.limits.work += 3e-9 * spent
            yield lists.completed(terrain.plan(best)) if done == 1 else None

    def _demand(self, worth: float) -> Demand:
        stakes, known = self.lists.stakes, len(self._price)
        fresh = np.full(len(stakes) - known, worth * (0.1 if known else 0.05))
        self._price = np.where(stakes < worth, stakes, np.append(self._price, fresh))
        return Demand(stakes, self._price, stakes < worth)


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


@compiled
def _sweeps(
    index: Index, supply: Supply, demand: Demand, stage: Stage, steps: Ints
) -> tuple[Ints, int]:
    """Moves the balls in `steps`. Returns the best steps that it saw, and the entries read."""
    np.random.seed(stage.seed)
    price, uses = demand.price, supply.uses
    times, offer = np.zeros(len(price), np.int32), price.copy()
    opened, bare = np.empty(len(steps) + 1, np.int64), np.empty(len(price), np.int64)
    size, spare, work, least, sweeps = 0, supply.k, 0, np.inf, 0
    for site in range(len(steps)):
        if steps[site] >= 0:
            opened[size], size, spare = site, size + 1, spare - uses[site]
            _lay(index, site, steps[site], 1, times, price, offer)
    best_sites, best_steps = opened[:0].copy(), opened[:0].copy()
    while work < stage.work:
        rise = min(max(stage.pace * work / stage.work / max(sweeps, 1), _RISE[0]), _RISE[1])
        value, left = _reprice(demand, stage, rise, times, offer, bare)
        for site in opened[:size]:
            value += supply.costs[supply.kinds[site], steps[site]]
        if value <= least:
            least, best_sites, best_steps = value, opened[:size].copy(), steps[opened[:size]]
        work, sweeps = work + len(price), sweeps + 1
        for _ in range(size + 4):
            i, home, radius = np.random.randint(size + 1 + size // 16), -1, float(stage.usual)
            if i < size:
                home, radius = opened[i], max(steps[opened[i]], radius * np.random.random())
                _lay(index, home, steps[home], -1, times, price, offer)
                size, spare, steps[home] = size - 1, spare + uses[home], -1
                opened[i] = opened[size]
            lowest, chosen, step = _noise(stage.heat), -1, 0
            for attempt in range(_TRIES):
                if home >= 0 and attempt < _WALKS:
                    site = _walked(index, supply, home) if attempt else home
                else:
                    site = _drawn(index, home if attempt < _TRIES - 1 else -1, bare, left)
                if site >= 0 and steps[site] < 0 and uses[site] <= spare:
                    loss, at, read = _best_ball(index, supply, offer, site, int(_FAR * radius) + 1)
                    loss, work = loss + _noise(stage.heat), work + read + 50
                    if loss < lowest:
                        lowest, chosen, step = loss, site, at
            if chosen >= 0:
                opened[size], size, steps[chosen] = chosen, size + 1, step
                spare -= uses[chosen]
                _lay(index, chosen, step, 1, times, price, offer)
    best = np.full(len(steps), -1)
    for i in range(len(best_sites)):
        best[best_sites[i]] = best_steps[i]
    return best, work


@compiled
def _reprice(
    demand: Demand, stage: Stage, rise: float, times: Ints, offer: Floats, bare: Ints
) -> tuple[float, int]:
    """Also lists the uncovered clients in `bare`, and returns their stakes and their number."""
    (stakes, price, is_fixed), value, left = demand, 0.0, 0
    for client in range(len(price)):
        if times[client] == 0:
            bare[left], left, value = client, left + 1, value + stakes[client]
            if not is_fixed[client]:
                risen = price[client] * (1 + rise) + rise * stage.heat / 4
                offer[client] = price[client] = min(risen, stakes[client])
        elif not is_fixed[client]:
            price[client] = max(price[client] * (1 - rise * stage.fall), stage.floor)
    return value, left


@compiled
def _walked(index: Index, supply: Supply, site: int) -> int:
    """Where a short random walk first meets a site that has a list, or -1."""
    rows, length = supply.rows, int(_WALK ** np.random.random())
    for hop in range(length + _WALK):
        if rows[site + 1] > rows[site]:
            site = supply.neighbours[np.random.randint(rows[site], rows[site + 1])]
        if hop + 1 >= length and index.first[site + 1] > index.first[site]:
            return site
    return -1


@compiled
def _drawn(index: Index, home: int, bare: Ints, left: int) -> int:
    """A site that reaches a client near `home`, or else one that is uncovered; or -1."""
    listed = index.first[home + 1] - index.first[home] if home >= 0 else 0
    if listed:
        client = index.entries[index.first[home] + np.random.randint(min(3, listed))] & LOW
    elif left:
        client = bare[np.random.randint(left)]
    else:
        return -1
    start, span = index.starts[client], index.starts[client + 1] - index.starts[client]
    return int(index.sites[start + int(span * np.random.random() ** 3)]) if span else -1


@compiled
def _best_ball(
    index: Index, supply: Supply, offer: Floats, site: int, horizon: int
) -> tuple[float, int, int]:
    """A site's least cost less income, the step that has it, and the entries read."""
    entries, costs, kind = index.entries, supply.costs, supply.kinds[site]
    income, lowest, at, i, stop = 0.0, np.inf, 0, index.first[site], index.first[site + 1]
    while i < stop and entries[i] >> BITS & STEPS <= horizon:
        step, income, i = entries[i] >> BITS & STEPS, income + offer[entries[i] & LOW], i + 1
        if costs[kind, step] - income <= lowest:
            lowest, at = costs[kind, step] - income, step
    return lowest, at, i - index.first[site]


@compiled
def _lay(
    index: Index, site: int, step: int, sign: int, times: Ints, price: Floats, offer: Floats
) -> None:
    """Puts a ball down, or with a sign of -1 lifts it. Only uncovered clients offer their price."""
    for i in range(index.first[site], index.first[site + 1]):
        if index.entries[i] >> BITS & STEPS > step:
            break
        client = index.entries[i] & LOW
        times[client] += sign
        offer[client] = price[client] * (times[client] == 0)


@compiled
def _noise(heat: float) -> float:
    """Gumbel noise: the least of several losses is then drawn as at this temperature."""
    return float(heat * np.log(-np.log(np.random.random())))
