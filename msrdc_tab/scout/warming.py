"""Run this after installing, so that the first scout need not compile its local search."""

import numpy as np

from msrdc_tab.base.limits import Limits
from msrdc_tab.heuristics.local.annealing import Annealing
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.heuristics.local.weighting import Weighting
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.problem.problem import Problem


def warm() -> None:
    problem = Problem.of(indexed(Instance([(0, 1, 1), (1, 2, 1)], 3)), Limits())
    terrain = Terrain.of(problem, problem.solution(np.arange(3), np.ones(3)))
    for search in Annealing, Weighting:
        list(search(terrain, terrain.problem(), np.ones(3)).run(np.ones(3), 0.001))


if __name__ == "__main__":
    warm()
