"""Where the page and the pictures draw each vertex of a network and each node of a tree.

Points are complex numbers here, which makes turning and scaling a multiplication.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import spsolve

from msrdc_tab.base.arrays import LARGEST, Bools, Floats, Ints
from msrdc_tab.base.network import Network
from msrdc_tab.graph.edges import Edges

Points = NDArray[np.complexfloating]

_TERMS = 400_000
"""About how many pairs of a vertex and a pivot the layout looks at in one round."""


def positions(network: Network) -> Floats:
    """An (x, y) for every vertex. Known coordinates are kept, and otherwise the distances."""
    given = np.full((network.size, 2), np.nan) if network.positions is None else network.positions
    known = np.isfinite(given[:, 0]) & np.isfinite(given[:, 1])
    if known.all():
        return given
    edges = _drawable(network)
    points = _by_distances(edges)
    if known.any():
        points = _pinned(points, _as_points(given[known]), known, edges)
    return np.column_stack([points.real, points.imag])


def tree_positions(parent: Ints) -> Floats:
    """Leaves side by side, and each other node above its larger child. Children come first."""
    above, count = parent.tolist(), len(parent)
    size, leaves, offset, heaviest = [1] * count, [0] * count, [0] * count, [-1] * count
    for node, up in enumerate(above[:-1]):
        offset[node] = leaves[up]
        leaves[up] += leaves[node] or 1
        size[up] += size[node]
        if heaviest[up] < 0 or size[node] > size[heaviest[up]]:
            heaviest[up] = node
    x, y = [0] * count, [0] * count
    for node in reversed(range(count - 1)):
        x[node], y[node] = x[above[node]] + offset[node], y[above[node]] - 1
    for node, child in enumerate(heaviest):
        if child >= 0:
            x[node] = x[child]
    return np.column_stack([x, y]).astype(np.float64)


def _drawable(network: Network) -> Edges:
    """The network in one piece, with no edge too short or too long to see."""
    positive = network.weights[network.weights > 0]
    with np.errstate(over="ignore"):
        usual = min(np.median(positive), LARGEST) if len(positive) else 1
        lengths = np.clip(network.weights / usual, 0.3, 30)
    edges = Edges(network.size, network.tails, network.heads, lengths)
    component = connected_components(edges.matrix, directed=False)[1]
    heads = np.unique(component, return_index=True)[1]
    if len(heads) == 1:
        return edges
    depth = dijkstra(edges.matrix, indices=heads, min_only=True)
    hub = np.full(len(heads) - 1, np.argmax(np.where(component == 0, depth, -1)))
    links = np.full(len(hub), 2 + depth.max() / 2)
    ends = np.append(edges.tails, hub), np.append(edges.heads, heads[1:])
    return Edges(network.size, *ends, np.append(lengths, links))


def _by_distances(edges: Edges) -> Points:
    """Classical scaling on distances to a few pivots, then stress majorisation on those
    distances and the edges. In a small graph every vertex is a pivot."""
    size = edges.size
    if size < 3:
        return np.arange(size, dtype=np.complex128)
    pivots, far = _pivots(edges.matrix, min(size, max(16, _TERMS // size)))
    points = _scaled(far[:: max(1, len(far) // 24)])
    points *= far.sum() / np.abs(points - points[pivots, None]).sum()
    # Vertices that the pivots cannot tell apart must start apart.
    points += _as_points(np.random.default_rng(0).normal(0, 0.3, (size, 2)))

    # A pivot speaks for the vertices nearest to it.
    share = np.bincount(far.argmin(axis=0), minlength=len(pivots))[:, None]
    weight = (np.minimum(share, 1 + far) * (far > 0) / np.maximum(far, 0.1) ** 2).astype(np.float32)
    push, near = weight * far.astype(np.float32), edges.matrix.tocoo()
    total = weight.sum(axis=0) + np.bincount(near.row, near.data**-2.0, size)
    for _ in range(int(np.clip(100 * _TERMS // far.size, 30, 100))):
        rough = points.astype(np.complex64)
        apart = rough - rough[pivots, None]
        wish = (rough[pivots, None] * weight + apart * (push / (np.abs(apart) + 1e-6))).sum(axis=0)
        step = points[near.row] - points[near.col]
        pull = (points[near.col] + step * (near.data / (np.abs(step) + 1e-6))) * near.data**-2.0
        sums = np.bincount(near.row, pull.real, size) + 1j * np.bincount(near.row, pull.imag, size)
        points += 0.9 * ((wish + sums) / total - points)
    return points


def _scaled(far: Floats) -> Points:
    """The two main axes of the squared distances to some pivots, centred both ways."""
    squares = far**2 - (far**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    return _as_points(squares.T @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9) ** 0.25)


def _as_points(xy: Floats) -> Points:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def _pivots(matrix: csr_array, count: int) -> tuple[Ints, Floats]:
    """Vertices far from each other, and their distances to all."""
    size = matrix.shape[0]
    if count == size:
        return np.arange(size), dijkstra(matrix)
    pivots, far, nearest = np.zeros(count, np.int64), np.empty((count, size)), np.full(size, np.inf)
    for place in range(count):
        pivots[place] = nearest.argmax()
        far[place] = dijkstra(matrix, indices=pivots[place])
        nearest = np.minimum(nearest, far[place])
    return pivots, far


def _pinned(points: Points, targets: Points, known: Bools, edges: Edges) -> Points:
    """Turns and scales a layout onto the known points, and spreads what is still off along
    the edges, so that a vertex without coordinates lands among its neighbours."""
    fits = []
    for side in (points, points.conj()):
        side = side - side[known].mean()
        turn = np.vdot(side[known], targets) / max(np.vdot(side[known], side[known]).real, 1e-12)
        fits.append(side * (turn or 1) + targets.mean())
    points = min(fits, key=lambda fit: float(np.abs(fit[known] - targets).sum()))
    links = edges.matrix.sign()
    springs = csr_array(diags_array(links.sum(axis=1)) - links)
    free, fixed = np.flatnonzero(~known), np.flatnonzero(known)
    strain = springs[free][:, fixed] @ (points[fixed] - targets)
    shift = spsolve(springs[free][:, free], np.column_stack([strain.real, strain.imag]))
    points[free] += _as_points(shift.reshape(-1, 2))
    points[fixed] = targets
    return np.asarray(points)
