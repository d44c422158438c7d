"""From points to the nearest vertices, by great-circle distance."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, warn
from msrdc_tab.base.network import Network
from msrdc_tab.geo.nodes import vertex_degrees
from msrdc_tab.geo.points import Points
from msrdc_tab.geo.sphere import in_space
from msrdc_tab.inputs.geo import kilometres

FAR = 1000
"""A point is far from the network at so many metres. Half a long edge at its vertex is added,
since the point may lie beside that edge."""
_SAMPLE = 200


def snap(network: Network, points: Points, role: str) -> tuple[Ints, Floats]:
    """The vertex nearest to each point, and the metres to it.

    In a network of two sides it is on that of `role`: "clients", "facilities" or "existing".
    """
    from scipy.spatial import KDTree

    places = vertex_degrees(network)
    if places is None:
        raise InputError(
            "it has coordinates and no column of vertices, but the graph has no coordinates to "
            "snap it to: give them with --nodes"
        )
    known = np.flatnonzero(np.isfinite(places).all(axis=1))
    side = network.terminals if role == "clients" else network.sites
    if network.ids is not None and side is not None:
        known = np.intersect1d(known, side)
    if not len(known):
        raise InputError(f"none of the graph's {role} has coordinates: give them with --nodes")
    # A tree whose cells are not shrunk to their points is much faster for points far outside.
    tree = KDTree(in_space(places[known]), balanced_tree=False, compact_nodes=False)

    def nearest(degrees: Floats) -> tuple[Ints, Floats]:
        vertices = known[np.asarray(tree.query(in_space(degrees))[1])]
        return vertices, 1000 * kilometres(degrees, places[vertices])

    if sample := len(points) and points.degrees[:: len(points) // _SAMPLE + 1].tolist():
        given, swapped = (np.median(nearest(np.array(sample)[:, ::way])[1]) for way in (1, -1))
        if given > 20 * max(swapped, FAR):
            raise InputError(
                f"longitude and latitude look swapped, here or in the graph: the points lie "
                f"{distance_text(given)} from it, but would lie {distance_text(swapped)} from it "
                "the other way round. Exchange the two"
            )
    vertices, metres = nearest(points.degrees)
    far = np.flatnonzero(metres > FAR + _reach(network, places)[vertices])
    if len(far):
        worst = int(far[metres[far].argmax()])
        warn(
            f"{len(far):,} of {len(points):,} points lie far from any street, and "
            f"{points.called(worst)} is {distance_text(metres[worst])} from the nearest vertex. "
            "That way does not count: check the coordinates, or leave such points out"
        )
    return vertices, metres


def _reach(network: Network, places: Floats) -> Floats:
    """Half the longest edge at each vertex, in straight metres."""
    reach = np.zeros(network.size)
    if network.ids is None:
        halves = 500 * kilometres(places[network.tails], places[network.heads])
        for ends in (network.tails, network.heads):
            np.fmax.at(reach, ends, halves)
    return reach


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
