"""The working set: the few clients that the LP and the tables are asked to cover."""

import copy

import numpy as np

from msrdc_tab.bounds.problem import Problem
from msrdc_tab.model.arrays import Floats, Ints, earliest


class WorkingSet:
    """Covering these clients only is a relaxation, so what it proves holds for all of them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.clients = problem.clients[:0]
        # For every client of the problem, the nearest working client and how far that is.
        self._cell = np.full(len(problem.clients), -1)
        self._far = np.full(len(problem.clients), np.inf)

    def copy(self) -> "WorkingSet":
        twin = copy.copy(self)
        twin._cell, twin._far = self._cell.copy(), self._far.copy()
        return twin

    def add(self, clients: Ints) -> None:
        problem = self._problem
        for block in problem.watch.blocks(len(clients), len(problem.clients)):
            distances = problem.metric.between(clients[block], problem.clients)
            near = distances.min(axis=0, initial=np.inf)
            closer = np.flatnonzero(near < self._far)
            if len(closer):
                self._far[closer] = near[closer]
                self._cell[closer] = clients[block][distances[:, closer].argmin(axis=0)]
        self.clients = np.concatenate([self.clients, clients])

    def wanted(self, centres: Ints, radii: Floats, shares: Floats | None = None) -> Ints:
        """Some of the other clients that these balls, or shares of them, do not cover.

        Neighbours tend to be covered together, so of the clients around one working client only
        the one that is missed by most is taken.
        """
        problem = self._problem
        shares = np.ones(len(centres)) if shares is None else shares
        others = np.flatnonzero(self._far > 0)
        cover, miss = np.zeros(len(others)), np.full(len(others), np.inf)
        for block in problem.watch.blocks(len(centres), len(others)):
            over = problem.metric.between(centres[block], problem.clients[others])
            over -= radii[block, None]
            inside = over <= 0
            cover += shares[block] @ inside
            over[inside] = np.inf
            np.minimum(miss, over.min(axis=0, initial=np.inf), out=miss)
        short = np.flatnonzero(cover < 1 - 1e-6)
        short = others[short[np.argsort(-miss[short], kind="stable")]]
        most = max(12, 2 * problem.k, len(self.clients) // 4)
        return problem.clients[short[earliest(self._cell[short])[:most]]]
