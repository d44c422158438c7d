"""The working set: the few clients that the LP and the tables are asked to cover."""

import copy

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, ranks
from msrdc_tab.problem.problem import Problem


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
        problem.metric.claim(clients, problem.clients, self._cell, self._far, len(self.clients))
        self.clients = np.concatenate([self.clients, clients])

    def wanted(self, centres: Ints, radii: Floats, shares: Floats | None = None) -> Ints:
        """Some of the other clients that these balls, or shares of them, do not cover.

        Neighbours tend to be covered together, so of the clients around one working client only
        the one that is missed by most is taken, unless that gives too few.
        """
        problem = self._problem
        shares = np.ones(len(centres)) if shares is None else shares
        between, clients = problem.metric.between, problem.clients
        cover = np.zeros(len(clients), np.float32)
        for block in problem.limits.blocks(len(centres), len(clients)):
            distances = between(centres[block], clients)
            inside = distances <= radii[block, None].astype(distances.dtype)
            cover += np.einsum("b,bc->c", shares[block].astype(np.float32), inside)
        short = np.flatnonzero((cover < 1 - 1e-5) & (self._far > 0))
        miss = np.full(len(short), np.inf)
        for block in problem.limits.blocks(len(centres), len(short)):
            over = between(centres[block], clients[short]) - radii[block, None]
            np.minimum(miss, over.min(axis=0, where=over > 0, initial=np.inf), out=miss)
        short = short[np.argsort(-miss, kind="stable")]
        most = max(12, 2 * min(problem.k, len(centres)), len(self.clients) // 4)
        order = np.argsort(self._cell[short], kind="stable")
        turn = np.empty_like(order)
        turn[order] = ranks(self._cell[short[order]])
        count = min(most, max((turn == 0).sum(), len(self.clients) // 8))
        return problem.clients[short[np.argsort(turn, kind="stable")[:count]]]
