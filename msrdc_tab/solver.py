"""`solve` and `curve`: the wiring."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import polars as pl

from msrdc_tab.base.options import Options
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.outcome import Progress, Prune
from msrdc_tab.plans.start import Start
from msrdc_tab.proof.checker.certificate import writable_file, write_certificate
from msrdc_tab.proof.making import certificate_of
from msrdc_tab.result import Result
from msrdc_tab.search.curve import points_of, settle_all
from msrdc_tab.search.driver import Driver
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.report import prices_of
from msrdc_tab.search.run import Run
from msrdc_tab.search.solving import refuse_if_rounded_away, solved, started
from msrdc_tab.search.state import State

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
    options = Options(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        catch_interrupt=catch_interrupt,
    )
    state = started(instance, options, progress)
    network = state.problem.instance.network
    if decomposition is not None:
        state.run.given = check_decomposition(network, decomposition)
    file = None if certificate is None else writable_file(certificate)
    search: Callable[[State], Result] = solved
    if start is not None:
        search = partial(Start(state.problem.instance, start).improved, solved)
    if keep_tables or tables_dir is not None:
        state, result = _with_tables(state, search, keep_tables, tables_dir)
    else:
        state, result = sharpened(state, search)
        refuse_if_rounded_away(state, result)
    if file is not None:
        write_certificate(certificate_of(state, result, state.run.stop_of), network, file)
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
    options = Options(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        catch_interrupt=catch_interrupt,
    )
    state = started(instance, options, progress)
    problem, run = state.problem, state.run
    states = [State(problem.with_k(k), run) for k in range(1, instance.k + 1)]
    run.stop_of(lambda: settle_all(Driver(problem, run), states, state.gap))
    rows = [
        (k, point.status, point.cost, point.lower_bound)
        for k, point in enumerate(points_of(states, solved), 1)
    ]
    schema = {"k": pl.Int64, "status": pl.String, "cost": pl.Float64, "lower_bound": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def _with_tables(
    state: State, solved: Callable[[State], Result], keep: bool, folder: str | PathLike[str] | None
) -> tuple[State, Result]:
    from msrdc_tab.tables.recording import recording

    problem, run = state.problem, state.run
    if problem.metric.loss.max(initial=0) > _COARSE:  # Tables are filled once, in the best units.
        problem = sharpened(
            State(problem, Run(replace(run.options, prune="bounds")), gap=state.gap), solved
        )[0].problem
        state = replace(state, problem=problem)
    with recording(problem, run.prune, keep=keep, folder=folder) as recorder:
        run.recorder = recorder
        refuse_if_rounded_away(state, result := solved(state))
        return state, replace(result, tables=recorder.finish(result, state.traced))
