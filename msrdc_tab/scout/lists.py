"""Which sites reach which working clients. Clients join as plans are found to miss them."""

from typing import NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.graph.areas import searched
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.terrain import Terrain
from msrdc_tab.problem.problem import Problem

BITS = 24
LOW, STEPS = (1 << BITS) - 1, (1 << 16) - 1
"""An entry is one number, so that one sort orders them all: whose list it is in from bit 40, a
distance in steps from bit 24, and whom it names below that."""
_NET = 25, 8
"""The first working clients for each ball: if radii are priced, and if balls are counted."""
_HORIZON = 1.5


class Index(NamedTuple):
    """Both lists run from near to far. Clients go by their place in the working set."""

    entries: Ints
    """Each site's clients, from `first[site]` on."""
    first: Ints
    sites: Ints
    """Each client's sites, from `starts[client]` on."""
    starts: Ints


class Lists:
    def __init__(
        self, terrain: Terrain, problem: Problem, plan: Floats, budget: float, learnt: Ints
    ) -> None:
        """About `budget` entries, for balls like those of a plan. The first clients form a net,
        and the sites are thinned out if need be."""
        self.terrain, self.limits, self._home = terrain, problem.limits, problem.sites.home[0]
        self._budget, self.learnt = budget, learnt
        """The working clients that joined because a plan missed them."""
        self._horizon = _horizon(terrain, plan)
        self._reach = np.minimum(terrain.reach, self._horizon)
        clients, size = problem.clients, terrain.edges.size
        affordable = budget / self._sites_per_client(problem)
        count = _NET[terrain.counts_balls] * (np.count_nonzero(plan >= 0) + 10)
        if len(problem.optional):  # No plan shows that one of these should join.
            count = max(count, np.sqrt(affordable * len(clients)))
        net = clients if 2 * count > len(clients) else np.sort(spread(problem, int(count), False))
        net = np.union1d(net, learnt)
        others = np.setdiff1d(problem.optional, net)
        self._is_thinned = affordable < len(net) or len(others) > 0
        if affordable < len(net):
            self._thin(plan, affordable / len(net))
        self.working, self.stakes = net[:0], np.zeros(0)
        """The stake of a client is the sum of the penalties of those that it stands for."""
        nothing = np.zeros(size + 1, np.int64)
        self.index = Index(nothing[:0], nothing, np.zeros(0, np.int32), nothing[:1])
        nearest = problem.metric.closest(net, others)[1]
        stakes = np.bincount(nearest + 1, terrain.penalties[others], size + 1)[net + 1]
        self._add(net, terrain.penalties[net] + stakes)

    def suits(self, plan: Floats, budget: float) -> bool:
        """Whether new lists for this plan and budget would be much the same."""
        is_alike = 0.75 * self._horizon <= _horizon(self.terrain, plan) <= 1.25 * self._horizon
        return is_alike and not (self._is_thinned and budget > 2.5 * self._budget)

    def completed(self, plan: Floats) -> Floats | None:
        """The plan, grown or with new balls to hold all clients that must be covered, if k allows.

        Of each patch of clients that it missed, the one farthest out joins the working set.
        """
        terrain, plan = self.terrain, plan.copy()
        for turn in range(6):
            centres = np.flatnonzero(plan >= 0)
            depth, owner = terrain.edges.nearest(centres, plan[centres])
            self.limits.work += 1.5 * terrain.edges.search_work
            is_missed = (depth > 0) & (terrain.penalties == np.inf)
            if not turn:
                self._learn(self._peaks(is_missed, depth), 2 * len(centres) + 8)
            need = depth + plan[owner]
            is_lost = is_missed & (need > terrain.reach[owner])
            if not is_lost.any():
                np.maximum.at(plan, owner[is_missed], need[is_missed])
                return plan
            homes = self._home[self._peaks(is_lost, depth)]
            plan[homes] = np.where(plan[homes] < 0, 0, terrain.reach[homes])
            if terrain.is_flat:
                plan[homes] = terrain.reach[homes]
            if terrain.uses[plan >= 0].sum() > terrain.k:
                break
        return None

    def _peaks(self, is_missed: Bools, depth: Floats) -> Ints:
        """The missed clients with no missed neighbour farther out, farthest first."""
        edges, is_peak = self.terrain.edges, is_missed.copy()
        inner = is_missed[edges.tails] & is_missed[edges.heads]
        tails, heads = edges.tails[inner], edges.heads[inner]
        is_peak[np.where(depth[tails] < depth[heads], tails, heads)] = False
        peaks = np.flatnonzero(is_peak)
        return peaks[np.argsort(-depth[peaks], kind="stable")]

    def _learn(self, clients: Ints, most: int) -> None:
        if len(new := clients[~np.isin(clients, self.working)][:most]):
            self.learnt = np.append(self.learnt, new)
            self._add(new, np.full(len(new), np.inf))

    def _sites_per_client(self, problem: Problem) -> float:
        sample, clients = problem.sites.sample, problem.clients
        radii = self._reach[sample]
        blocks = searched(self.terrain.edges, sample, radii, clients, self.limits)
        entries = sum(int((far <= radii[own, None]).sum()) for own, _, far in blocks)
        return entries / len(sample) * len(problem.sites.usable) / len(clients) + 1

    def _thin(self, plan: Floats, share: float) -> None:
        """Keeps about a share of the sites. Crossings make the best centres."""
        degree = np.diff(self.terrain.edges.undirected.matrix.indptr)
        score = degree + np.random.default_rng(0).random(len(degree))
        is_dropped = score < np.quantile(score[self._reach >= 0], 1 - share)
        self._reach[is_dropped & (plan < 0) & (self.terrain.uses > 0)] = -1

    def _add(self, clients: Ints, stakes: Floats) -> None:
        """A client's nearest site lists it even if that was dropped, so that it has one."""
        terrain, old, index = self.terrain, len(self.working), self.index
        homes = self._home[clients]
        usable = np.union1d(np.flatnonzero(self._reach >= 0), homes[homes >= 0])
        radii, by_site, by_client = np.full(len(clients), self._horizon), [], []
        for own, named, far in searched(terrain.edges.reverse, clients, radii, usable, self.limits):
            sites = usable[named]
            is_home = (homes[own, None] == sites) & (far <= self._horizon)
            row, column = np.nonzero((far <= self._reach[sites]) | is_home)
            client, site, steps = own[row] + old, sites[column], terrain.steps(far[row, column])
            by_site.append(site << 40 | steps << BITS | client)
            by_client.append(client << 40 | steps << BITS | site)
            self.limits.work += 100e-9 * len(row)
        self.working, self.stakes = np.append(self.working, clients), np.append(self.stakes, stakes)
        new = _sorted(by_client)
        ends = np.searchsorted(new, np.arange(old, len(self.working)) + 1 << 40)
        starts = np.append(index.starts, index.starts[-1] + ends)
        sites = np.append(index.sites, (new & LOW).astype(np.int32))
        new = _sorted(by_site)
        first = index.first + np.searchsorted(new, np.arange(len(index.first)) << 40)
        entries = np.insert(index.entries, index.entries.searchsorted(new), new) if old else new
        self.index = Index(entries, first, sites, starts)
        self.limits.work += 5e-9 * len(entries) + 50e-9 * len(first)


def _horizon(terrain: Terrain, plan: Floats) -> float:
    """The largest radius that is worth a look from this plan."""
    if terrain.is_flat or not (plan > 0).any():
        return float(terrain.reach.max())
    return float(min(np.ceil(_HORIZON * plan.max()), terrain.reach.max()))


def _sorted(parts: list[Ints]) -> Ints:
    """Empties the list, to save memory."""
    whole = np.concatenate([np.zeros(0, np.int64), *parts])
    parts.clear()
    whole.sort()
    return whole
