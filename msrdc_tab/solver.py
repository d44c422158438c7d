"""`solve` and `curve`: the wiring."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, get_args

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.limits import Limits, Stopped
from msrdc_tab.graph.given import check_decomposition
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.model.outcome import Progress, Prune, Status
from msrdc_tab.problem.problem import Problem
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.report import make_result
from msrdc_tab.search.state import Run, State

if TYPE_CHECKING:
    import networkx as nx


def solve(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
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
        decomposition: A networkx tree of bags or a PACE .td file, in place of the one found.
        keep_tables: Keep the tables, as `result.tables`.
        tables_dir: Write the tables to this folder as they are finished.
        progress: Called with a `Progress` whenever a bound moves or a pass starts.
        catch_interrupt: Treat Ctrl-C as a limit, rather than raising `KeyboardInterrupt`.

    Raises:
        InputError: If an argument cannot be used, or the cost turns out to decrease.
    """
    problem, run = _prepare(instance, prune, time_limit, memory_limit, progress)
    if decomposition is not None:
        run.given = check_decomposition(problem.instance.network, decomposition)
    if not keep_tables and tables_dir is None:
        state = sharpened(State(problem, run))
        return make_result(state, *_settle(Driver(state.problem, run), state, catch_interrupt))

    from msrdc_tab.tables.recording import recording

    with recording(problem, prune, keep=keep_tables, folder=tables_dir) as recorder:
        run.recorder, state = recorder, State(problem, run)
        result = make_result(state, *_settle(Driver(problem, run), state, catch_interrupt))
        return replace(result, tables=recorder.finish(result, state.traced))


def curve(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> pl.DataFrame:
    """The optimum for each k from 1 to the instance's: `k`, `status`, `cost`, `lower_bound`.

    The limits hold for the whole curve. The other arguments are those of `solve`.
    """
    problem, run = _prepare(instance, prune, time_limit, memory_limit, progress)
    driver, rows, best, stopped = Driver(problem, run), [], None, False
    last = State(problem, run)
    for k in range(1, instance.k + 1):
        if not stopped and best is not None and len(best.centres) < k - 1 and last.best is None:
            # A facility went unused, so the curve may be flat from here. The last k will tell.
            stopped = _settle(driver, last, catch_interrupt)[0] == "limit"
        state = State(problem.with_k(k), run, best, min(last.lower, last.upper))
        status, reason = ("limit", None) if stopped else _settle(driver, state, catch_interrupt)
        result, best, stopped = make_result(state, status, reason), state.best, status == "limit"
        rows.append((k, result.status, result.cost, result.lower_bound))
    schema = {"k": pl.Int64, "status": pl.String, "cost": pl.Float64, "lower_bound": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def _prepare(
    instance: Instance,
    prune: Prune,
    time_limit: float | None,
    memory_limit: float | None,
    progress: Callable[[Progress], None] | None,
) -> tuple[Problem, Run]:
    if prune not in get_args(Prune):
        raise InputError(f"prune is {prune!r}: choose 'bounds', 'dominance' or 'none'")
    data, limits = indexed(instance), Limits(time_limit, memory_limit)
    problem = Problem(data, Metric(data.network, limits), limits, 0).with_k(data.k)
    return problem, Run(prune, progress=progress)


def _settle(driver: Driver, state: State, catch_interrupt: bool) -> tuple[Status, str | None]:
    try:
        driver.settle(state)
    except Infeasible as proof:
        return "infeasible", str(proof)
    except Stopped as limit:
        return "limit", str(limit)
    except MemoryError:
        return "limit", "the machine ran out of memory"
    except KeyboardInterrupt:
        if not catch_interrupt:
            raise
        return "limit", "interrupted"
    return "optimal", None
