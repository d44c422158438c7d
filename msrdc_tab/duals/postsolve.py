"""The duals of a presolved pool, as duals for every ball."""

import numpy as np

from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem


def postsolved(problem: Problem, blocks: list[Balls], pool: Pool, duals: Duals) -> Duals:
    """A column that presolve took is paid for by the client that forced it, and twins share
    their value in proportion to their penalties.

    That loses none of the LP's bound if the pool began with every ball. It is safe in any case,
    since the profits are worked out anew.
    """
    clients, taken = problem.clients, pool.taken
    values = duals.of(clients)
    values[clients.searchsorted(taken.forcers)] = taken.costs + duals.per_ball * taken.uses
    optional = problem.optional[problem.penalties[problem.optional] > 0]
    payers, fines = pool.payers[optional], problem.penalties[optional]
    share = fines / np.bincount(payers, fines)[payers]
    values[clients.searchsorted(optional)] = share * values[clients.searchsorted(payers)]
    values = np.minimum(values, problem.penalties[clients])
    sites = np.concatenate([balls.centres[balls.starts] for balls in blocks])
    profit = np.concatenate([np.maximum.reduceat(b.profits(values), b.starts) for b in blocks])
    return Duals.of_clients(clients, values, sites, profit, problem.uses[sites], problem.k)
