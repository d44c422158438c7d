"""Even prices, for networks like paths, cycles and narrow grids.

There the LP wants a price on nearly every client, and has so many optimal solutions that
generating rows one by one takes for ever. But the prices that it arrives at are simple: about
the same for each client, or for each unit of length. A small LP finds the best such prices.
"""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.bounds.relaxation import Relaxation
from msrdc_tab.problem.problem import Problem


class EvenRelaxation(Relaxation):
    """Beside the first clients, its rows are two weighted averages of all clients' rows."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        edges = problem.metric.edges
        ends = np.concatenate([edges.tails, edges.heads])
        around = np.bincount(ends, np.tile(edges.lengths, 2), edges.size)[problem.clients]
        weights = np.array([np.ones(len(around)), around + (not around.any())])
        self._averages = weights / weights.sum(axis=1, keepdims=True)
        self._program.add_rows(np.zeros((len(weights), 0)))

    def _solve(self) -> tuple[Ints, Floats, float]:
        first, duals, per_ball = super()._solve()
        clients, count = self._problem.clients, len(self._averages)
        values = (duals[:count, None] * self._averages).sum(axis=0)
        values[np.searchsorted(clients, first)] += duals[count:]
        return clients, values, per_ball

    def _entries(self, centres: Ints, radii: Floats) -> Floats:
        covers = self._problem.metric.between(centres, self._problem.clients) <= radii[:, None]
        averages = np.einsum("bc,ac->ba", covers, self._averages)
        return np.column_stack([averages, super()._entries(centres, radii)])

    def _add_uncovered(self) -> bool:
        return False
