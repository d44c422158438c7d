"""The three classic reductions of set cover, and one for penalties. All keep a cheapest cover."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.problem.pool import PENALTY, Pool
from msrdc_tab.problem.subsets import first_equal, nested

_WORTHWHILE = 0.98
"""A round must shrink the pool to this share. A path would otherwise take a round a ball."""


def presolved(pool: Pool, limits: Limits) -> Pool:
    """The pool without dominated columns, twins, implied clients and forced columns."""
    while True:
        size = pool.columns.covers.nnz
        before, pool = len(pool.clients), without_dominated(_without_twins(pool, limits), limits)
        if not (len(pool.clients) and pool.is_coverable):
            return pool
        pool = _without_forced(without_implied(pool, limits))
        if len(pool.clients) == before or pool.columns.covers.nnz > _WORTHWHILE * size:
            return pool


def without_dominated(pool: Pool, limits: Limits) -> Pool:
    """A column can go if another covers as much, for no more cost and no more of k."""
    columns, sizes = pool.columns, pool.columns.sizes
    order = np.lexsort((columns.uses, -sizes, columns.costs))
    order = order[sizes[order] > 0]
    sets, is_done, most = columns.covers[order], not len(order), 8
    if (free := columns.uses[order, None] == 0).any():
        # A column that uses none of k has an extra member, which only such columns hold.
        sets = hstack([sets, csr_array(free.astype(np.int8))], format="csr")
    while not is_done:
        # Most dominated columns fall to a near rival, and then need not be rivals themselves.
        inner, _, is_whole = nested(sets, most, limits, by_outer=False)
        kept, most = np.delete(np.arange(len(order)), inner), 16 * most
        is_done = is_whole or len(kept) > _WORTHWHILE * len(order)
        order, sets = order[kept], sets if is_done else sets[kept]
    return pool if len(order) == len(columns) else replace(pool, columns=columns[np.sort(order)])


def _without_twins(pool: Pool, limits: Limits) -> Pool:
    """Clients with a penalty are *twins* if the same balls hold them. They are covered together or
    not at all, so one of them stands for the others, and owes the sum of their penalties."""
    columns = pool.columns
    if len(fines := np.flatnonzero(columns.radii == PENALTY)) < 2:
        return pool
    limits.check(24 * columns.covers.nnz)
    clients = columns.covers[fines].indices
    twin = first_equal(columns.covers[columns.radii != PENALTY].T.tocsr()[clients])
    costs, reduced = columns.costs.copy(), columns.reduced.copy()
    for values in costs, reduced:
        values[fines] = np.bincount(twin, values[fines], len(fines))
    heir, payer = np.arange(len(pool.clients)), np.arange(len(pool.payers))
    heir[clients], payer[pool.clients[clients]] = clients[twin], pool.clients[clients[twin]]
    columns = replace(columns, costs=costs, reduced=reduced)
    return _only_heirs(replace(pool, columns=columns, payers=payer[pool.payers]), heir)


def without_implied(pool: Pool, limits: Limits) -> Pool:
    """A client can go if it is covered whenever another one is, which becomes its heir."""
    holders = pool.columns.covers.T.tocsr()
    order = np.argsort(-np.diff(holders.indptr), kind="stable")
    inner, outer, _ = nested(holders[order], len(order), limits, by_outer=True)
    heir = np.arange(len(order))
    heir[order[outer]] = order[inner]
    while (heir != heir[heir]).any():
        heir = heir[heir]
    return _only_heirs(pool, heir)


def _without_forced(pool: Pool) -> Pool:
    """The only column that covers a client is taken, and its clients are done."""
    columns, count = pool.columns, len(pool.clients)
    alone = np.bincount(columns.covers.indices, minlength=count) == 1
    if not alone.any():
        return pool
    own = columns.covers[:, alone]
    is_forced = np.diff(own.indptr) > 0
    forced, first_own = columns[is_forced], own.indices[own.indptr[:-1][is_forced]]
    taken = pool.taken.with_more(forced, pool.clients[alone][first_own])
    left = np.bincount(forced.covers.indices, minlength=count) == 0
    pool = replace(pool, k=pool.k - int(forced.uses.sum()), taken=taken)
    return _only_heirs(pool, np.where(left, np.arange(count), -1))


def _only_heirs(pool: Pool, heir: Ints) -> Pool:
    """Keeps the clients that are their own heirs. A client that is done has the heir -1."""
    if (kept := heir == np.arange(len(heir))).all():
        return pool
    place = np.append(np.where(heir < 0, -1, np.cumsum(kept)[heir] - 1), -1)
    columns = replace(pool.columns, covers=pool.columns.covers[:, kept])
    columns = columns if columns.sizes.all() else columns[columns.sizes > 0]
    return replace(pool, clients=pool.clients[kept], columns=columns, heirs=place[pool.heirs])
