"""A state as the user's `Result`, after checking its solution against the original graph."""

import math

import numpy as np
import polars as pl

from msrdc_tab.bounds.problem import Problem, Solution
from msrdc_tab.model.arrays import Floats, Ints
from msrdc_tab.model.result import Result, Stats, Status
from msrdc_tab.search.state import State


def make_result(state: State, status: Status, reason: str | None) -> Result:
    problem, run = state.problem, state.run
    network, watch = problem.instance.network, problem.watch
    nothing = problem.clients[:0]
    centres, radii, clients, owner, distance = nothing, np.zeros(0), nothing, nothing, np.zeros(0)
    with watch.phase("check"):
        if state.best is not None:
            centres, radii = _with_existing(problem, state.best)
            clients, (owner, distance) = problem.clients, _assign(problem, centres, radii)
        radii, distance = radii / problem.metric.scale, distance / problem.metric.scale
        costs = problem.instance.tariff(centres, radii)
        cost = None if state.best is None else math.fsum(costs)
        if cost is not None and not (cost < math.inf and problem.uses[centres].sum() <= problem.k):
            raise AssertionError("internal error: the solution breaks k or a largest radius")
        balls = pl.DataFrame(
            [network.column("facility", centres), pl.Series("radius", radii), pl.Series("cost", costs)]
        )
        assignment = pl.DataFrame(
            [
                network.column("client", clients),
                network.column("facility", owner),
                pl.Series("distance", distance),
            ]
        )
    lower = state.lower + problem.base_cost
    if cost is not None:
        lower = cost if status == "optimal" else min(lower, cost)
    stats = Stats(run.width, run.passes, run.rows, watch.seconds())
    return Result(status, cost, lower, reason, balls, assignment, stats)


def _with_existing(problem: Problem, solution: Solution) -> tuple[Ints, Floats]:
    centres = np.union1d(solution.centres, problem.instance.existing)
    radii = np.zeros(len(centres))
    radii[np.searchsorted(centres, solution.centres)] = solution.radii
    return centres, radii


def _assign(problem: Problem, centres: Ints, radii: Floats) -> tuple[Ints, Floats]:
    """Each client's facility, the one whose ball holds it most deeply, and its distance.

    This is a fresh search on all edges of the network, which shares no distances with the
    solver, and so it checks the solution.
    """
    depth, owner = (found[problem.clients] for found in problem.metric.nearest(centres, radii))
    if (depth > 0).any():
        raise AssertionError("internal error: the solution leaves a client uncovered")
    return owner.astype(np.int64), depth + radii[np.searchsorted(centres, owner)]
