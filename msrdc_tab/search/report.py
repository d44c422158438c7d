"""A state as the user's `Result`, which says "optimal" only if the last check bears that out."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.network import Network
from msrdc_tab.model.outcome import Status
from msrdc_tab.problem.problem import DEAREST
from msrdc_tab.result import Result
from msrdc_tab.search.measure import Measured, measured
from msrdc_tab.search.state import State

MEET = 1e-9
"""On rounded lengths, a cost and a bound meet if they are this close, relatively."""


def make_result(state: State, status: Status, reason: str | None) -> Result:
    """If rounding has made the solution seem better than it is, "optimal" becomes "limit"."""
    with state.problem.limits.phase("check"):
        found = None if state.incumbent is None else measured(state.problem, state.incumbent)
    if status == "infeasible" and (why := state.problem.instance.network.origin.required):
        reason = f"{reason}; {why}"
    return judged(as_result(state, found, status, reason), state)


def as_result(state: State, found: Measured | None, status: Status, reason: str | None) -> Result:
    """The frames of some measured balls, with a lower bound of 0."""
    problem, run = state.problem, state.run
    column, nobody = problem.instance.network.column, problem.clients[:0]
    cost, penalties = None if found is None else found.cost, problem.instance.penalties
    found = found or Measured(
        nobody, np.zeros(0), np.zeros(0), nobody, nobody, np.zeros(0), nobody, 0
    )
    fines = np.full(len(found.left), np.inf) if penalties is None else penalties[found.left]
    balls = [
        column("facility", found.centres),
        pl.Series("radius", found.radii),
        pl.Series("cost", found.costs),
    ]
    served = [
        column("client", found.clients),
        column("facility", found.owner),
        pl.Series("distance", found.distance),
    ]
    unserved = pl.DataFrame([column("client", found.left), pl.Series("penalty", fines)])
    frames = pl.DataFrame(balls), pl.DataFrame(served)
    stats = run.tally.stats(problem.limits.seconds())
    return Result(status, cost, 0, reason, *frames, stats, uncovered=unserved)


def judged(result: Result, state: State) -> Result:
    """The result of the state's incumbent with its bound, and with a status that is true."""
    cost = math.inf if result.cost is None else result.cost
    lower = min(state.lower, state.upper) + state.problem.base_cost
    if state.incumbent is not None and state.is_settled and drift(result, state) > MEET:
        return replace(result, status="limit", lower_bound=lower, reason=_doubt(state))
    return replace(result, lower_bound=cost if result.status == "optimal" else min(lower, cost))


def prices_of(state: State) -> pl.DataFrame:
    """Each client's value in the root's duals. No rows if the search has needed none."""
    duals, clients = state.duals, state.problem.clients
    clients, values = (clients, duals.of(clients)) if duals else (clients[:0], np.zeros(0))
    column = state.problem.instance.network.column
    return pl.DataFrame([column("client", clients), pl.Series("price", values, pl.Float64)])


def drift(result: Result, state: State) -> float:
    """The share of the true cost of the state's incumbent that rounding hid from the search."""
    if state.incumbent is None or result.cost == 0:
        return 0
    return 1 if result.cost is None else 1 - (state.upper + state.problem.base_cost) / result.cost


def _doubt(state: State) -> str:
    """Names the edges that keep the cost and the bound apart."""
    problem = state.problem
    network, loss = problem.instance.network, problem.metric.loss
    ways = problem.metric.given.ways
    lengths = np.where(ways < np.inf, ways, 0).max(axis=0)
    longest = _named(network, np.argsort(-lengths, kind="stable")[:3], lengths)
    if state.upper + problem.base_cost >= DEAREST or not loss.any():
        return (
            "the best solution has a cost or a distance that is too large for a float: use a "
            f"smaller alpha or larger units, or leave out the longest edges ({longest})"
        )
    rounded = _named(network, np.argsort(-loss, kind="stable")[: min(3, (loss > 0).sum())], lengths)
    return (
        f"the answer depends on the last digits of some edges ({rounded}), which cannot be added "
        f"exactly beside the longest ({longest}): round the lengths to fewer digits"
    )


def _named(network: Network, edges: Ints, lengths: Floats) -> str:
    ends = zip(
        network.names(network.tails[edges]), network.names(network.heads[edges]), strict=True
    )
    pairs = zip(ends, lengths[edges].tolist(), strict=True)
    return ", ".join(f"{u!r} to {v!r} of length {length!r}" for (u, v), length in pairs)
