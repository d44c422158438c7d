"""Random instances in the form that the bounds work on."""

import os

from msrdc_tab.base.limits import Limits
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem
from tests.oracles import by_milp, random_case

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "48")))


def solvable_case(seed):
    while True:
        case = random_case(seed, 6, 18, 5, family=seed % 2)
        if case.clients and (optimum := by_milp(case)) is not None:
            return case, optimum
        seed += 1_000_003


def problem_of(case):
    data, limits = indexed(case.instance()), Limits()
    return Problem(data, Metric(data.network, limits), limits, 0).with_k(case.k)
