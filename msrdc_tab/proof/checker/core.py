"""The cost of a plan and a lower bound, in exact arithmetic, with the standard library alone.

Any *rows* with values of at least 0 prove a bound. A row is a set S of clients. If a cover's balls
hold t1, t2, ... of them, then t1 + t2 + ... >= |S|. That stays true if each term and |S| are halved
and rounded up, so a ball *counts* t / 2 and a cover at least |S| / 2, both rounded up. A row *with
k* first takes 1 from each new ball's t, and k from |S|. A row of one client just says "cover it".

A ball's *profit* is the sum of count times value over all rows, less its cost. So a cover costs at
least what the rows are due, less its balls' profits. It needs only one ball at a site, and has at
most k new sites. The best profits of the best k sites therefore give a bound for all covers.

A ball that falls too far short of those profits is in no cover below the *target*. It is struck
out, and the next round of rows faces only the balls that are left.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, MutableSequence
from fractions import Fraction
from functools import lru_cache
from heapq import heappop, heappush, nlargest
from itertools import accumulate, chain, count
from math import ceil, floor, inf, lcm
from operator import sub
from typing import NamedTuple

Cost = Callable[[Fraction], Fraction | None]
"""What a ball of some radius costs, or None if it is not allowed. It never decreases."""
Arcs = dict[int, list[tuple[int, int]]]

FINE = 2**40
"""Values are rounded down to this many parts of the unit of cost."""


class Task(NamedTuple):
    arcs: list[tuple[int, int, Fraction]]
    """Tail, head and length, turned so that distances run from a facility to a client."""
    clients: dict[int, Fraction | None]
    """The penalty of each client, or None if it must be covered."""
    facilities: dict[int, Cost]
    existing: set[int]
    k: int


class Row(NamedTuple):
    clients: frozenset[int]
    with_k: bool
    value: Fraction


class Proof(NamedTuple):
    target: Fraction | None
    """The bound that is claimed. None claims that there is no cover at all."""
    denominator: int
    """Costs are rounded down to whole multiples of 1 / this, so the bound may be rounded up."""
    values: dict[int, Fraction]
    """The first round, whose rows are single clients."""
    rounds: list[list[Row]]


class Site(NamedTuple):
    """A facility, or the penalty of a client: a ball that holds that client alone."""

    vertex: int
    is_penalty: bool
    is_new: bool


def unit_of(task: Task) -> Fraction:
    return Fraction(1, lcm(*{length.denominator for _, _, length in task.arcs}))


class Roads:
    """Shortest paths, with lengths as whole numbers of `unit`."""

    def __init__(self, task: Task) -> None:
        self.unit, self.total = unit_of(task), 0
        self.leaving: Arcs = defaultdict(list)
        self.entering: Arcs = defaultdict(list)
        for tail, head, length in task.arcs:
            whole = length.numerator * self.unit.denominator // length.denominator
            self.leaving[tail].append((head, whole))
            self.entering[head].append((tail, whole))
            self.total += whole

    def ball(self, centre: int, radius: Fraction) -> dict[int, int]:
        return distances(self.leaving, centre, floor(radius / self.unit))

    def furthest(self, is_within: Callable[[int], bool]) -> int:
        """The last distance that passes a test, by bisection. No path is longer than all arcs."""
        far = 0
        for bit in reversed(range(self.total.bit_length())):
            if far + 2**bit <= self.total and is_within(far + 2**bit):
                far += 2**bit
        return far


def distances(arcs: Arcs, source: int, reach: int) -> dict[int, int]:
    """Dijkstra's algorithm: the vertices within reach of the source, and how far each is."""
    best, queue, beyond = {source: 0}, [(0, source)], reach + 1
    while queue:
        far, vertex = heappop(queue)
        if far == best[vertex]:
            for neighbour, length in arcs[vertex]:
                if (further := far + length) < best.get(neighbour, beyond):
                    best[neighbour] = further
                    heappush(queue, (further, neighbour))
    return best


def cost_of(task: Task, roads: Roads, plan: dict[int, Fraction]) -> Fraction | None:
    """The cost of a radius for each open facility, or None if that breaks a rule."""
    plan = dict.fromkeys(task.existing, Fraction(0)) | plan
    if len(plan) > task.k or any(f not in task.facilities or r < 0 for f, r in plan.items()):
        return None
    covered = set(chain.from_iterable(roads.ball(f, r) for f, r in plan.items()))
    costs = [task.facilities[f](r) for f, r in plan.items()]
    costs += [penalty for client, penalty in task.clients.items() if client not in covered]
    return None if None in costs else sum(filter(None, costs), Fraction(0))


def bound_of(task: Task, roads: Roads, proof: Proof) -> Fraction | float:
    """No cover costs less than this, whatever the proof holds. Infinite if there is none."""
    k = min(task.k - len(task.existing), len(task.clients))  # More balls than clients never help.
    if k < 0:
        return inf
    # Without a target every allowed ball is free, so a bound above 0 leaves no cover.
    scale = 0 if proof.target is None else max(proof.denominator, 1)
    target = FINE * (1 if proof.target is None else ceil(proof.target * scale))
    per_value = FINE * max(scale, 1)

    def whole(cost: Fraction | None) -> int:
        return target if cost is None else FINE * floor(cost * scale)

    def is_sound(clients: Iterable[int], value: Fraction) -> bool:
        return value > 0 and all(client in task.clients for client in clients)

    values = {c: floor(y * per_value) for c, y in proof.values.items() if is_sound([c], y)}
    rounds = [[row for row in rows if is_sound(row.clients, row.value)] for rows in proof.rounds]
    named = sorted(set(values).union(*(row.clients for rows in rounds for row in rows)))
    base = sum(whole(task.facilities[f](Fraction(0))) for f in task.existing)
    menus = _menus(task, roads, named, whole, target)
    values = dict.fromkeys(named, 0) | values

    def profits(near: list[int], sizes: dict[int, int]) -> Iterator[int]:
        earned = [0, *accumulate(map(values.__getitem__, near))]
        return map(sub, map(earned.__getitem__, sizes.values()), sizes)

    best = {site: max(profits(near, sizes), default=0) for site, near, sizes in menus()}
    bound, needed = _weigh(base + sum(values.values()), best, k, target)

    # Of balls that hold the same named clients, and use as much of k, only the cheapest matters.
    balls: dict[tuple[frozenset[int], bool], tuple[int, Site]] = {}
    for site, near, sizes in menus() if rounds else ():
        for (cost, size), profit in zip(sizes.items(), profits(near, sizes), strict=True):
            if profit >= needed[site]:
                kind = frozenset(near[:size]), site.is_new
                balls[kind] = min(balls.get(kind, (cost, site)), (cost, site))

    for rows in rounds:
        worth, rows_of = [floor(row.value * per_value) for row in rows], defaultdict(list)
        for i, row in enumerate(rows):
            for client in row.clients:
                rows_of[client].append(i)
        due = sum(worth[i] * _half(len(row.clients) - k * row.with_k) for i, row in enumerate(rows))
        gain, best = {}, {}
        for (clients, is_new), (cost, site) in balls.items():
            held = Counter(chain.from_iterable(map(rows_of.__getitem__, clients)))
            earned = sum(worth[i] * _half(t - is_new * rows[i].with_k) for i, t in held.items())
            gain[clients, is_new] = earned - cost
            best[site] = max(best.get(site, 0), earned - cost)
        proved, needed = _weigh(base + due, best, k, target)
        balls = {kind: ball for kind, ball in balls.items() if gain[kind] >= needed[ball[1]]}
        bound = max(bound, proved)

    units = max(ceil(Fraction(min(bound, target), FINE)), 0)
    return Fraction(units, scale) if scale else inf if units else Fraction(0)


def _half(number: int) -> int:
    return (number + 1) // 2


def _weigh(due: int, best: dict[Site, int], k: int, target: int) -> tuple[int, dict[Site, int]]:
    """The bound, given each site's best profit; and the least profit that a ball at each site needs
    to be in a cover below the target. It displaces its own site's best, or else the k-th best."""
    best = {site: max(profit, 0) for site, profit in best.items()}
    top = nlargest(k, (profit for site, profit in best.items() if site.is_new))
    bound = due - sum(top) - sum(profit for site, profit in best.items() if not site.is_new)
    price, room = top[-1] if 0 < k == len(top) else 0, target - FINE - bound
    return bound, {site: max(profit, price * site.is_new) - room for site, profit in best.items()}


def _menus(
    task: Task, roads: Roads, named: list[int], whole: Callable[[Fraction | None], int], target: int
) -> Callable[[], Iterator[tuple[Site, list[int], dict[int, int]]]]:
    """Lists each site with the named clients, nearest first, and how many of them each cost buys.

    Other clients earn nothing, and a ball that alone costs the target is in no cover below it.
    An existing facility has paid for radius 0 already.
    """

    def on_distances(cost: Cost) -> Callable[[int], int]:
        return lru_cache(2**18)(lambda far: whole(cost(far * roads.unit)))

    costs = {cost: on_distances(cost) for cost in set(task.facilities.values())}
    reach = roads.furthest(lambda far: any(g(far) < target for g in costs.values()))

    # To spare memory, a distance and a client's place in `named` share one number.
    n, may_open = len(named), task.facilities if task.k > len(task.existing) else task.existing
    found: dict[int, MutableSequence[int]]
    found = {f: array("q") if (reach + 1) * n < 2**63 else [] for f in may_open}
    for place, client in enumerate(named):
        for vertex, far in distances(roads.entering, client, reach).items():
            if vertex in found:
                found[vertex].append(far * n + place)

    def menus() -> Iterator[tuple[Site, list[int], dict[int, int]]]:
        for f, pairs in found.items():
            g, is_new, pairs = costs[task.facilities[f]], f not in task.existing, sorted(pairs)
            paid, sizes = 0 if is_new else g(0), zip([g(pair // n) for pair in pairs], count(1))
            near = [named[pair % n] for pair in pairs]
            yield Site(f, False, is_new), near, {c - paid: size for c, size in sizes if c < target}
        for client in named:
            if (penalty := whole(task.clients[client])) < target:
                yield Site(client, True, False), [client], {penalty: 1}

    return menus
