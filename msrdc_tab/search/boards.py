"""Setting up a pass: a graph, its decomposition, its levels and its balls."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.bounds.candidates import Candidates
from msrdc_tab.bounds.problem import Problem, Solution
from msrdc_tab.dp.board import Balls, Board
from msrdc_tab.dp.levels import Levels
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.elimination import decompose
from msrdc_tab.graph.given import contracted
from msrdc_tab.graph.nice import make_nice
from msrdc_tab.graph.shrink import shrink
from msrdc_tab.model.arrays import Floats, Ints
from msrdc_tab.model.watch import Watch
from msrdc_tab.search.state import Run


def whole_board(problem: Problem, run: Run) -> Board:
    """The whole graph, with every client and every ball that is allowed."""
    edges, watch, sites = problem.metric.edges, problem.watch, problem.facilities
    forest = run.given or decompose(edges, watch, shallow=False)
    tree = make_nice(forest, edges.size, watch, fused=run.recorder is None)
    levels = Levels(_distances(edges, problem.clients, watch).T, watch)
    watch.check(64 * int(levels.top[sites].sum()))
    site, level = np.nonzero(np.isfinite(levels.distance[sites]))
    centre = sites[site]
    cost = problem.cost(centre, levels.distance[centre, level])
    allowed = np.isfinite(cost)
    centre, level, cost = centre[allowed], level[allowed], cost[allowed]
    balls = Balls(centre, level, cost, problem.uses[centre], np.zeros(len(cost)))
    return Board(np.arange(edges.size), problem.clients, tree, levels, balls, problem.k)


def shrunk_board(problem: Problem, run: Run, pool: Candidates, gap: float) -> tuple[Board, Floats]:
    """The graph that some balls and their clients need; and r - d(f, v) by vertex and ball."""
    edges, watch = problem.metric.edges, problem.watch
    pool = pool.only(np.lexsort((pool.radii, pool.centres)))
    shown = problem.instance.existing if run.recorder else pool.clients[:0]
    shrunk = shrink(edges, np.concatenate([pool.clients, pool.centres, shown]))
    if run.given:
        forest = contracted(run.given, shrunk.images(edges.size))
    else:
        forest = decompose(shrunk.edges, watch, shallow=True)
    tree = make_nice(forest, shrunk.edges.size, watch, fused=run.recorder is None)
    clients = np.searchsorted(shrunk.kept, pool.clients)
    centre = np.searchsorted(shrunk.kept, pool.centres)
    levels = Levels(_distances(shrunk.edges, clients, watch).T, watch)
    level = levels.within(centre, pool.radii)
    balls = Balls(centre, level, pool.costs, problem.uses[pool.centres], pool.reduced)
    sites, site = np.unique(centre, return_inverse=True)
    watch.check(16 * len(pool) * shrunk.edges.size)
    reach = pool.radii - _distances(shrunk.edges, sites, watch).T.take(site, axis=1)
    return Board(shrunk.kept, clients, tree, levels, balls, problem.k, gap), reach


def solution_on(problem: Problem, board: Board, balls: Ints) -> Solution:
    """Some of a board's balls, back in the network."""
    centre = board.balls.centre[balls]
    radii = board.levels.distance[centre, board.balls.level[balls]]
    return problem.solution(board.vertices[centre], radii)


def _distances(edges: Edges, sources: Ints, watch: Watch) -> Floats:
    watch.check(8 * len(sources) * edges.size)
    distances = np.empty((len(sources), edges.size))
    for block in watch.blocks(len(sources), 2 * edges.size):
        distances[block] = dijkstra(edges.matrix, indices=sources[block])
    return distances
