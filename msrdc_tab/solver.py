"""`solve` and `curve`: the wiring."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, get_args

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Progress, Prune
from msrdc_tab.plans.start import Start
from msrdc_tab.problem.problem import Problem
from msrdc_tab.proof.checker.certificate import writable_file, write_certificate
from msrdc_tab.proof.making import certificate_of
from msrdc_tab.result import Result
from msrdc_tab.search.curve import points_of, settle_all
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.report import make_result, prices_of
from msrdc_tab.search.state import Run, State

if TYPE_CHECKING:
    import networkx as nx

_COARSE = 1e-6
"""Units are coarse if they have cost some edge this share of its length."""


def solve(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    gap: float | None = None,
    start: Any = None,
    certificate: str | PathLike[str] | None = None,
    decomposition: "nx.Graph[Any] | str | PathLike[str] | None" = None,
    keep_tables: bool = False,
    tables_dir: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> Result:
    """Finds a cheapest cover and proves it optimal, or proves that there is none.

    Args:
        instance: The problem.
        prune: "bounds" drops rows by LP bounds and dominance, and is by far the fastest.
            "dominance" uses no LP and works on the whole graph. "none" keeps every reachable key.
        time_limit: Seconds, after which the best solution so far is returned as "limit".
        memory_limit: Bytes that the run may add to the process; by default half the machine's.
        gap: Stop, as "limit", once the solution is proved this close to the optimum: 0.01 is 1%.
        start: A plan to improve on, in any form that `check` takes.
        certificate: Write the plan and the proof of its bound to this file, for `check`.
        decomposition: A networkx tree of bags or a PACE .td file, in place of the one found.
        keep_tables: Keep the tables, as `result.tables`.
        tables_dir: Write the tables to this folder as they are finished.
        progress: Called with a `Progress` whenever a bound moves or a pass goes on.
        catch_interrupt: Treat Ctrl-C as a limit, rather than raising `KeyboardInterrupt`.

    Raises:
        InputError: If an argument cannot be used, or the cost turns out to decrease.
    """
    problem, run = _prepare(instance, prune, time_limit, memory_limit, gap, progress)
    if decomposition is not None:
        run.given = check_decomposition(problem.instance.network, decomposition)
    file = None if certificate is None else writable_file(certificate)
    solved = partial(_solved, catch_interrupt=catch_interrupt)
    if start is not None:
        solved = partial(Start(problem.instance, start).improved, solved)
    state = State(problem, run, gap=gap or 0)
    if keep_tables or tables_dir is not None:
        state, result = _with_tables(state, solved, keep_tables, tables_dir)
    else:
        state, result = sharpened(state, solved)
        _refuse_if_rounded_away(state, result)
    if file is not None:
        proved = certificate_of(state, result, partial(_stop_of, catch_interrupt=catch_interrupt))
        write_certificate(proved, problem.instance.network, file)
    return replace(result, prices=prices_of(state))


def curve(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    gap: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> pl.DataFrame:
    """The optimum for each k from 1 to the instance's: `k`, `status`, `cost`, `lower_bound`.

    The limits hold for the whole curve. The other arguments are those of `solve`.
    """
    problem, run = _prepare(instance, prune, time_limit, memory_limit, gap, progress)
    states = [State(problem.with_k(k), run) for k in range(1, instance.k + 1)]
    _stop_of(lambda: settle_all(Driver(problem, run), states, gap or 0), catch_interrupt)
    solved = partial(_solved, catch_interrupt=catch_interrupt)
    rows = [
        (k, point.status, point.cost, point.lower_bound)
        for k, point in enumerate(points_of(states, solved), 1)
    ]
    schema = {"k": pl.Int64, "status": pl.String, "cost": pl.Float64, "lower_bound": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def _prepare(
    instance: Instance,
    prune: Prune,
    time_limit: float | None,
    memory_limit: float | None,
    gap: float | None,
    progress: Callable[[Progress], None] | None,
) -> tuple[Problem, Run]:
    if prune not in get_args(Prune):
        raise InputError(f"prune is {prune!r}: choose 'bounds', 'dominance' or 'none'")
    if gap is not None and (isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= gap < 1):
        raise InputError(f"gap is {gap!r}: give a share from 0 to below 1, such as 0.01 for 1%")
    data, limits = indexed(instance), Limits(time_limit, memory_limit)
    problem = Problem.of(data, limits)
    return problem, Run(prune, progress=progress, k=data.k)


def _with_tables(
    state: State, solved: Callable[[State], Result], keep: bool, folder: str | PathLike[str] | None
) -> tuple[State, Result]:
    from msrdc_tab.tables.recording import recording

    problem, run = state.problem, state.run
    if problem.metric.loss.max(initial=0) > _COARSE:  # Tables are filled once, in the best units.
        problem = sharpened(State(problem, Run("bounds"), gap=state.gap), solved)[0].problem
        state = replace(state, problem=problem)
    with recording(problem, run.prune, keep=keep, folder=folder) as recorder:
        run.recorder = recorder
        _refuse_if_rounded_away(state, result := solved(state))
        return state, replace(result, tables=recorder.finish(result, state.traced))


def _solved(state: State, catch_interrupt: bool) -> Result:
    try:
        stop = _stop_of(lambda: Driver(state.problem, state.run).settle(state), catch_interrupt)
    except Infeasible as proof:
        return make_result(state, "infeasible", str(proof))
    if stop is None and state.is_proved:
        return make_result(state, "optimal", None)
    return make_result(state, "limit", stop or f"the gap of {100 * state.gap:.6g}% was reached")


def _refuse_if_rounded_away(state: State, result: Result) -> None:
    """Refuses an instance if rounding, and no limit, has left it without a solution."""
    if result.cost is None and state.incumbent is not None and state.is_settled:
        raise InputError(result.reason)


def _stop_of(work: Callable[[], None], catch_interrupt: bool) -> str | None:
    """Does some work. Returns what stopped it, if anything did."""
    try:
        work()
    except Stopped as limit:
        return str(limit)
    except MemoryError:
        return "the machine ran out of memory"
    except KeyboardInterrupt:
        if not catch_interrupt:
            raise
        return "interrupted"
    return None
