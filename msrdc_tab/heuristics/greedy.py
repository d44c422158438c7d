"""Greedy covers, taking many columns at a time."""

from collections.abc import Iterable

import numpy as np

from msrdc_tab.base.arrays import Floats, Incidence, Ints, earliest, firsts
from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.listing import pool_of
from msrdc_tab.duals.pricing import balls_at
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution

_OVERLAP = 16
"""A greedy choice by duals looks at about this many balls around each client."""
_VISITS = 1_000_000
"""The vertices that the searches for a first greedy plan may reach, in about 0.2 s."""


def by_shares(
    problem: Problem, centres: Ints, radii: Floats, shares: Floats, clients: Ints
) -> Solution | None:
    """Rounds shares of balls: large shares first, if they cover many of the clients anew."""
    covers, uses = problem.metric.covers(centres, radii, clients), problem.uses[centres]
    weights = np.sqrt(shares) / np.maximum(np.diff(covers.indptr), 1)
    order = greedy(covers, np.ones(len(clients)), weights, problem.limits)
    order = order[(np.cumsum(uses[order]) <= problem.k) | (uses[order] == 0)]
    return repaired(problem, centres[order], radii[order])


def by_duals(problem: Problem, balls: list[Balls], duals: Duals) -> Solution | None:
    """Of the balls of least reduced cost, those that earn most for their cost and their price.

    That price is raised or lowered until about k are taken.
    """
    clients, size = problem.clients, _OVERLAP * len(problem.clients)
    columns = pool_of(problem, balls, clients, duals, (duals.bound, np.inf), size).columns
    values, least = duals.values + 1e-3 * duals.values.mean(), 1e-9 * duals.values.sum() or 1.0

    def chosen(price: float) -> Ints:
        weights = 1 / (columns.costs + price * columns.uses + least)
        order = greedy(columns.covers, values, weights, problem.limits)
        return order[columns.radii[order] >= 0]

    low, high, price, tried = 0.0, np.inf, duals.per_ball, []
    for _ in range(6 if price else 1):
        tried.append(order := chosen(price))
        low, high = (price, high) if columns.uses[order].sum() > problem.k else (low, price)
        price = 1.2 * low if high == np.inf else max((low + high) / 2, high / 1.2)
    # Of those nearest to k, the one above it loses its worst balls, and others grow instead.
    tried.sort(key=lambda order: abs(int(columns.uses[order].sum()) - problem.k))
    kept = (
        order[(np.cumsum(columns.uses[order]) <= problem.k) | (columns.uses[order] == 0)]
        for order in tried
    )
    found = filter(
        None, (repaired(problem, columns.centres[own], columns.radii[own]) for own in kept)
    )
    return next(found, None)


def by_penalties(problem: Problem) -> Solution | None:
    """What must be covered, and then for the rest of k the balls that save most penalties."""
    base, clients = repaired(problem, problem.clients[:0], np.zeros(0)), problem.clients
    if base is None or (spare := problem.k - problem.uses[base.centres].sum()) <= 0:
        return base
    is_left = problem.metric.nearest(base.centres, base.radii)[0][clients] > 0
    values, parts = np.where(is_left, problem.penalties[clients], 0), []
    for balls in _candidates(problem, values):
        problem.limits.check()
        best, profit = balls.best(balls.profits(values))
        best = best[(profit > 0) & (problem.uses[balls.centres[best]] > 0)]
        parts.append(balls.columns(best, problem.uses, len(clients)))
    if not parts:
        return base
    columns = Columns.joined(parts)
    kept_share = 1 - columns.costs / (columns.covers @ values)
    chosen = greedy(columns.covers, values, kept_share, problem.limits)[:spare]
    centres = np.append(base.centres, columns.centres[chosen])
    return repaired(problem, centres, np.append(base.radii, columns.radii[chosen]))


def _candidates(problem: Problem, values: Floats) -> Iterable[Balls]:
    """The balls at as many sites as are quick to search, drawn where the values are."""
    sites, reach, clients = problem.sites, problem.sites.reach, problem.clients
    everyone, homes = np.arange(len(reach)), sites.home[0][clients]
    size = problem.metric.covers(sites.sample[::4], reach[sites.sample[::4]], everyone).nnz
    count = int(_VISITS * len(sites.sample[::4]) / max(size, 1)) + 1
    chosen = sites.usable
    if count < len(chosen):
        luck = np.random.default_rng(0).exponential(size=len(clients))
        drawn = np.argsort(-values / luck, kind="stable")[: np.count_nonzero(values)]
        homes = homes[drawn][homes[drawn] >= 0]
        chosen = np.sort(homes[earliest(homes)][:count])
    return balls_at(problem, chosen, reach[chosen], clients)


def greedy(covers: Incidence, values: Floats, weights: Floats, limits: Limits) -> Ints:
    """Columns that cover all that can be, in the order in which a greedy choice takes them.

    A column's score is its weight times the values of the clients that it would newly cover.
    Each round takes every column that beats all with which it shares such a client.
    """
    limits.check(48 * covers.nnz)
    column, client = np.repeat(np.arange(len(weights)), np.diff(covers.indptr)), covers.indices
    weights = weights * (1 + 1e-6 * np.random.default_rng(0).random(len(weights)))
    taken, scores = [column[:0]], [weights[:0]]
    while len(column):
        limits.check()
        starts = np.flatnonzero(firsts(column))
        sizes = np.diff(starts, append=len(column))
        score = np.add.reduceat(values[client], starts) * weights[column[starts]]
        best = np.zeros(len(values))
        np.maximum.at(best, client, np.repeat(score, sizes))
        wins = np.maximum.reduceat(best[client], starts) == score
        taken.append(column[starts[wins]])
        scores.append(score[wins])
        is_left = np.ones(len(values), np.bool_)
        is_left[client[np.repeat(wins, sizes)]] = False
        left = np.flatnonzero(is_left[client])
        column, client = column[left], client[left]
    return np.concatenate(taken)[np.argsort(-np.concatenate(scores), kind="stable")]
