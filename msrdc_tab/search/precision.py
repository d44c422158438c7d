"""What is done about weights that no power of ten turns into whole numbers."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Stopped
from msrdc_tab.graph.edges import Edges
from msrdc_tab.heuristics.clusters import clustered, spread
from msrdc_tab.heuristics.repair import repaired
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.state import State


def sharpened(state: State) -> State:
    """A start on a finer metric, if very long edges have crowded out the digits of short ones.

    Once a solution is known, an edge that no cheaper ball can cross may be shortened.
    """
    with suppress(Stopped):
        while state.problem.metric.is_coarse and (finer := _finer(state.problem)):
            state = replace(state, problem=finer[0], incumbent=finer[1])
    return state


def _finer(problem: Problem) -> tuple[Problem, Solution] | None:
    instance, sites = problem.instance, problem.facilities
    if not (len(problem.clients) and len(sites)):
        return None
    found = clustered(problem, spread(problem, problem.k))
    if found is None or not len(found.centres):
        return None
    # Rounding took less than one unit from each edge of a path.
    radii = (found.radii + instance.network.size) / problem.metric.scale
    budget = instance.costs(found.centres, radii).sum() + problem.base_cost
    budget += found.cost if len(problem.optional) else 0
    ceiling, longest = float(radii.max()), instance.network.weights.max()
    while instance.costs(sites, np.full(len(sites), ceiling)).min() <= budget:
        if (ceiling := 2 * ceiling) >= longest:
            return None
    finer = Problem.of(instance, problem.limits, ceiling)
    if finer.metric.scale <= problem.metric.scale:
        return None
    start = repaired(finer, found.centres, np.floor(radii * finer.metric.scale))
    return None if start is None else (finer, start)


def true_lengths(
    problem: Problem, centres: Ints, radii: Floats, clients: Ints, owner: Ints, distance: Floats
) -> tuple[Floats, Floats]:
    """The radii, and each vertex's distance to its owner, on the weights as they were given."""
    network, radii, distance = problem.instance.network, radii.copy(), distance.copy()
    own = owner[network.tails] == owner[network.heads]
    cells = Edges(network.size, network.tails[own], network.heads[own], network.weights[own])
    true = dijkstra(cells.matrix, indices=centres[owner[centres] == centres], min_only=True)
    ball = np.searchsorted(centres, owner[clients])
    grown = radii.copy()
    np.maximum.at(grown, ball, true[clients])
    # Where the last digit would tip a cost over a step, the tie counts as inside the ball.
    before, after = (problem.instance.costs(centres, r) for r in (radii, grown))
    smooth = np.isfinite(after) & ((after <= before * (1 + 1e-6)) | (grown > radii * (1 + 1e-9)))
    radii[smooth] = grown[smooth]
    distance[clients] = np.minimum(true[clients], radii[ball])
    return radii, distance
