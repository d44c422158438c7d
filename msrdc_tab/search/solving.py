"""From an instance to the state of a new run, and from a state to its result."""

from collections.abc import Callable

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.options import Options
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Progress
from msrdc_tab.problem.problem import Problem
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.report import make_result
from msrdc_tab.search.run import Run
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
    if stop is None and state.is_proved:
        return make_result(state, "optimal", None)
    return make_result(state, "limit", stop or f"the gap of {100 * state.gap:.6g}% was reached")


def refuse_if_rounded_away(state: State, result: Result) -> None:
    """Refuses an instance if rounding, and no limit, has left it without a solution."""
    if result.cost is None and state.incumbent is not None and state.is_settled:
        raise InputError(result.reason)
