"""Which sites reach which working clients. Clients join as plans are found to miss them."""

from typing import NamedTuple

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, offsets
from msrdc_tab.heuristics.clusters import spread
from msrdc_tab.heuristics.local.compiled import compiled
from msrdc_tab.heuristics.local.reach import FOLLOW, Graph, Indices, graph_of, search
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.problem.problem import Problem

_ENTRIES = 7e6
"""About how many entries the lists of the first working clients have together."""
_NET = 3, 80
"""The fewest and the most working clients for each ball, before any join by being missed."""


class Index(NamedTuple):
    """Clients go by their place in the working set."""

    sites: Indices
    """Each client's sites, from `starts[client]` on."""
    starts: Ints
    clients: Indices
    """Each site's clients, from `first[site]` to `stop[site]`. Some space follows."""
    first: Ints
    stop: Ints


class Working:
    def __init__(self, terrain: Terrain, problem: Problem, balls: int) -> None:
        """Starts with clients that lie far apart, for a cover of so many balls."""
        self._terrain, self._limits = terrain, problem.limits
        self._graph, self.clients = graph_of(terrain.edges.reverse), problem.clients[:0]
        nothing = np.zeros(terrain.edges.size + 1, np.int64)
        empty = np.zeros(0, np.uint32)
        self.index = Index(empty, nothing[:1], empty, nothing, nothing[1:].copy())
        clients = problem.clients
        self.add(clients[:: len(clients) // 16 + 1])  # These show how long a client's list is.
        affordable = _ENTRIES / np.diff(self.index.starts).mean()
        count = int(np.clip(affordable, _NET[0] * balls, _NET[1] * balls))
        self.add(clients if 2 * count > len(clients) else spread(problem, count, False))

    def add(self, clients: Ints) -> None:
        if not len(new := np.setdiff1d(clients, self.clients)):
            return
        old, known = self.index, len(self.clients)
        self.clients, parts = np.append(self.clients, new), [old.sites]
        reach, horizon = self._terrain.reach, self._terrain.reach.max()
        for client in new:
            sites, arcs = _reaching(self._graph, client, reach, horizon)
            parts.append(sites)
            self._limits.work += 1e-5 + FOLLOW * arcs
        starts = np.append(old.starts[:known], offsets(np.array([*map(len, parts)]))[1:])
        index = old._replace(sites=np.concatenate(parts), starts=starts)
        if not _entered(index, known):
            first = offsets(np.bincount(index.sites, minlength=len(reach)) * 5 // 4 + 16)
            index = Index(*index[:2], np.empty(first[-1], np.uint32), first, first[:-1].copy())
            _entered(index, 0)
            self._limits.work += 1e-8 * len(index.sites)
        self.index, self._limits.work = index, self._limits.work + 1e-9 * len(index.sites)


@compiled
def _reaching(graph: Graph, client: int, reach: Floats, horizon: float) -> tuple[Indices, int]:
    """The sites that reach a client, and the arcs followed."""
    count, arcs = search(graph, client, horizon)
    size = 0
    for i in range(count):
        site = graph.found[size] = graph.found[i]
        size += graph.distances[i] <= reach[site]
    return graph.found[:size].copy(), arcs


@compiled
def _entered(index: Index, known: int) -> bool:
    """Puts the clients from `known` on into their sites' lists. False if one has no space."""
    for client in range(known, len(index.starts) - 1):
        for site in index.sites[index.starts[client] : index.starts[client + 1]]:
            if index.stop[site] == index.first[site + 1]:
                return False
            index.clients[index.stop[site]] = client
            index.stop[site] += 1
    return True
