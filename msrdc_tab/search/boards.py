"""Setting up a pass: a graph, its decomposition, its levels and its balls."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, firsts
from msrdc_tab.bounds.candidates import Candidates
from msrdc_tab.dp.levels import Levels
from msrdc_tab.dp.subproblem import Balls, Subproblem
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.elimination import Bags, decompose
from msrdc_tab.graph.given import contracted
from msrdc_tab.graph.nice import make_nice
from msrdc_tab.graph.paths import along_paths, distances_from
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.problem.problem import Problem
from msrdc_tab.search.state import Run


def whole_board(problem: Problem, run: Run) -> Subproblem:
    """The whole graph, with every client and every ball that is allowed."""
    edges, limits, sites = problem.metric.edges, problem.limits, problem.facilities
    forest = run.given or decompose(edges, limits, shallow=False)
    tree = make_nice(forest, edges.size, limits, fused=run.recorder is None)
    levels = Levels(distances_from(edges, problem.clients, limits).T, limits)
    limits.check(96 * int(levels.top[sites].sum()))
    parts = []
    for block in limits.blocks(len(sites), 4 * len(problem.clients)):
        site, level = np.nonzero(np.isfinite(levels.distance[sites[block]]))
        centre = sites[block][site]
        cost = problem.cost(centre, levels.distance[centre, level])
        parts.append([values[np.isfinite(cost)] for values in (centre, level, cost)])
    centre, level, cost = map(np.concatenate, zip(*parts, strict=True))
    balls = Balls(centre, level, cost, problem.uses[centre], np.zeros(len(cost)))
    return Subproblem(np.arange(edges.size), problem.clients, tree, levels, balls, problem.k)


def shrunk_board(problem: Problem, run: Run, pool: Candidates) -> tuple[Subproblem, Floats]:
    """The graph that some balls and their clients need; and r - d(f, v) by vertex and ball.

    The balls must be sorted by centre and then radius.
    """
    limits = problem.limits
    vertices, edges, forest = _shrunk_graph(problem, run, pool)
    tree = make_nice(forest, edges.size, limits, fused=run.recorder is None)
    clients = np.searchsorted(vertices, pool.clients)
    centre = np.searchsorted(vertices, pool.centres)
    levels = Levels(distances_from(edges, clients, limits).T, limits)
    level = levels.within(centre, pool.radii)
    balls = Balls(centre, level, pool.costs, pool.uses, pool.reduced_costs())
    sites, site = np.unique(centre, return_inverse=True)
    limits.check(16 * len(pool) * edges.size)
    reach = pool.radii - distances_from(edges, sites, limits).T.take(site, axis=1)
    room = pool.prices.room(pool.target)
    return Subproblem(vertices, clients, tree, levels, balls, problem.k, room), reach


def width_of(problem: Problem, run: Run, pool: Candidates) -> int:
    """The width that a pass over these balls would have."""
    with problem.limits.phase("decomposition"):
        in_order = pool.only(np.lexsort((pool.radii, pool.centres)))
        return _shrunk_graph(problem, run, in_order)[2].width


def _shrunk_graph(problem: Problem, run: Run, pool: Candidates) -> tuple[Ints, Edges, Bags]:
    """The vertices that stay, the graph on them, and its decomposition."""
    whole, limits = problem.metric.edges, problem.limits
    shown = problem.instance.existing if run.recorder else pool.clients[:0]
    needed = np.concatenate([pool.clients, pool.centres, shown])
    shrunk = shrink(whole, needed, limits)
    vertices, edges = shrunk.kept, shrunk.edges
    if run.given:
        return vertices, edges, contracted(run.given, shrunk.images(whole.size))
    if not run.recorder:
        # Edges that no ball needs only add width. Without them other distances grow, though, so
        # they stay when the tables are to be read.
        largest = firsts(pool.centres[::-1])[::-1]
        centres, clients = (
            np.searchsorted(vertices, v) for v in (pool.centres[largest], pool.clients)
        )
        edges = along_paths(edges, centres, clients, pool.covers[largest], limits)
        shrunk = shrink(edges, np.searchsorted(vertices, needed), limits)
        vertices, edges = vertices[shrunk.kept], shrunk.edges
    return vertices, edges, decompose(edges, limits, shallow=True)
