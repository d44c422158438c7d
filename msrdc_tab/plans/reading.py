"""A plan, in whatever form the user holds it."""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from os import PathLike
from typing import Any

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.base.paths import user_path
from msrdc_tab.inputs.columns import plain
from msrdc_tab.inputs.keyed import label_list
from msrdc_tab.inputs.table import as_table
from msrdc_tab.model.outcome import Outcome
from msrdc_tab.readers.vertices import VertexLists

Plan = dict[int, float | None]
"""The radius of each open site, or None for one that serves the clients nearest to it."""


def plan_of(network: Network, given: Any) -> Plan:
    """From a result, a frame, a mapping, a collection of sites or of pairs, or a file."""
    if isinstance(given, str | PathLike):
        given = read_plan(network, given)
    labels, radii = _columns(network, given.balls if isinstance(given, Outcome) else given)
    plan: Plan = {}
    sites = network.vertices(labels, "facilities").tolist()
    for site, label, number in zip(sites, labels, radii, strict=True):
        # Of two balls at one site, the larger holds the other.
        both = [r for r in (plan.get(site), _radius(number, label)) if r is not None]
        plan[site] = max(both, default=None)
    return plan


def read_plan(
    network: Network,
    path: str | PathLike[str],
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[tuple[Hashable, float | None]]:
    """The sites and radii in a file, or in the balls.csv of a folder."""
    file = user_path(path)
    file = file / "balls.csv" if file.is_dir() else file
    listed = VertexLists(network, decimal, encoding).read(file, "plan")
    radii = listed.terms.get("radius", [None] * len(listed.labels))
    return list(zip(listed.labels, radii, strict=True))


def _columns(network: Network, given: Any) -> tuple[list[Hashable], list[Any]]:
    if isinstance(given, Mapping):
        return list(given), list(given.values())
    if (table := as_table(given)) and len(table.names) > 1:
        names = [plain(name) for name in table.names]
        if "facility" not in names:
            raise InputError(
                f"the plan has the columns {listing(table.names)}: call the one with the sites "
                "'facility', and the one with their radii, if any, 'radius'"
            )
        labels = table.column(names.index("facility")).to_list()
        if "radius" in names:
            return labels, table.column(names.index("radius")).to_list()
        return labels, [None] * len(labels)
    if not (table or isinstance(given, Iterable)):
        raise InputError(f"the plan is {given!r}: give a result's balls, or a list of sites")
    rows = [_row(network, item) for item in label_list(network, given, "facilities")]
    return [label for label, _ in rows], [radius for _, radius in rows]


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
