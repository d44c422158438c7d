"""No network at all: an arc in a straight line from each facility to each client in its reach."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from msrdc_tab.base.arrays import Floats, slices
from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.base.places import Coordinates
from msrdc_tab.geo.sphere import chords, in_space
from msrdc_tab.inputs.geo import kilometres
from msrdc_tab.inputs.sides import two_sided

STRAIGHT = "straight lines, in kilometres"
MAX_PAIRS = 25_000_000
_BLOCK = 500_000
"""So many pairs are Python's numbers at a time."""


def straight_network(
    facilities: Sequence[Hashable],
    sites: Floats,
    radii: Floats,
    clients: Sequence[Hashable],
    homes: Floats,
) -> Network:
    """The pairs of a facility and a client within its radius. `sites` and `homes` are degrees."""
    tree, centres = KDTree(in_space(homes)), in_space(sites)
    reach = chords(radii) + 1e-12  # Rounding must lose no pair. The kilometres decide below.
    counts = np.zeros(len(sites), np.int64)
    for first in range(0, len(sites), 1000):
        some = slice(first, first + 1000)
        counts[some] = tree.query_ball_point(centres[some], reach[some], return_length=True)
        if counts.sum() > MAX_PAIRS:
            raise InputError(_too_many(len(sites), len(homes), float(radii.max())))
    found = []
    for some in slices(counts, _BLOCK):
        lists = tree.query_ball_point(centres[some], reach[some], return_sorted=True)
        heads = np.fromiter(chain.from_iterable(lists), np.int32, counts[some].sum())
        tails = np.repeat(np.arange(len(sites), dtype=np.int32)[some], counts[some])
        lengths = kilometres(sites[tails], homes[heads])
        within = lengths <= radii[tails]
        found.append((tails[within], heads[within], lengths[within]))
    network = two_sided(facilities, clients, *map(np.concatenate, zip(*found, strict=True)))
    degrees = np.vstack([sites, homes])
    return replace(
        network, positions=degrees, coordinates=Coordinates(degrees), origin={"lengths": STRAIGHT}
    )


def _too_many(facilities: int, clients: int, radius: float) -> str:
    pairs = f"{facilities:,} facilities and {clients:,} clients"
    pairs += f" make more than the limit of {MAX_PAIRS:,} pairs"
    if radius == np.inf:
        return f"{pairs}: give --max-radius in kilometres, so that only those within it are kept"
    return f"{pairs} within {radius:g} km: give a smaller --max-radius, or fewer --facilities"
