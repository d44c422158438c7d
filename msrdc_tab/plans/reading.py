"""A plan, in whatever form the user holds it."""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from itertools import zip_longest
from numbers import Real
from os import PathLike
from typing import Any

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network
from msrdc_tab.base.paths import user_path
from msrdc_tab.base.writing import recover
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.reading.networks.keyed import label_list
from msrdc_tab.reading.options import Reading, Stated
from msrdc_tab.reading.tables.columns import plain
from msrdc_tab.reading.tables.frames import as_table

Plan = dict[int, float | None]
"""The radius of each open site, or None for one that serves the clients nearest to it."""


def plan_of(network: Network, given: Any) -> Plan:
    """From a result, a frame, a mapping, a collection of sites or of pairs, or a file."""
    rows = list(_rows(network, given.balls if isinstance(given, Outcome) else given))
    plan: Plan = {}
    sites = network.vertices([label for label, _ in rows], "facilities").tolist()
    for site, (label, number) in zip(sites, rows, strict=True):
        # Of two balls at one site, the larger holds the other.
        both = [r for r in (plan.get(site), _radius(number, label)) if r is not None]
        plan[site] = max(both, default=None)
    return plan


def read_plan(
    network: Network,
    source: Any,
    decimal: str | None = None,
    encoding: str | None = None,
    layer: str | None = None,
) -> tuple[list[tuple[Hashable, float | None]], Network]:
    """The sites and radii in a frame, a file, or the balls.csv of a folder; and the network that
    remembers the user's own rows for them."""
    # `solve` should not wait for these.
    from msrdc_tab.reading.members.placing import on_network

    if isinstance(source, str | PathLike) and (folder := user_path(source)).is_dir():
        recover(folder)
        source = folder / "balls.csv"
    stated = Stated(Reading(decimal=decimal, encoding=encoding, layer=layer))
    network, totals = on_network(network, {"plan": source}, stated)
    vertices, terms, _ = totals["plan"]
    labels = [network.labels[vertex] for vertex in vertices.tolist()]
    radii = [None if math.isnan(radius) else radius for radius in terms.get("radius", ())]
    return list(zip_longest(labels, radii)), network


def _rows(network: Network, given: Any) -> Iterable[tuple[Hashable, Any]]:
    if isinstance(given, str | PathLike):
        return read_plan(network, given)[0]
    if isinstance(given, Mapping):
        return given.items()
    if (table := as_table(given)) and len(table.names) > 1:
        names = [plain(name) for name in table.names]
        if "facility" not in names or {"lon", "lat"} <= set(names):
            return read_plan(network, given)[0]
        labels = table.column(names.index("facility")).to_list()
        radii = table.column(names.index("radius")).to_list() if "radius" in names else []
        return zip_longest(labels, radii)
    if not (table or isinstance(given, Iterable)):
        raise InputError(f"the plan is {given!r}: give a result's balls, or a list of sites")
    return [_row(network, item) for item in label_list(network, given, "facilities")]


def _row(network: Network, item: Any) -> tuple[Hashable, Any]:
    """A label may itself be a tuple. Any other is a site and its radius, and perhaps its cost."""
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        return item, None
    is_label = all(isinstance(part, Hashable) for part in item) and tuple(item) in network.index
    return (tuple(item), None) if is_label else (item[0], item[1])


def _radius(value: object, label: Hashable) -> float | None:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, Real | Decimal) and 0 <= float(value) < math.inf:
        return float(value)
    raise InputError(
        f"the radius of site {label!r} is {value!r}: give a finite number of at least 0, "
        "or none to let it serve its nearest clients"
    )
