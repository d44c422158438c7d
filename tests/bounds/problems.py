"""Random instances in the form that the bounds work on."""

import os

from msrdc_tab.bounds.problem import Problem
from msrdc_tab.graph.metric import Metric
from msrdc_tab.model.instance import indexed
from msrdc_tab.model.watch import Watch
from tests.oracles import by_milp, random_case

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "48")))


def solvable_case(seed):
    while True:
        case = random_case(seed, 6, 18, 5, family=seed % 2)
        if case.clients and (optimum := by_milp(case)) is not None:
            return case, optimum
        seed += 1_000_003


def problem_of(case):
    data, watch = indexed(case.instance()), Watch()
    return Problem(data, Metric(data.network, watch), watch, 0).with_k(case.k)
