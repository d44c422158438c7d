"""What it costs to leave a client uncovered."""

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, as_float
from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network

Penalty = float | Mapping[Any, float] | None


def penalties_of(network: Network, clients: Ints, penalty: Penalty) -> Floats | None:
    """Checks the user's penalties, and gives them as `Indexed.penalties`."""
    if penalty is None:
        return None
    penalties = np.full(network.size, np.inf)
    if isinstance(penalty, Mapping):
        vertices = network.vertices(penalty, "penalty")
        if len(strangers := np.unique(vertices[~np.isin(vertices, clients)])):
            raise InputError(
                f"penalty has a value for vertex {listing(network.names(strangers))}, which is "
                "no client: add it to clients, or leave it out of penalty"
            )
        penalties[vertices] = [
            value
            if type(value) is float and value >= 0
            else checked_penalty(value, f"penalty of client {label!r}")
            for label, value in penalty.items()
        ]
    else:
        penalties[clients] = checked_penalty(penalty, "penalty")
    finite = penalties[penalties < np.inf].tolist()
    if sum(finite) == math.inf:
        raise InputError(
            "the sum of the penalties is too large for a float: "
            "give infinity for a client that must be covered"
        )
    return penalties if finite else None


def checked_penalty(value: object, name: str) -> float:
    """One penalty as a float. `name` says whose it is in an error."""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and as_float(value) >= 0:
        return as_float(value)
    # The NaN of a Series or array has become None by now.
    found = "missing (NaN or None)" if value is None else repr(value)
    raise InputError(
        f"{name} is {found}: give a number of at least 0, "
        "or infinity for a client that must be covered"
    )
