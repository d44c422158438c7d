"""The three classic reductions of set cover, which keep a cheapest cover."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from msrdc_tab.base.arrays import Bools, Ints
from msrdc_tab.base.limits import Limits
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.subsets import nested

_WORTHWHILE = 0.98
"""A round must shrink the pool to this share. A path would otherwise take a round a ball."""


def presolved(pool: Pool, limits: Limits) -> Pool:
    """The pool without dominated columns, implied clients and forced columns."""
    while True:
        size = pool.columns.covers.nnz
        pool = without_dominated(pool, limits)
        if not (len(pool.clients) and pool.is_coverable):
            return pool
        before, pool = len(pool.clients), _without_implied(pool, limits)
        pool = _without_forced(pool)
        if len(pool.clients) == before or pool.columns.covers.nnz > _WORTHWHILE * size:
            return pool


def without_dominated(pool: Pool, limits: Limits) -> Pool:
    """A column can go if another covers as much, for no more cost and no more of k."""
    columns, sizes = pool.columns, pool.columns.sizes
    order = np.lexsort((columns.uses, -sizes, columns.costs))
    order = order[sizes[order] > 0]
    sets, is_whole, most = columns.covers[order], not len(order), 8
    if (free := columns.uses[order, None] == 0).any():
        # A column that uses none of k has an extra member, which only such columns hold.
        sets = hstack([sets, csr_array(free.astype(np.int8))], format="csr")
    while not is_whole:
        # Most dominated columns fall to a near rival, and then need not be rivals themselves.
        inner, _, is_whole = nested(sets, most, limits, by_outer=False)
        kept, most = np.delete(np.arange(len(order)), inner), 16 * most
        order, sets = order[kept], sets if is_whole else sets[kept]
    return pool if len(order) == len(columns) else replace(pool, columns=columns[np.sort(order)])


def _without_implied(pool: Pool, limits: Limits) -> Pool:
    """A client can go if it is covered whenever another one is, which becomes its heir."""
    holders = pool.columns.covers.T.tocsr()
    order = np.argsort(-np.diff(holders.indptr), kind="stable")
    inner, outer, _ = nested(holders[order], len(order), limits, by_outer=True)
    heir = np.arange(len(order))
    heir[order[outer]] = order[inner]
    while (heir != heir[heir]).any():
        heir = heir[heir]
    return _only_clients(pool, heir == np.arange(len(heir)), heir)


def _without_forced(pool: Pool) -> Pool:
    """The only column that covers a client is taken, and its clients are done."""
    columns, count = pool.columns, len(pool.clients)
    alone = np.bincount(columns.covers.indices, minlength=count) == 1
    if not alone.any():
        return pool
    own = columns.covers[:, alone]
    is_forced = np.diff(own.indptr) > 0
    forced, forcers = (
        columns[is_forced],
        pool.clients[alone][own.indices[own.indptr[:-1][is_forced]]],
    )
    left = np.bincount(forced.covers.indices, minlength=count) == 0
    taken = np.hstack([pool.taken, [forced.centres, forced.radii, forced.costs, forcers]])
    pool = replace(pool, k=pool.k - int(forced.uses.sum()), taken=taken)
    return _only_clients(pool, left, np.arange(count))


def _only_clients(pool: Pool, kept: Bools, heir: Ints) -> Pool:
    if kept.all():
        return pool
    place = np.append(np.where(kept, np.cumsum(kept) - 1, -1)[heir], -1)
    columns = replace(pool.columns, covers=pool.columns.covers[:, kept])
    columns = columns if columns.sizes.all() else columns[columns.sizes > 0]
    return replace(pool, clients=pool.clients[kept], columns=columns, heirs=place[pool.heirs])
