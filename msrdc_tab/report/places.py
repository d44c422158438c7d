"""What reports need to know of places and lengths."""

from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.positions import vertex_degrees
from msrdc_tab.reading.places.nodes import is_located
from msrdc_tab.reading.places.points import id_column
from msrdc_tab.reading.sphere import flattened, in_space, kilometres, middle
from msrdc_tab.reading.tables.series import whole

__all__ = [
    "flattened",
    "id_column",
    "in_space",
    "is_located",
    "is_straight",
    "kilometres",
    "length_name",
    "middle",
    "vertex_degrees",
    "whole",
]


def is_straight(network: Network) -> bool:
    """Whether the edges are straight lines between points that no network joins."""
    return network.origin.is_straight


def length_name(network: Network) -> str | None:
    """The column that the lengths came from, or else "km" or "hops" where that is known."""
    if network.counts_hops:
        return "hops"
    return "km" if network.origin.is_measured else network.origin.length_name
