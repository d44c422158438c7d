"""`solve` and `curve`: the wiring."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.options import Options
from msrdc_tab.base.writing import WriteError
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.outcome import Progress, Prune
from msrdc_tab.plans.distances import served_by_nearest
from msrdc_tab.plans.start import Start
from msrdc_tab.proof.checker.certificate import writable_file, write_certificate
from msrdc_tab.proof.making import certificate_of
from msrdc_tab.result import Result
from msrdc_tab.search.curve import curve_of
from msrdc_tab.search.precision import sharpened
from msrdc_tab.search.run import Run
from msrdc_tab.search.solving import given, refuse_if_rounded_away, solved, started, with_prices
from msrdc_tab.search.state import State

if TYPE_CHECKING:
    import networkx as nx

    from msrdc_tab.tables import Tables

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
    decomposition: "nx.Graph[Any] | Tables | str | PathLike[str] | None" = None,
    keep_tables: bool = False,
    tables_dir: str | PathLike[str] | None = None,
    keep_rows: Callable[[int, pl.DataFrame], Any] | None = None,
    without: Collection[str] = (),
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
            An earlier run's tables, or their folder, stand for that run's.
        keep_tables: Keep the tables, as `result.tables`.
        tables_dir: Write the tables to this folder as they are finished.
        keep_rows: Called with each node and its finished table. It returns a mask of the rows to
            keep, or None for all. The result claims only what the remaining rows prove.
        without: The built-in rules to switch off: "supplier", "bound", "dominance" or "cap".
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
        without=without,
        catch_interrupt=catch_interrupt,
    )
    state = started(instance, options, progress)
    network = state.problem.instance.network
    state.run.given = given(state, decomposition)
    file = None if certificate is None else writable_file(certificate)
    search: Callable[[State], Result] = solved
    if start is not None:
        search = partial(Start(state.problem.instance, start).improved, solved)
    failure = None
    if keep_tables or tables_dir is not None or keep_rows is not None:
        state, result, failure = _with_tables(state, search, keep_tables, tables_dir, keep_rows)
    else:
        state, result = sharpened(state, search)
        refuse_if_rounded_away(state, result)
    if file is not None:
        try:
            write_certificate(certificate_of(state, result, state.run.stop_of), network, file)
        except WriteError as error:
            failure = failure or error
    result = with_prices(served_by_nearest(state.problem, result), state)
    if failure:
        failure.result = result
        raise failure
    return result


def curve(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    gap: float | None = None,
    parts: bool = False,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> pl.DataFrame:
    """The optimum for each k from 1 to the instance's: `k`, `status`, `cost`, `lower_bound`.

    With `parts`, an instance with penalties also gets `ball_cost`, `penalties` and the `share`
    covered. The limits hold for the whole curve. The other arguments are those of `solve`.
    """
    options = Options(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        catch_interrupt=catch_interrupt,
    )
    frame = curve_of(started(instance, options, progress))
    return frame if parts else frame.select("k", "status", "cost", "lower_bound")


def _with_tables(
    state: State,
    search: Callable[[State], Result],
    keep: bool,
    folder: str | PathLike[str] | None,
    keep_rows: Callable[[int, pl.DataFrame], Any] | None,
) -> tuple[State, Result, WriteError | None]:
    """A failure to write the tables comes back beside the result."""
    from msrdc_tab.tables.recording import Recording, draft_in

    if keep_rows is not None and not callable(keep_rows):
        raise InputError(f"keep_rows is {keep_rows!r}: give a function of a node and its table")
    problem, run = state.problem, state.run
    if problem.metric.loss.max(initial=0) > _COARSE:  # Tables are filled once, in the best units.
        quick = Run(replace(run.options, prune="bounds"))
        problem = sharpened(State(problem, quick, gap=state.gap), search)[0].problem
        state = replace(state, problem=problem)
    with draft_in(folder) as draft:
        recording = Recording(problem, run.options, draft, keep=keep, keep_rows=keep_rows)
        run.recorder = recording
        result = search(state)
        refuse_if_rounded_away(state, result)
        if not (keep or draft):
            return state, result, None
        try:
            return state, replace(result, tables=recording.finish(result, state.traced)), None
        except WriteError as failure:
            return state, result, failure
