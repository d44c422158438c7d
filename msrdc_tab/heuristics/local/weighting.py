"""Row weighting, for the fewest balls of a fixed radius.

The search keeps fewer balls than the best cover has. A swap closes the ball whose clients need it
least, and opens the best for some uncovered client. Clients that stay uncovered grow heavier,
until a swap takes them in.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.heuristics.local.compiled import compiled, inlined
from msrdc_tab.heuristics.local.reach import Indices
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.heuristics.local.working import Index, Working
from msrdc_tab.problem.problem import Problem

_STRIDE, _RETREAT = 0.03, 0.1
"""A cover lowers the target by the first share. A spell without one takes it back towards the best
cover by the second."""
_SPELL = 30_000_000
"""The entries that the swaps read between two looks at the target."""
_SAMPLE, _TABU = 100, 3
"""The balls of which one is closed, and the swaps for which it then stays so."""


class Memory(NamedTuple):
    is_open: Bools
    age: Ints
    """For each site, the swap at which it last opened or closed."""
    weight: Ints


class Tally(NamedTuple):
    times: Ints
    """For each client, how many balls cover it."""
    owner: Ints
    """The sum of their sites, which names the ball if there is only one."""
    loss: Ints
    """For each open site, the weight that it alone covers."""
    bare: Ints
    """Starts with the uncovered clients."""
    place: Ints
    """Where each of them is in `bare`."""


class Weighting:
    def __init__(self, terrain: Terrain, problem: Problem, plan: Floats) -> None:
        self._terrain, self._problem, self._seeds = terrain, problem, count()
        # A greedy cover of the working clients sets the first target.
        self._fewest = self._target = int(terrain.uses[plan >= 0].sum())
        self._working = Working(terrain, problem, self._fewest)
        is_open = (terrain.uses == 0) & (terrain.reach >= 0)
        self._memory = Memory(is_open, np.zeros(len(plan), np.int64), np.zeros(0, np.int64))
        self._index, self._since = self._working.index, np.inf

    def run(self, best: Floats, work: float) -> Iterator[Floats | None]:
        terrain, limits = self._terrain, self._problem.limits
        self._fewest = int(terrain.uses[best >= 0].sum())
        end = limits.work + work
        while limits.work < end:
            self._refresh()
            memory, seed = self._memory, next(self._seeds)
            is_covered, spent = _swaps(self._index, memory, terrain.uses, self._target, seed)
            limits.work += 1.5e-9 * spent
            plan = self._checked() if is_covered else None
            if not is_covered:
                self._target += int(np.ceil(_RETREAT * (self._fewest - self._target)))
            self._target = min(self._target, self._fewest - 1)
            yield plan

    def _checked(self) -> Floats | None:
        """A better plan, if the cover of the working clients gives one. Others that it misses join
        them, and the target falls unless they are many."""
        terrain, is_open = self._terrain, self._memory.is_open
        size = int(terrain.uses[is_open].sum())
        missed = self._missed(np.flatnonzero(is_open))
        self._working.add(missed[: 2 * size + 8])
        self._target = size - int(_STRIDE * size) * (len(missed) <= _STRIDE * size)
        cover = np.where(is_open, terrain.reach, -1)
        plan = terrain.completed(self._problem, cover, self._fewest - 1) if len(missed) else cover
        if plan is not None:
            self._fewest = min(self._fewest, int(terrain.uses[plan >= 0].sum()))
        return plan

    def _missed(self, centres: Ints) -> Ints:
        """Of each patch of clients that these balls miss, the farthest. The worst comes first."""
        edges, clients = self._terrain.edges, self._problem.clients
        depth = edges.nearest(centres, self._terrain.reach[centres])[0]
        self._problem.limits.work += edges.search_work
        peaks = edges.peaks(clients[depth[clients] > 0], depth)
        return peaks[np.argsort(-depth[peaks], kind="stable")]

    def _refresh(self) -> None:
        """Takes in new working clients. Once none has come for a while, drops needless sites."""
        index, weight, limits = self._working.index, self._memory.weight, self._problem.limits
        if new := len(self._working.clients) - len(weight):
            weight = np.append(weight, np.full(new, int(np.median(weight)) if len(weight) else 1))
            self._memory = self._memory._replace(weight=weight)
            self._index, self._since = index, limits.work
        elif limits.work - self._since > 30e-9 * len(index.sites):
            matrix = self._terrain.edges.undirected.matrix
            is_kept = _undominated(index, matrix.indptr, matrix.indices)[index.sites]
            starts = np.append(0, np.cumsum(is_kept))[index.starts]
            self._index = index._replace(sites=index.sites[is_kept], starts=starts)
            self._since, limits.work = np.inf, limits.work + 15e-9 * len(is_kept)


@compiled
def _undominated(index: Index, rows: Ints, neighbours: Ints) -> Bools:
    """Marks the sites that no neighbour beats by reaching all their clients, and more."""
    clients, first, stop = index.clients, index.first, index.stop
    is_kept, mark = np.ones(len(stop), np.bool_), np.full(len(index.starts), -1)
    for site in range(len(is_kept)):
        size = stop[site] - first[site]
        for client in clients[first[site] : stop[site]]:
            mark[client] = site
        for other in neighbours[rows[site] : min(rows[site + 1], rows[site] + 8)]:
            if is_kept[other] and (stop[other] - first[other], other) < (size, site):
                shared = first[other]
                while shared < stop[other] and mark[clients[shared]] == site:
                    shared += 1
                is_kept[other] = shared < stop[other]
    return is_kept


@compiled
def _swaps(index: Index, memory: Memory, uses: Ints, target: int, seed: int) -> tuple[bool, int]:
    """Whether a spell ended in a cover of at most `target` new balls, and the entries read."""
    np.random.seed(seed)
    is_open, age, weight = memory
    left, size, work, now = len(weight), 0, 0, age.max() + _TABU
    times, loss = np.zeros(left, np.int64), np.zeros(len(uses), np.int64)
    tally = Tally(times, times.copy(), loss, np.arange(left), np.arange(left))
    gain, opened = loss.copy(), loss.copy()
    for site in range(len(uses)):
        if is_open[site]:
            left = _flip(index, weight, tally, site, 1, left)
            opened[size], size = site, size + uses[site]
    while work < _SPELL and (left or size > target):
        now, work = now + 1, work + 50
        while size > max(target - (left > 0), 0):
            pick, least = 0, np.inf
            for turn in range(min(size, _SAMPLE)):
                i = turn if size <= _SAMPLE else int(np.random.random() * size)
                score = loss[opened[i]] + age[opened[i]] / now + 1e15 * (age[opened[i]] == now - 1)
                if score < least:
                    pick, least = i, score
            site, size = opened[pick], size - 1
            opened[pick], age[site], is_open[site] = opened[size], now, False
            left = _flip(index, weight, tally, site, -1, left)
            work += 4 * min(size, _SAMPLE) + 4 * (index.stop[site] - index.first[site])
        if not left:
            continue
        client = tally.bare[int(np.random.random() * left)]
        sites = index.sites[index.starts[client] : index.starts[client + 1]]
        work += _gains(index, weight, tally, sites, left, gain) + 3 * len(sites) + left
        chosen, highest = sites[0], -np.inf
        for site in sites:
            score = gain[site] - age[site] / now - 1e15 * (age[site] > now - _TABU)
            if score > highest:
                chosen, highest = site, score
        opened[size], size, age[chosen], is_open[chosen] = chosen, size + 1, now, True
        left = _flip(index, weight, tally, chosen, 1, left)
        if size >= target:
            for other in tally.bare[:left]:
                weight[other] += 1
    return left == 0 and size <= target, work


@inlined
def _gains(index: Index, weight: Ints, tally: Tally, sites: Indices, left: int, gain: Ints) -> int:
    """Sets the uncovered weight of some sites, from their lists or from those of the uncovered
    clients, whichever are shorter. Returns the entries read."""
    first, stop, starts, work = index.first, index.stop, index.starts, 0
    for site in sites:
        gain[site] = 0
    if left < 2 * (stop[sites[0]] - first[sites[0]]):
        for client in tally.bare[:left]:
            for site in index.sites[starts[client] : starts[client + 1]]:
                gain[site] += weight[client]
            work += starts[client + 1] - starts[client]
    else:
        for site in sites:
            for client in index.clients[first[site] : stop[site]]:
                gain[site] += weight[client] * (tally.times[client] == 0)
            work += stop[site] - first[site]
    return work


@inlined
def _flip(index: Index, weight: Ints, tally: Tally, site: int, sign: int, left: int) -> int:
    """Opens a site, or with a sign of -1 closes it. Returns how many clients are then uncovered."""
    times, owner, loss, bare, place = tally
    for client in index.clients[index.first[site] : index.stop[site]]:
        others = times[client] - (sign < 0)
        if others == 0:
            loss[site] += sign * weight[client]
            if sign > 0:
                left -= 1
                bare[place[client]], place[bare[left]] = bare[left], place[client]
            else:
                bare[left], place[client], left = client, left, left + 1
        elif others == 1:
            loss[owner[client] - site * (sign < 0)] -= sign * weight[client]
        times[client] += sign
        owner[client] += sign * site
    return left
