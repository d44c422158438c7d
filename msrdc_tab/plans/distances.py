"""How far a plan's open facilities are from everyone, on the lengths as the user gave them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import LARGEST, Bools, Floats, Ints, pieces
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.graph.areas import searched
from msrdc_tab.graph.edges import Edges
from msrdc_tab.graph.units import Units
from msrdc_tab.model.instance import Indexed
from msrdc_tab.problem.problem import Problem
from msrdc_tab.result import Result


class Distances:
    """Searches from some centres. An answer names a centre by its place among the centres, or by
    -1 if there is none."""

    def __init__(self, network: Network, centres: Ints) -> None:
        self._centres, self._edges = centres, Edges.of(network)
        self._place = np.full(network.size + 1, -1)
        self._place[centres] = np.arange(len(centres))
        lengths = network.weights if network.ways is None else network.ways[network.ways < np.inf]
        unit = Units.of(lengths, network.size, np.inf).tiers[0]
        # In whole units, 0.1 + 0.2 is within 0.3. Lengths that have no such unit stay floats.
        with np.errstate(over="ignore"):
            self._unit = unit if unit.step == 1 and unit.holds(lengths) else None
        self._edges = self._edges.mapped(self._whole)

    def nearest(self) -> tuple[Floats, Ints]:
        """For each vertex, the distance from the nearest centre, and that centre."""
        return self._search(self._centres, np.inf)

    def nearest_covering(self, radii: Floats, vertices: Ints) -> tuple[Floats, Ints]:
        """For some distinct vertices, the same among the centres whose radius reaches them.

        Mostly that is the nearest of all, and only the other vertices need a search of their own.
        """
        far, ball = self._search(self._centres, radii.max(initial=0))
        far, ball = far[vertices], ball[vertices]
        missed = np.flatnonzero((ball >= 0) & (far > np.append(radii, 0)[ball]))
        far[missed], ball[missed] = np.inf, -1
        if not len(missed):
            return far, ball
        reach, limits = self._whole(radii), Limits(memory_limit=np.inf)
        for balls, named, block in searched(
            self._edges, self._centres, reach, vertices[missed], limits
        ):
            block = np.where(block <= reach[balls, None], block, np.inf)
            own, places = self._given(block.min(axis=0)), missed[named]
            is_nearer = own < far[places]
            far[places[is_nearer]] = own[is_nearer]
            ball[places[is_nearer]] = balls[block.argmin(axis=0)[is_nearer]]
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
        return self._given(far), self._place[np.maximum(source, -1)]

    def _given(self, lengths: Floats) -> Floats:
        return lengths if self._unit is None else self._unit.given(lengths)

    def _whole(self, lengths: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return lengths if self._unit is None else self._unit.multiples(lengths)


class TableDistances:
    """The same for a table of distances, which may have millions. It needs no search."""

    def __init__(self, network: Network, centres: Ints) -> None:
        self._network, self._centres = network, centres

    def nearest(self) -> tuple[Floats, Ints]:
        everyone = np.arange(self._network.size)
        return self.nearest_covering(np.full(len(self._centres), LARGEST), everyone)

    def nearest_covering(self, radii: Floats, vertices: Ints) -> tuple[Floats, Ints]:
        far, ball = np.full(self._network.size, np.inf), np.full(self._network.size, -1)
        for balls, reached, lengths in self._pairs(radii):
            np.minimum.at(far, reached, lengths)
            is_nearest = lengths == far[reached]
            ball[reached[is_nearest]] = balls[is_nearest]
        return far[vertices], ball[vertices]

    def has_other(self, vertices: Ints, balls: Ints, radii: Floats) -> Bools:
        given, found = np.full(self._network.size, -1), np.zeros(self._network.size, np.bool_)
        given[vertices] = balls
        for holders, reached, _ in self._pairs(radii):
            found[reached[holders != given[reached]]] = True
        return found[vertices]

    def _pairs(self, radii: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Each ball with each vertex within its radius and their distance, some at a time."""
        network, balls = self._network, np.arange(len(self._centres))
        yield balls, self._centres, np.zeros(len(balls))
        place, reach = np.full(network.size, -1), np.full(network.size, -1.0)
        place[self._centres], reach[self._centres] = balls, np.minimum(radii, LARGEST)
        ends = network.tails, network.heads
        for some in pieces(len(network.tails)):
            for lengths, (start, end) in zip(network.outward, (ends, ends[::-1]), strict=True):
                within = np.flatnonzero(lengths[some] <= reach[start[some]])
                yield place[start[some][within]], end[some][within], lengths[some][within]


def distances_from(network: Network, centres: Ints) -> Distances | TableDistances:
    return (TableDistances if network.has_sides else Distances)(network, centres)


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


def served_by_nearest(problem: Problem, result: Result) -> Result:
    """The result with each covered client at the nearest facility that covers it."""
    if result.balls.height < 2:
        return result
    network, served = problem.instance.network, result.assignment
    centres = network.vertices(result.balls["facility"], "facilities")
    clients = network.vertices(served["client"], "clients")
    radii = result.balls["radius"].to_numpy()
    if (known := problem.metric.at_hand(centres, clients)) is None:
        far, ball = distances_from(network, centres).nearest_covering(radii, clients)
    else:
        known[known > radii[:, None]] = np.inf
        far, ball = known.min(axis=0), known.argmin(axis=0)
    distance = served["distance"].to_numpy()
    moves = far < distance * (1 - 1e-14)  # More than the noise of adding floats.
    if not moves.any():
        return result
    owner = np.where(moves, centres[ball], network.vertices(served["facility"], "facilities"))
    columns = [
        served["client"],
        network.column("facility", owner),
        pl.Series("distance", np.where(moves, far, distance)),
    ]
    return replace(result, assignment=pl.DataFrame(columns))
