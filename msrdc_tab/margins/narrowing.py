"""The pool for every plan within a target.

The search needs only one cheapest plan, so its presolve drops any column that another can replace.
Here a column may go only if duals show that no plan within the target has it. The LP's own duals
leave about ten times as many columns as those plans use, and rows grow steeply with the columns.
So column after column is probed, and the duals of each probe rule out its like as well.

The LP has rows for some working clients only, which keeps a probe to a few milliseconds.
"""

import math
from dataclasses import dataclass, fields, replace
from itertools import islice

import numpy as np

from msrdc_tab.base.arrays import Bools, Ints, firsts, offsets, spans
from msrdc_tab.duals.cuts import Cuts
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.pricing import affordable
from msrdc_tab.duals.relaxation import Relaxation
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import PENALTY, Pool, Taken
from msrdc_tab.problem.presolve import without_implied
from msrdc_tab.problem.problem import Problem
from msrdc_tab.problem.working import missed

_PROBES, _GROWTH = 24, 1.3
"""The probes of the first round, and the factor on them in each further one."""
_STALL = 0.9
"""Rounds go on while two of them shrink the pool to this share, and cuts while one does."""
_FEW = 200
"""A pass over so few columns takes no longer than its fixed costs."""
_COMPARED = 3_000_000
"""Clients are compared once the columns have no more entries than this over all of them."""
_TEACHERS = 4
"""In a round, so many probes may each name clients that their shares miss."""


@dataclass(frozen=True, eq=False)
class Narrowed:
    """The columns that plans within the pool's target may use, and duals that hold for those."""

    pool: Pool
    """Its clients are all clients, but its columns list only the working ones that they cover."""
    duals: Duals


def narrowed(problem: Problem, duals: Duals, target: float) -> Narrowed:
    """The duals must hold for every ball, and some plan must be within the target."""
    balls, clients = _listed(problem, duals, target), problem.clients
    working = np.union1d(duals.clients[duals.values > 0], clients[:1])
    cuts, counts = Cuts.none(problem.instance.network.size), [math.inf, math.inf]
    is_possible, probes = np.zeros(len(balls), np.bool_), float(_PROBES)
    while True:
        pool = _pool(problem, balls, working, target)
        lp = Relaxation(problem, pool, cuts.renamed(pool.heirs, len(working)), duals.per_ball)
        _cut(lp)
        wanted = missed(problem, working, *pool.support(lp.shares))
        if lp.alive.sum() > _FEW:
            wanted = np.union1d(wanted, _probe(problem, lp, is_possible, int(probes)))
        duals, cuts = lp.duals, lp.duals.cuts.renamed(working, len(pool.heirs))
        kept = np.flatnonzero(lp.alive)
        kept = kept[_are_needed(problem, _some(balls, kept))]
        counts.append(len(kept))
        is_exhausted = not (len(wanted) or len(_doubtful(lp, is_possible)))
        if is_exhausted or counts[-1] <= _FEW or counts[-1] > _STALL * counts[-3]:
            break
        balls, is_possible = _some(balls, kept), is_possible[kept]
        working, probes = np.union1d(working, wanted), _GROWTH * probes
        del lp  # The next one can then have its memory.
    columns = replace(pool.columns, reduced=lp.reduced)[kept]
    cuts = duals.cuts.renamed(clients.searchsorted(working), len(clients))
    duals = replace(duals, clients=clients, values=duals.of(clients), cuts=cuts)
    return Narrowed(replace(pool, clients=clients, columns=columns), duals)


def _cut(lp: Relaxation) -> None:
    """As in the search, the work left for a pass is the columns times the room that they have."""
    before = math.inf
    while (work := lp.duals.room(lp.pool.target) * lp.alive.sum()) < _STALL * before:
        lp.cut()
        before = work


def _doubtful(lp: Relaxation, is_possible: Bools) -> Ints:
    """The columns worth a probe. That of a ball also judges the larger ones at its centre that
    hold the same working clients."""
    columns = lp.pool.columns
    is_smallest = firsts(columns.centres) | firsts(columns.sizes)
    return np.flatnonzero(is_smallest & lp.alive & ~is_possible)


def _probe(problem: Problem, lp: Relaxation, is_possible: Bools, count: int) -> Ints:
    """Probes columns from all over the pool, and marks those that the LP can afford. Returns
    clients that should join the working ones, since the LP affords a column only without them."""
    working, wanted = lp.pool.clients, list[Ints]()
    order = np.random.default_rng(0).permutation(_doubtful(lp, is_possible))
    doubtful = (column for column in order if lp.alive[column] and not is_possible[column])
    for column in islice(doubtful, count):
        lp.force(column)
        if not lp.alive[column]:
            continue
        is_teacher = len(wanted) < _TEACHERS
        if is_teacher and len(new := missed(problem, working, *lp.pool.support(lp.shares))):
            wanted.append(new)
        else:
            is_possible |= lp.shares > 0.99
    lp.solve()
    return np.concatenate([working[:0], *wanted])


def _are_needed(problem: Problem, balls: Balls) -> Bools:
    """Marks all balls but those that are larger than any plan needs them to be.

    A client is *implied* if it lies in every column that holds some other one. A ball that adds
    only such clients to the next smaller one at its centre can shrink to that.
    """
    if (balls.stop - balls.first).sum() > _COMPARED:
        return np.ones(len(balls), np.bool_)
    pool = _pool(problem, balls, problem.clients, math.inf)
    essential = without_implied(pool, problem.limits).clients
    sizes = _pool(problem, balls, essential, math.inf).columns.sizes
    return (sizes > 0) & (firsts(balls.first) | firsts(sizes))


def _listed(problem: Problem, duals: Duals, target: float) -> Balls:
    """The penalties, and the balls for which the duals leave room, by centre and then radius."""
    clients, optional, room = problem.clients, problem.optional, duals.room(target)
    each, places = np.arange(len(optional)), clients.searchsorted(optional)
    fines = optional, np.full(len(each), PENALTY), problem.penalties[optional]
    parts, values = [Balls(*fines, places, each, each + 1)], duals.of(clients)
    entries = len(places)
    for balls in affordable(problem, clients, duals, target):
        reduced = duals.reduced(balls.centres, problem.uses[balls.centres], balls.profits(values))
        part = _some(balls, reduced <= room)
        parts.append(replace(part, first=part.first + entries, stop=part.stop + entries))
        entries += len(part.members)
    problem.limits.check(40 * entries)
    names = [field.name for field in fields(Balls)]
    balls = Balls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))
    return _some(balls, np.lexsort((balls.radii, balls.centres)))


def _some(balls: Balls, some: Bools | Ints) -> Balls:
    """Some of the balls, with no more of the lists of clients than they need."""
    first, stop = balls.first[some], balls.stop[some]
    starts = np.flatnonzero(firsts(first))
    lengths = np.maximum.reduceat(stop, starts) - first[starts]
    members = balls.members[spans(first[starts], lengths)]
    moved = np.repeat(offsets(lengths)[:-1], np.diff(starts, append=len(first)))
    own = balls.centres[some], balls.radii[some], balls.costs[some]
    return Balls(*own, members, moved, moved + stop - first)


def _pool(problem: Problem, balls: Balls, working: Ints, target: float) -> Pool:
    """All of the balls as columns, over the working clients."""
    everyone = np.arange(problem.instance.network.size)
    heirs = np.full(len(everyone), -1)
    heirs[working] = np.arange(len(working))
    place = heirs[problem.clients][balls.members]
    before = np.append(0, np.cumsum(place >= 0))
    first, stop = before[balls.first], before[balls.stop]
    problem.limits.check(24 * int((stop - first).sum()))
    own = replace(balls, members=place[place >= 0], first=first, stop=stop)
    columns = own.columns(np.arange(len(own)), problem.uses, len(working))
    columns = replace(columns, uses=columns.uses * (balls.radii != PENALTY))
    return Pool(target, problem.k, working, columns, heirs, everyone, Taken())
