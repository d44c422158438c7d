"""The seeded families, built on arrays so that a million vertices take seconds.

`families` describes each one. All chance comes from `Generator.random`, the plainest use of the
bit stream, as numpy is free to change how its other methods draw.
"""

from numbers import Integral, Real

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network, simple_edges

_MOST_VERTICES = 2**31 - 1
"""scipy's graph routines number vertices in 32 bits."""
_SPACING = 100
"""Random points lie about this far apart, so that rounding a length changes it little."""
_NEIGHBOURS = 8
_LONGEST_LOOP = 8


def tree(n: int, *, max_weight: int = 100, seed: int = 0) -> Network:
    _check_whole("n", n, 1, _MOST_VERTICES)
    rng = _generator(seed)
    children = np.arange(1, n)
    return _weighted(n, _below(rng, children), children, rng, max_weight)


def partial_k_tree(
    n: int, width: int, *, keep: float = 0.7, max_weight: int = 100, seed: int = 0
) -> Network:
    _check_whole("n", n, 1, _MOST_VERTICES)
    _check_whole("width", width, 1, _MOST_VERTICES)
    _check_share("keep", keep)
    rng = _generator(seed)
    width = min(width, n - 1)
    # Row v is the clique that v joins, with -1 for padding among the first vertices.
    cliques = np.full((n, width), -1)
    for vertex in range(1, width + 1):
        cliques[vertex, :vertex] = np.arange(vertex)[::-1]
    later = np.arange(width + 1, n)
    hosts = width + _below(rng, later - width)
    dropped = _below(rng, np.full(len(later), width))
    for vertex, host, place in zip(later.tolist(), hosts.tolist(), dropped.tolist(), strict=True):
        cliques[vertex] = cliques[host]
        cliques[vertex, place] = cliques[host, 0]
        cliques[vertex, 0] = host
    kept = rng.random(cliques.shape) < keep
    kept[:, :1] = True
    heads, places = np.nonzero(kept & (cliques >= 0))
    return _weighted(n, cliques[heads, places], heads, rng, max_weight)


def grid(rows: int, columns: int, *, max_weight: int = 100, seed: int = 0) -> Network:
    _check_whole("rows", rows, 1, _MOST_VERTICES)
    _check_whole("columns", columns, 1, _MOST_VERTICES // rows)
    cells = np.arange(rows * columns).reshape(rows, columns)
    tails = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    heads = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    y, x = np.divmod(cells.ravel(), columns)
    positions = np.column_stack([x, y]).astype(np.float64)
    return _weighted(cells.size, tails, heads, _generator(seed), max_weight, positions)


def spanning_tree(n: int, *, loops: float = 0, seed: int = 0) -> Network:
    _check_whole("n", n, 1, _MOST_VERTICES)
    _check_share("loops", loops)
    rng = _generator(seed)
    points = rng.random((n, 2)) * _SPACING * np.sqrt(n)
    # Numbered strip by strip, near points are near in memory, which halves the time.
    points = points[np.lexsort((points[:, 0], points[:, 1] // (8 * _SPACING)))]
    neighbours = _NEIGHBOURS
    while True:
        tails, heads, lengths = _nearest_pairs(points, neighbours)
        ends = tails.astype(np.int32), heads.astype(np.int32)  # Older scipy takes no others.
        forest = minimum_spanning_tree(coo_array((lengths, ends), (n, n)).tocsr()).tocoo()
        if forest.nnz == n - 1:
            break
        neighbours *= 2
    extra = np.arange(0)
    if loops:
        depths, parents = dijkstra(
            forest, directed=False, indices=[0], unweighted=True, return_predecessors=True
        )
        closing = np.flatnonzero(_closes_short_loop(tails, heads, parents[0], depths[0]))
        extra = closing[np.argsort(rng.random(len(closing)))[: round(loops * n)]]
    edges = simple_edges(
        np.concatenate([forest.row, tails[extra]]),
        np.concatenate([forest.col, heads[extra]]),
        np.ceil(np.concatenate([forest.data, lengths[extra]], dtype=np.float64)),
    )
    return Network(range(n), *edges, positions=points)


def _nearest_pairs(points: Floats, neighbours: int) -> tuple[Ints, Ints, Floats]:
    """The edges from each point to its nearest few."""
    count = min(neighbours + 1, len(points))
    lengths, nearest = KDTree(points, balanced_tree=False).query(points, count)
    tails = np.repeat(np.arange(len(points)), count)
    return simple_edges(tails, np.ravel(nearest), np.asarray(lengths, np.float64).ravel())


def _closes_short_loop(tails: Ints, heads: Ints, parents: Ints, depths: Floats) -> Bools:
    """Marks the pairs that are no edge of the rooted tree, but are few of its edges apart."""
    is_new = (parents[tails] != heads) & (parents[heads] != tails)
    for _ in range(_LONGEST_LOOP - 1):
        tail_climbs = depths[tails] > depths[heads]
        head_climbs = ~tail_climbs & (tails != heads)
        tails = np.where(tail_climbs, parents[tails], tails)
        heads = np.where(head_climbs, parents[heads], heads)
    return np.asarray(is_new & (tails == heads))


def _weighted(
    n: int,
    tails: Ints,
    heads: Ints,
    rng: np.random.Generator,
    max_weight: int,
    positions: Floats | None = None,
) -> Network:
    _check_whole("max_weight", max_weight, 1, 2**53)
    weights = _below(rng, np.full(len(tails), max_weight)).astype(np.float64) + 1
    return Network(range(n), *simple_edges(tails, heads, weights), positions=positions)


def _below(rng: np.random.Generator, limits: Ints) -> Ints:
    """A whole number from 0 to limit - 1 for each limit."""
    return (rng.random(len(limits)) * limits).astype(np.int64)


def _generator(seed: int) -> np.random.Generator:
    _check_whole("seed", seed, 0, 2**128)
    return np.random.Generator(np.random.PCG64(seed))


def _check_whole(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}: give a whole number of at least {least}")
    if int(value) > most:
        raise InputError(f"{name} is {value!r}: give at most {most:,}")


def _check_share(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {value!r}: give a share from 0 to 1")
