"""Choosing the clients that join the working set."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, ranks
from msrdc_tab.problem.problem import Problem

_FEW = 24
"""So few missed clients all join, which saves a round."""
_ALLOWED = 12
"""However small the LP is, so many may join at once. Fewer do not repay a round's fixed cost."""


def missed(problem: Problem, working: Ints, centres: Ints, radii: Floats, shares: Floats) -> Ints:
    """Some of the other clients that these shares of balls do not cover.

    Neighbours tend to be covered together, so of the clients around one working client only the
    farthest is taken, unless that gives too few.
    """
    clients = problem.clients
    if len(working) == len(clients):
        return clients[:0]
    cover = problem.metric.coverage(centres, radii, shares, clients, working)
    is_short = np.zeros(problem.instance.network.size, np.bool_)
    is_short[clients[cover < 1 - 1e-5]] = True
    is_short[working] = False
    short = np.flatnonzero(is_short & (problem.penalties > 0))
    if len(short) <= _FEW:
        return short
    far, cell = problem.metric.closest(working, short)
    order = np.lexsort((-far, cell))
    turn = ranks(cell[order])
    # Too few rows make many rounds, and too many make each round slow.
    most = max(_ALLOWED, 2 * min(problem.k, len(centres)), len(working) // 4)
    count = min(most, max((turn == 0).sum(), len(working) // 8))
    return short[order[np.lexsort((-far[order], turn))[:count]]]
