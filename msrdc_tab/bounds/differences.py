"""The covering LP over large balls, with each client's row less the row of a similar client.

A ball then has entries only along its rim: two on a path, however many clients it covers. The
rows become equations in the clients' *surplus*, their cover beyond 1, whose reduced costs are
the prices.
"""

import highspy
import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, bit_sets
from msrdc_tab.base.limits import Limits
from msrdc_tab.bounds.program import CoverProgram, sparse

DENSE = 24
"""Differences pay if the average ball both covers and misses more clients than this."""
_SAMPLE = 1024


def whole_program(
    k: int, unit: float, costs: Floats, uses: Ints, covers: Bools, limits: Limits
) -> CoverProgram:
    """The LP over balls that are all known, in the form that suits them."""
    sizes = covers.sum(axis=1)
    if np.minimum(sizes, covers.shape[1] - sizes).mean() > DENSE:
        return DifferenceProgram(k, unit, costs, uses, covers, limits)
    limits.check(128 * DENSE * len(covers))
    program = CoverProgram(k, unit, limits)
    program.add_rows(np.zeros((covers.shape[1], 0), np.bool_))
    program.add_balls(costs, uses, covers)
    return program


class DifferenceProgram(CoverProgram):
    """It takes no more rows or balls. The columns of the surpluses come after the balls'."""

    def __init__(
        self, k: int, unit: float, costs: Floats, uses: Ints, covers: Bools, limits: Limits
    ) -> None:
        super().__init__(k, unit, limits)
        self._costs, clients, model = costs, np.arange(covers.shape[1]), self._model
        parent = _spanning_tree(covers[:: len(covers) // _SAMPLE + 1], limits)
        is_root = (parent < 0).astype(np.float64)
        model.addRows(len(clients), is_root, is_root, *sparse(np.zeros((len(clients), 0))))

        def add(costs: Floats, uses: Ints, cover: Ints) -> None:
            rim = cover - cover.take(parent, axis=1) * (parent >= 0)
            # Row 1, which the plain form keeps for large balls, stays empty.
            entries = np.column_stack([uses > 0, np.zeros(len(rim), np.bool_), rim])
            limits.check(128 * int(np.count_nonzero(entries)))
            zeros = np.zeros(len(costs))
            model.addCols(len(costs), costs / unit, zeros, zeros + np.inf, *sparse(entries))

        for block in limits.blocks(len(covers), len(clients) // 8):
            add(costs[block], uses[block], covers[block].astype(np.int8))
        for block in limits.blocks(len(clients), len(clients) // 8):
            own = clients[block, None] == clients
            add(np.zeros(len(own)), np.zeros(len(own), np.int64), -own.astype(np.int8))

        # The surpluses start in the basis, as the slacks of the plain rows would.
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        balls = [status.kLower] * len(costs)
        basis.col_status = [status.kZero, *balls, *[status.kBasic] * len(clients)]
        basis.row_status = [status.kBasic] * 2 + [status.kLower] * len(clients)
        model.setBasis(basis)

    def _prices(self, solution: highspy.HighsSolution) -> list[float]:
        return solution.col_dual[1 + len(self._costs) :]


def _spanning_tree(covers: Bools, limits: Limits) -> Ints:
    """For each client a parent that few balls tell from it, or -1, by Prim's algorithm."""
    words = bit_sets(covers.T).T.copy()
    apart, parent = covers.sum(axis=0), np.full(covers.shape[1], -1)
    waiting = np.ones(len(parent), np.bool_)
    for _ in parent:
        limits.check()
        client = np.where(waiting, apart, len(covers) + 1).argmin()
        waiting[client] = False
        differing = np.bitwise_count(words ^ words[:, client, None]).sum(axis=0, dtype=np.int64)
        closer = waiting & (differing < apart)
        apart[closer], parent[closer] = differing[closer], client
    return parent
