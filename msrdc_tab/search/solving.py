"""From an instance to the state of a new run, and from a state to its result."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import Any

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.base.options import Options
from msrdc_tab.base.paths import user_path
from msrdc_tab.graph.decomposition import Bags
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Progress
from msrdc_tab.problem.problem import Problem
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.report import make_result, prices_of
from msrdc_tab.search.run import OVERRULED, Run
from msrdc_tab.search.state import State


def started(
    instance: Instance, options: Options, progress: Callable[[Progress], None] | None = None
) -> State:
    """The limits count from here."""
    data = indexed(instance)
    problem = Problem.of(data, Limits(options.time_limit, options.memory_limit))
    return State(problem, Run(options, progress=progress, k=data.k), gap=options.gap or 0)


def solved(state: State) -> Result:
    """Searches until the state is settled, or the run is stopped."""
    try:
        stop = state.run.stop_of(lambda: Driver(state.problem, state.run).settle(state))
    except Infeasible as proof:
        return make_result(state, "infeasible", str(proof))
    if stop in (None, OVERRULED) and state.is_proved:
        return make_result(state, "optimal", None)
    return make_result(state, "limit", stop or f"the gap of {100 * state.gap:.6g}% was reached")


def given(state: State, decomposition: Any) -> Bags | None:
    network = state.problem.instance.network
    return (
        None
        if decomposition is None
        else check_decomposition(network, tree_of(network, decomposition))
    )


def tree_of(network: Network, decomposition: Any) -> Any:
    """The user's decomposition as networkx has it. It may also be a .td file, or an earlier run's
    tables or their export."""
    if isinstance(decomposition, str | PathLike):
        from msrdc_tab.reading.formats.td import read_decomposition
        from msrdc_tab.tables import read_tables

        is_export = user_path(decomposition).is_dir()
        decomposition = (
            read_tables(decomposition) if is_export else read_decomposition(decomposition, network)
        )
    return (
        decomposition.decomposition() if hasattr(decomposition, "decomposition") else decomposition
    )


def with_prices(result: Result, state: State) -> Result:
    """The result with the root's duals. They have no rows if the search has needed none."""
    if (duals := state.duals) is None:
        return replace(result, prices=prices_of(state))
    facility = state.problem.instance.network.column("facility", duals.sites)
    rebates = pl.DataFrame([facility, pl.Series("rebate", duals.rebates, pl.Float64)])
    return replace(result, prices=prices_of(state), ball_price=duals.per_ball, rebates=rebates)


def refuse_if_rounded_away(state: State, result: Result) -> None:
    """Refuses an instance if rounding, and no limit, has left it without a solution."""
    if result.cost is None and state.incumbent is not None and state.is_settled:
        raise InputError(result.reason)
