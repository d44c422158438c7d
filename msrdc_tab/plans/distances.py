"""How far a plan's open facilities are from everyone, on the lengths as the user gave them."""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import Bools, Floats, Ints
from msrdc_tab.base.network import Network
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.units import Units
from msrdc_tab.model.instance import Indexed
from msrdc_tab.result import Result


class Distances:
    """Searches from some centres. Each answer is for all vertices, and names a centre by its
    place among the centres, or by -1 if there is none."""

    def __init__(self, network: Network, centres: Ints) -> None:
        self._centres, self._edges = centres, Edges.of(reached_from(network, centres))
        self._place = np.full(network.size + 1, -1)
        self._place[centres] = np.arange(len(centres))
        lengths = self._edges.ways[self._edges.ways < np.inf]
        unit = Units.of(lengths, network.size, np.inf).tiers[0]
        # In whole units, 0.1 + 0.2 is within 0.3. Lengths that have no such unit stay floats.
        with np.errstate(over="ignore"):
            self._unit = unit if unit.step == 1 and unit.holds(lengths) else None
        self._edges = self._edges.mapped(self._whole)

    def nearest(self) -> tuple[Floats, Ints]:
        """The distance from the nearest centre, and that centre."""
        return self._search(self._centres, np.inf)

    def nearest_covering(self, radii: Floats) -> tuple[Floats, Ints]:
        """The same among the centres whose radius reaches the vertex."""
        far, ball = np.full(self._edges.size, np.inf), np.full(self._edges.size, -1)
        for radius in np.unique(radii):
            own, centre = self._search(self._centres[radii == radius], radius)
            nearer = np.flatnonzero(own < far)
            far[nearer], ball[nearer] = own[nearer], centre[nearer]
        return far, ball

    def has_other(self, vertices: Ints, balls: Ints, radii: Floats) -> Bools:
        """For some vertices, whether a ball besides the given one reaches each.

        Any two balls' numbers differ in some bit, so two searches for each bit try all pairs.
        """
        found, numbers = np.zeros(len(vertices), np.bool_), np.arange(len(radii))
        for bit in range(max(len(radii) - 1, 0).bit_length()):
            for side in (0, 1):
                is_reached = self._reached((numbers >> bit) % 2 == side, radii)
                found |= is_reached[vertices] & ((balls >> bit) % 2 != side)
        return found

    def _reached(self, some: Bools, radii: Floats) -> Bools:
        limited, unlimited = some & (radii < np.inf), some & (radii == np.inf)
        beyond = self._edges.nearest(self._centres[limited], self._whole(radii[limited]))[0]
        return (beyond <= 0) | (self._edges.nearest(self._centres[unlimited])[1] >= 0)

    def _search(self, centres: Ints, radius: float) -> tuple[Floats, Ints]:
        limit = float(self._whole(np.array(radius)))
        far, _, source = dijkstra(
            self._edges.matrix,
            indices=centres,
            min_only=True,
            return_predecessors=True,
            limit=limit,
        )
        far = far if self._unit is None else self._unit.given(far)
        return far, self._place[np.maximum(source, -1)]

    def _whole(self, lengths: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return lengths if self._unit is None else self._unit.multiples(lengths)


def reached_from(network: Network, centres: Ints) -> Network:
    """The network without the edges at vertices that no arc enters, unless those are centres.
    Of a table of distances, this leaves only the rows of the centres."""
    if network.ways is None:
        return network
    there, back = network.outward < np.inf
    is_entered = np.zeros(network.size, np.bool_)
    for vertices in (centres, network.heads[there], network.tails[back]):
        is_entered[vertices] = True
    kept = np.flatnonzero(is_entered[network.tails] & is_entered[network.heads])
    return replace(
        network,
        tails=network.tails[kept],
        heads=network.heads[kept],
        weights=network.weights[kept],
        ways=network.ways[:, kept],
    )


def largest_radii(data: Indexed, centres: Ints) -> Floats:
    """How far each facility may reach: up to its largest radius, and while its cost is finite."""
    largest = np.broadcast_to(data.costs.max_radius, data.network.size)[centres]
    if data.costs.powers is not None:
        return largest
    lengths = data.network.outward
    with np.errstate(over="ignore"):
        longest = lengths[lengths < np.inf].sum()
    # A bisection over the floats, which are ordered as their bits are.
    low, high = np.zeros(len(centres), np.int64), np.minimum(largest, longest).view(np.int64) + 1
    while (high - low > 1).any():
        middle = low + (high - low) // 2
        is_allowed = data.costs(centres, middle.view(np.float64)) < np.inf
        low, high = np.where(is_allowed, middle, low), np.where(is_allowed, high, middle)
    return low.view(np.float64)


def served_by_nearest(network: Network, result: Result) -> Result:
    """The result with each covered client at the nearest facility that covers it."""
    if result.balls.height < 2:
        return result
    served = result.assignment
    centres = network.vertices(result.balls["facility"], "facilities")
    clients = network.vertices(served["client"], "clients")
    far, ball = Distances(network, centres).nearest_covering(result.balls["radius"].to_numpy())
    distance = served["distance"].to_numpy()
    moves = far[clients] < distance * (1 - 1e-14)  # More than the noise of adding floats.
    if not moves.any():
        return result
    owner = np.where(
        moves, centres[ball[clients]], network.vertices(served["facility"], "facilities")
    )
    columns = [
        served["client"],
        network.column("facility", owner),
        pl.Series("distance", np.where(moves, far[clients], distance)),
    ]
    return replace(result, assignment=pl.DataFrame(columns))
