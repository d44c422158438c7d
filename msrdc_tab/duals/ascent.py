"""Duals for all clients at once, by the volume algorithm of Barahona and Anbil.

Where balls are small, each step reads every list once, and some dozens of steps come within a few
percent of the LP. The simplex method would need a pivot for each client before it proved anything.
"""

from collections.abc import Callable, Iterator

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, spans
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem

Point = tuple[Duals, Floats]
_FIRST_STEP, _LAST_STEP = 0.1, 0.03
"""As shares of a client's value. If even the last gains nothing, the start is as good as any."""
_LONGER, _SHORTER = 1.1, 0.95
"""The factors on the step after a gain and after a loss. Losses are common, so they weigh less."""
_NEWEST = 0.2
"""The weight of a new subgradient in the direction. Alone it would zigzag."""


def ascend(
    problem: Problem, blocks: list[Balls], upper: float, start: Duals | None = None
) -> Iterator[Duals]:
    """Yields ever better duals for these balls. `upper` is the cost of some solution."""
    clients = problem.clients

    def priced(values: Floats) -> Point:
        return _priced(problem, blocks, clients, np.minimum(values, problem.penalties[clients]))

    if start is None:
        # A client is worth the less the more facilities reach it, or the more its edges measure.
        holders = sum(np.bincount(balls.members, minlength=len(clients)) for balls in blocks)
        shapes = [1 / np.maximum(holders, 1), problem.metric.edges.matrix.sum(axis=0)[clients]]
    else:
        shapes, upper = [start.values], start.values.sum()
    scaled = (
        _best_multiple(priced, shape / shape.sum() * upper) for shape in shapes if shape.any()
    )
    best, cover = max(scaled, key=lambda point: point[0].bound, default=None) or priced(shapes[0])
    yield best
    # The direction is a running mean of the subgradients.
    direction, step, first = 1 - cover, _FIRST_STEP, best.values + best.values.mean() / 4
    start = best
    for _ in range(problem.settings.ascent_steps):
        scale = best.values + first
        duals, cover = priced(np.maximum(best.values + step * scale * direction, 0))
        agrees = (scale * direction * (1 - cover)).sum() > 0
        direction += _NEWEST * (1 - cover - direction)
        if duals.bound > best.bound:
            best, step = duals, step * (_LONGER if agrees else 1)
            yield best
        elif (step := step * _SHORTER) < _LAST_STEP and best is start:
            return


def _best_multiple(priced: Callable[[Floats], Point], values: Floats) -> Point:
    """The bound is concave in the factor, so its peak lies below where two tangents meet."""
    low, high, factor, points = (0.0, float(values.sum())), None, 1.0, []
    for _ in range(12):
        points.append(point := priced(factor * values))
        slope = float((values * (1 - point[1]))[point[0].values == factor * values].sum())
        if not slope:
            break
        tangent = point[0].bound - slope * factor, slope
        low, high = (tangent, high) if slope > 0 else (low, tangent)
        factor = 2 * factor if high is None else (high[0] - low[0]) / (low[1] - high[1])
        if high and low[0] + low[1] * factor <= 1.001 * point[0].bound:
            break
    return max(points, key=lambda point: point[0].bound)


def _priced(
    problem: Problem, blocks: list[Balls], clients: Ints, values: Floats
) -> tuple[Duals, Floats]:
    """The duals, and how often each client is covered if the k most profitable balls open."""
    bests = []
    for balls in blocks:
        problem.limits.check()
        bests.append(balls.best(balls.profits(values)))
    sites = np.concatenate(
        [balls.centres[best] for balls, (best, _) in zip(blocks, bests, strict=True)]
    )
    profit = np.concatenate([profit for _, profit in bests])
    duals = Duals.of_clients(clients, values, sites, profit, problem.uses[sites], problem.k)
    # Balls that earn just their price share what is left of k.
    gain = profit - duals.per_ball * problem.uses[sites]
    tied = (gain == 0) & (duals.per_ball > 0)
    spare = problem.k - problem.uses[sites[gain > 0]].sum()
    shares = (gain > 0) + tied * (spare / max(tied.sum(), 1))
    members, weights, start = [], [], 0
    for balls, (best, _) in zip(blocks, bests, strict=True):
        own, start = shares[start : start + len(best)], start + len(best)
        first, stop = balls.first[best[own > 0]], balls.stop[best[own > 0]]
        members.append(balls.members[spans(first, stop - first)])
        weights.append(np.repeat(own[own > 0], stop - first))
    cover = np.bincount(np.concatenate(members), np.concatenate(weights), len(values))
    return duals, cover.astype(np.float64)
