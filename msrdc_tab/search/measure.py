"""The last check: a solution, measured on the lengths and costs as the user gave them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import LARGEST, Floats, Ints
from msrdc_tab.graph.edges import Edges
from msrdc_tab.model.instance import Indexed
from msrdc_tab.problem.problem import Problem, Solution

_NOISE = 1e-14
"""Two sums of floats that agree this closely differ only by the order in which they were added."""


@dataclass(frozen=True, eq=False)
class Measured:
    """The open facilities; the covered clients, each with its facility; and those left out."""

    centres: Ints
    radii: Floats
    costs: Floats
    clients: Ints
    owner: Ints
    distance: Floats
    left: Ints
    cost: float


def measured(problem: Problem, solution: Solution) -> Measured | None:
    """None if the balls only seemed to be a solution because lengths were rounded down, or if a
    distance or the cost is too large for a float.

    The solver says which ball serves each client, and at what distance. A search on the weights
    as given then checks that, and corrects what rounding took away.
    """
    instance, metric, clients = problem.instance, problem.metric, problem.clients
    centres = np.union1d(solution.centres, instance.existing)
    whole = np.zeros(len(centres))
    whole[np.searchsorted(centres, solution.centres)] = solution.radii
    depth, owner = metric.nearest(centres, whole)
    clients = clients[depth[clients] <= 0]
    ball, radii = np.searchsorted(centres, owner[clients]), metric.units.given(whole)
    claimed = metric.units.given(depth[clients] + whole[ball])
    distance = _walked(metric.given, centres, owner)[clients]
    if is_rounded := metric.is_rounded:
        radii, distance = _grown(instance, centres, radii, ball, distance)
    else:  # The solver's sums are the exact ones, so they stand if the floats bear them out.
        distance = np.where(distance * (1 - 1e-10) <= claimed, claimed, distance)
    served = distance <= radii[ball]
    left = np.setdiff1d(problem.clients, clients[served], assume_unique=True)
    costs = instance.costs(centres, radii)
    fines = np.full(len(left), np.inf) if instance.penalties is None else instance.penalties[left]
    are_allowed = np.isin(centres, instance.facilities).all() and np.isfinite(costs).all()
    if len(centres) > instance.k or not are_allowed:
        raise AssertionError("internal error: the balls found break a rule. Please report this")
    if np.isinf(fines).any():
        if is_rounded or np.isinf(distance).any():
            return None
        raise AssertionError("internal error: the balls found miss a client. Please report this")
    parts = np.append(costs, fines)
    if math.fsum(parts / LARGEST) >= 1:
        return None
    clients, cost = clients[served], math.fsum(parts)
    return Measured(centres, radii, costs, clients, owner[clients], distance[served], left, cost)


def _walked(edges: Edges, centres: Ints, owner: Ints) -> Floats:
    """The distance of each vertex from its owner, through vertices with the same owner."""
    sources = centres[owner[centres] == centres]
    return dijkstra(edges.inside(owner).matrix, indices=sources, min_only=True)


def _grown(
    instance: Indexed, centres: Ints, radii: Floats, ball: Ints, distance: Floats
) -> tuple[Floats, Floats]:
    """The radii that hold their clients at these distances, as far as is allowed; and the
    distances, without the noise that would tip one over a largest radius or a step in the cost."""
    radii, distance = radii.copy(), distance.copy()
    beyond = np.flatnonzero((distance > radii[ball]) & (distance < np.inf))
    own, far = centres[ball[beyond]], distance[beyond]
    limit = np.broadcast_to(instance.costs.max_radius, instance.network.size)[own]
    far = np.where(far * (1 - _NOISE) <= limit, np.minimum(far, limit), far)
    is_tipped = instance.costs(own, far) * (1 - 1e-9) > instance.costs(own, far * (1 - _NOISE))
    far[is_tipped] = [float(f"{length:.14g}") for length in far[is_tipped]]
    distance[beyond], allowed = far, instance.costs(own, far) < np.inf
    np.maximum.at(radii, ball[beyond[allowed]], far[allowed])
    return radii, distance
