"""A state as the user's `Result`, after checking its solution against the original graph."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.model.outcome import Stats, Status
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.result import Result
from msrdc_tab.search.precision import true_lengths
from msrdc_tab.search.state import State


def make_result(state: State, status: Status, reason: str | None) -> Result:
    problem, run = state.problem, state.run
    column, limits = problem.instance.network.column, problem.limits
    centres = clients = owner = left = problem.clients[:0]
    radii = distance = costs = np.zeros(0)
    cost, lower = None, state.lower + problem.base_cost
    with limits.phase("check"):
        if state.incumbent is not None:
            centres, radii, clients, owner, distance = _checked(problem, state.incumbent)
            costs = problem.instance.costs(centres, radii)
            left = problem.optional[~np.isin(problem.optional, clients)]
            cost = math.fsum(np.append(costs, problem.penalties[left]))
            lower = cost if status == "optimal" else min(lower, cost)
        balls = [column("facility", centres), pl.Series("radius", radii), pl.Series("cost", costs)]
        served = [
            column("client", clients),
            column("facility", owner),
            pl.Series("distance", distance),
        ]
        unserved = [column("client", left), pl.Series("penalty", problem.penalties[left])]
        frames = pl.DataFrame(balls), pl.DataFrame(served)
    stats = Stats(run.width, run.passes, run.rows, limits.seconds())
    return Result(status, cost, lower, reason, *frames, stats, uncovered=pl.DataFrame(unserved))


def points_of(states: list[State]) -> Iterator[tuple[Status, float | None, float]]:
    """The status, cost and lower bound of each k of a curve. Each solution is checked once."""
    costs: dict[Solution | None, float | None] = {}
    for state in states:
        if state.incumbent not in costs:
            costs[state.incumbent] = make_result(state, "limit", None).cost
        cost, lower = costs[state.incumbent], state.lower + state.problem.base_cost
        if cost is None:
            yield "infeasible" if lower == math.inf else "limit", None, lower
        else:
            yield ("optimal", cost, cost) if state.is_proved else ("limit", cost, min(lower, cost))


def _checked(problem: Problem, solution: Solution) -> tuple[Ints, Floats, Ints, Ints, Floats]:
    """The open facilities and their radii; and the covered clients, with the facility of each and
    its distance.

    A client goes to the ball that holds it most deeply. That takes a fresh search on all edges
    of the network, which shares no distances with the solver and so checks its work.
    """
    metric, clients = problem.metric, problem.clients
    centres = np.union1d(solution.centres, problem.instance.existing)
    radii = np.zeros(len(centres))
    radii[np.searchsorted(centres, solution.centres)] = solution.radii
    depth, owner = metric.nearest(centres, radii)
    allowed = np.isfinite(problem.cost(centres, radii)).all()
    are_sites = np.isin(centres, problem.instance.facilities).all()
    if (
        np.isinf(problem.penalties[clients[depth[clients] > 0]]).any()
        or problem.uses[centres].sum() > problem.k
        or not (allowed and are_sites)
    ):
        raise AssertionError("internal error: the solution found is not valid. Please report this")
    clients = clients[depth[clients] <= 0]
    distance = (depth + np.append(radii, 0)[np.searchsorted(centres, owner)]) / metric.scale
    radii /= metric.scale
    if not metric.is_exact and len(clients):
        radii, distance = true_lengths(problem, centres, radii, clients, owner, distance)
    return centres, radii, clients, owner[clients], distance[clients]
