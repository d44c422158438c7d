"""Random instances in the form that the solver works on."""

import math
import os

import numpy as np

from msrdc_tab.base.limits import Limits
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.listing import pool_of
from msrdc_tab.duals.pricing import balls_at
from msrdc_tab.model.instance import indexed
from msrdc_tab.problem.problem import Problem
from tests.oracles import by_milp, random_case, with_penalties

SEEDS = range(int(os.environ.get("MSRDC_SEEDS", "24")))


def solvable_case(seed, penalties=False):
    while True:
        case = random_case(seed, 6, 18, 5, family=seed % 2)
        case = with_penalties(case, seed) if penalties else case
        if case.clients and case.facilities and (optimum := by_milp(case)) is not None:
            return case, optimum
        seed += 1_000_003


def problem_of(case):
    return Problem.of(indexed(case.instance()), Limits())


def every_ball(problem):
    sites = problem.sites.usable
    return list(balls_at(problem, sites, problem.sites.reach[sites], problem.clients))


def whole_pool(problem, target=math.inf):
    clients, nothing = problem.clients, problem.clients[:0]
    duals = Duals.of_clients(clients, np.zeros(len(clients)), nothing, np.zeros(0), nothing, 0)
    return pool_of(problem, every_ball(problem), clients, duals, (target, target), math.inf)
