"""Setting up a pass: a graph, its decomposition, its levels and its balls."""

import numpy as np

from msrdc_tab.base.arrays import Ints, firsts, ranks
from msrdc_tab.dp.levels import Levels, reach_of
from msrdc_tab.dp.subproblem import Balls, Subproblem
from msrdc_tab.graph.decomposition import Bags, decompose
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.given import contracted
from msrdc_tab.graph.nice import make_nice
from msrdc_tab.graph.paths import along_paths
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.problem.pool import Pool
from msrdc_tab.problem.problem import Problem
from msrdc_tab.search.run import Run

_LOW = 24
"""Tables that people read have the width of a tree network, unless more bags than this would
then lie above each other."""


def whole(problem: Problem, run: Run) -> Subproblem:
    """The whole graph, with every client and every ball that is allowed."""
    edges, limits = problem.metric.edges, problem.limits
    forest = run.given or decompose(edges, limits, low=False)
    tree = make_nice(forest, edges.size, limits, fused=run.recorder is None)
    levels = Levels(edges, problem.clients, np.full(edges.size, np.inf), limits)
    sites = problem.facilities if problem.k > 0 else problem.instance.existing
    limits.check(128 * int(levels.top[sites].sum()))
    centre = np.repeat(sites, levels.top[sites])
    level, cost = ranks(centre) + 1, np.empty(len(centre))
    for block in limits.blocks(len(centre), 4):
        cost[block] = problem.cost(centre[block], levels.distance(centre[block], level[block]))
    optional, allowed = problem.optional, cost < np.inf
    before = np.searchsorted(centre[allowed], optional)
    balls = Balls(
        np.insert(centre[allowed], before, optional),
        np.insert(level[allowed], before, 0),
        np.insert(cost[allowed], before, problem.penalties[optional]),
        np.insert(problem.uses[centre[allowed]], before, 0),
        np.zeros(allowed.sum() + len(optional)),
    )
    return Subproblem(np.arange(edges.size), problem.clients, tree, levels, balls, problem.k)


def of_pool(problem: Problem, run: Run, pool: Pool, tries: int) -> tuple[Subproblem, Edges]:
    """The graph that a pool's balls and clients need, with levels only as far as a ball reaches."""
    limits, columns = problem.limits, pool.columns
    vertices, edges, forest = _shrunk(problem, run, pool, tries)
    tree = make_nice(forest, edges.size, limits, fused=run.recorder is None)
    clients, centre = (np.searchsorted(vertices, v) for v in (pool.clients, columns.centres))
    levels = Levels(edges, clients, reach_of(edges, centre, columns.radii), limits)
    level = levels.within(centre, columns.radii)
    balls = Balls(centre, level, columns.costs, columns.uses, columns.reduced)
    return Subproblem(vertices, clients, tree, levels, balls, pool.k), edges


def _shrunk(problem: Problem, run: Run, pool: Pool, tries: int) -> tuple[Ints, Edges, Bags]:
    """The vertices that stay, the graph on them, and its decomposition."""
    network, limits, columns = problem.metric.edges, problem.limits, pool.columns
    shown = problem.instance.existing if run.recorder else pool.clients[:0]
    needed = np.concatenate([pool.clients, columns.centres, shown])
    shrunk = shrink(network, needed, limits)
    vertices, edges = shrunk.kept, shrunk.edges
    if run.given:
        return vertices, edges, contracted(run.given, shrunk.images(network.size))
    if not run.recorder:
        # Edges that no ball needs only add width. Without them other distances grow, though, so
        # they stay when the tables are to be read.
        largest = firsts(columns.centres[::-1])[::-1]
        centres, clients = (
            np.searchsorted(vertices, v) for v in (columns.centres[largest], pool.clients)
        )
        edges = along_paths(edges, centres, columns.radii[largest], clients, limits)
        shrunk = shrink(edges, np.searchsorted(vertices, needed), limits)
        vertices, edges = vertices[shrunk.kept], shrunk.edges
    forest = decompose(edges, limits, low=True, tries=tries)
    if run.recorder and forest.width > forest.graph_width:
        narrow = decompose(edges, limits, low=False)
        forest = narrow if narrow.height <= _LOW else forest
    return vertices, edges, forest
