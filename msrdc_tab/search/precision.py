"""A second try with finer units, where long edges have crowded out the digits of short ones."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from msrdc_tab.problem.problem import Problem
from msrdc_tab.result import Result
from msrdc_tab.search.report import drift
from msrdc_tab.search.state import TOLERANCE, State


def sharpened(state: State, solved: Callable[[State], Result]) -> tuple[State, Result]:
    """Solves, and again for as long as rounding mattered and finer units are to be had."""
    result = solved(state)
    while state.is_settled and drift(result, state) > TOLERANCE:
        if (finer := _finer(state.problem, result.cost)) is None:
            break
        second = State(finer, state.run, lower=min(state.lower, state.upper), gap=state.gap)
        better = solved(second)
        if not second.is_settled and (better.cost or np.inf) >= (result.cost or np.inf):
            return state, replace(result, status="limit", reason=better.reason)
        state, result = second, better
    return state, result


def _finer(problem: Problem, cost: float | None) -> Problem | None:
    """The problem in which the edges that no ball of this cost can cross are equally long."""
    instance, sites = problem.instance, problem.facilities
    lengths = np.unique(problem.metric.given.ways)

    def is_too_long(length: float) -> bool:
        least = instance.costs(sites, np.full(len(sites), length)).min()
        return bool(least == np.inf or (cost is not None and least > cost))

    lengths = lengths[(lengths > 0) & (lengths < np.inf)]
    if (first := bisect_left(lengths, True, key=is_too_long)) == len(lengths):
        return None
    ceiling = float(lengths[first])
    while ceiling > 1e-300 and is_too_long(ceiling / 1000):
        ceiling /= 1000
    finer = replace(Problem.of(instance, problem.limits, ceiling), k=problem.k)
    return finer if finer.metric.scale > problem.metric.scale else None
