"""A solution to match even prices: balls cut off the network one by one, from its far end."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.bounds.ladder import Ladder
from msrdc_tab.bounds.prices import Prices
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.heuristics import completed, farthest_first

_TIE = 1e-12


def carved(problem: Problem, prices: Prices, widest: float) -> Solution | None:
    """Each ball covers the farthest client left, at the least cost plus estimated rest.

    The estimate lets the remaining balls share the remaining prices equally. Only the last ball
    looks at radii above `widest`. Once it has looked at every ball about twice, it keeps to radii
    like the latest, and after as many again it gives up.
    """
    clients, between = problem.clients, problem.metric.between
    values = prices.of(clients)
    hull = _cost_of_income(problem, values)
    left = np.argsort(-between(farthest_first(problem, 1), clients)[0], kind="stable")
    balls: list[tuple[int, float]] = []
    effort = allowed = 2 * len(clients) * len(problem.facilities) + 10**7
    while len(left) and (spare := problem.k - len(balls) - 1) >= 0:
        reach = widest if spare else np.inf
        centre, radius, seen = _next_ball(problem, clients[left], values[left], reach, spare, hull)
        balls.append((centre, radius))
        if (effort := effort - seen) < -allowed:
            return None
        if effort < 0:
            widest = min(widest, 1.5 * radius + 1)
        left = left[between(np.array([centre]), clients[left])[0] > radius]
    centres, radii = np.array(balls).reshape(-1, 2).T
    if np.isinf(problem.cost(centres.astype(np.int64), radii)).any():
        return None
    return completed(problem, centres.astype(np.int64), radii)


def _next_ball(
    problem: Problem,
    clients: Ints,
    values: Floats,
    reach: float,
    spare: int,
    hull: tuple[Floats, Floats],
) -> tuple[int, float, int]:
    """The best ball that covers the first of `clients`; or all of them, if none is to `spare`.

    Returns its centre, its radius, and how many balls were looked at.
    """
    away = problem.metric.between(clients[:1], problem.facilities)[0]
    reach = max(reach, away.min())
    sites, away = problem.facilities[away <= reach], away[away <= reach]
    near = problem.metric.between(clients[:1], clients)[0] <= 2 * reach
    options = []
    for block in problem.limits.blocks(len(sites), 16 * int(near.sum())):
        ladder = Ladder.through(problem, sites[block], clients[near])
        rest = values.sum() - np.cumsum(values[near].take(ladder.order), axis=1)
        score = ladder.cost + spare * np.interp(rest / max(spare, 1), *hull)
        score[ladder.radius < (away[block, None] if spare else ladder.radius[:, -1:])] = np.inf
        site, rung = np.unravel_index(_best(score, rest), score.shape)
        options.append(
            (score[site, rung], rest[site, rung], ladder.sites[site], ladder.radius[site, rung])
        )
    score, rest, centres, radii = np.array(options).T
    best = _best(score, rest)
    return int(centres[best]), float(radii[best]), len(sites) * int(near.sum())


def _best(score: Floats, rest: Floats) -> int:
    """The least score. Of balls that tie, the largest leaves the least room for later waste."""
    return int(np.where(score <= score.min() * (1 + _TIE), rest, np.inf).argmin())


def _cost_of_income(problem: Problem, values: Floats) -> tuple[Floats, Floats]:
    """The lower convex hull of the points (y(ball), g(r)), over a sample of the facilities."""
    sample = problem.facilities[:: len(problem.facilities) // 32 + 1]
    ladder = Ladder.through(problem, sample, problem.clients)
    allowed = np.isfinite(ladder.cost)
    incomes, costs = np.cumsum(values.take(ladder.order), axis=1)[allowed], ladder.cost[allowed]
    order = np.lexsort((-incomes, costs))
    hull = [(0.0, 0.0)]
    for x, y in zip(incomes[order].tolist(), costs[order].tolist(), strict=True):
        if x > hull[-1][0]:
            while len(hull) > 1:
                (x0, y0), (x1, y1) = hull[-2:]
                if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                    break
                hull.pop()
            hull.append((x, y))
    # Beyond the largest ball the cost rises steeply.
    incomes, costs = np.array([*hull, (2 * values.sum() + 1, 1e3 * (hull[-1][1] + 1))]).T
    return incomes, costs
