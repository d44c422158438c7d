"""An instance from files and options, as the commands and the batch runner state it."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from msrdc_tab.base.errors import InputError, listing, naming, warn
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.geo.graphs import doubt_unit, located_network
from msrdc_tab.geo.lists import Stated, name_of, on_network
from msrdc_tab.geo.straight import between_points
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.model.ball_costs import Cost, MaxRadius, largest_radius
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.penalties import Penalty, checked_penalty
from msrdc_tab.readers.files import AnyPath
from msrdc_tab.readers.vertices import Listed

Source = AnyPath | Any
"""A file, or what a file would hold as a Python object."""


def load_instance(
    graph: Source,
    k: int | None = None,
    *,
    alpha: float = 1,
    fixed: float = 0,
    scale: float = 1,
    clients: Source | None = None,
    facilities: Source | None = None,
    existing: Source | None = None,
    max_radius: float | None = None,
    penalty: float | None = None,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    hops: bool = False,
    undirected: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    matrix: str | None = None,
    client_column: str | None = None,
    facility_column: str | None = None,
    penalty_column: str | None = None,
    travel: Travel | None = None,
    nodes: Source | None = None,
    points: bool = False,
) -> Instance:
    """The instance that `msrdc-tab solve` makes of these options. See docs/planning.md.

    In place of any file there may be a frame of polars, pandas or GeoPandas; in place of the graph
    anything that `Instance` takes; and in place of a list of vertices their labels.

    Columns of the facilities' or existing facilities' file override the cost and largest radius,
    and the clients' `penalty_column` overrides `penalty`. With `weight` None it is detected.

    Raises:
        InputError: With the file, the line and the cause.

    Warns:
        InputWarning: If a file could be read in several ways.
    """
    given = {"clients": clients, "facilities": facilities, "existing": existing}
    tables = {role: table for role, table in given.items() if table is not None}
    usual = Power(alpha, fixed, scale)
    flags = {"alpha": alpha, "fixed": fixed, "scale": scale}
    reach = largest_radius(max_radius, "max_radius")
    stated = Stated(
        Reading(source, target, weight, hops, undirected, decimal, encoding, matrix, travel),
        client_column,
        facility_column,
        penalty_column,
        None if penalty is None else checked_penalty(penalty, "penalty"),
        flags | {"max_radius": reach},
    )
    _check_columns(stated, {*tables, *(["points"] if points else [])})
    if not points:
        network, listed = on_network(located_network(graph, nodes, stated.reading), tables, stated)
    elif nodes is None:
        network, listed = between_points(graph, tables, stated)
    else:
        raise InputError("with --points there is no graph whose vertices --nodes could place")
    doubt_unit(network, reach)
    if any(table.by_name for table in listed.values()):
        network, listed = _renamed(network, listed)
    if listed:
        origins = {role: table.origin for role, table in listed.items()}
        network = replace(network, origin={**network.origin, **origins})
    sites, standing = listed.get("facilities"), listed.get("existing", Listed([]))
    own = _own_terms([standing] if sites is None else [sites, standing])

    cost: Cost = usual
    radius: MaxRadius = max_radius
    if own:
        default = (
            network.labels if network.sites is None else [network.labels[v] for v in network.sites]
        )
        everyone = [*(default if sites is None else sites.labels), *standing.labels]
        radii = {f: terms.pop("max_radius") for f, terms in own.items() if "max_radius" in terms}
        if radii:
            radius = {f: radii.get(f, max_radius) for f in everyone}
        if any(own.values()):
            cost = {f: Power(**flags | own[f]) if own.get(f) else usual for f in everyone}
    penalties: Penalty = penalty
    if "clients" in listed and "penalty" in listed["clients"].terms:
        penalties, doubt = _penalties(listed["clients"], stated.penalty, penalty_column)
        if doubt:
            with naming(name_of(clients, "clients")):
                warn(f"{doubt}: give --penalty for such cells, or write inf to confirm it")
            network = replace(network, origin={**network.origin, "required": doubt})
    instance = Instance(
        network,
        k,
        listed["clients"].labels if "clients" in listed else None,
        None if sites is None else sites.labels,
        cost,
        max_radius=radius,
        existing=standing.labels or None,
        penalty=penalties,
    )
    is_anywhere = facilities is None and (points or network.sites is None)
    if k is None and is_anywhere and not own and not fixed and (alpha or not scale):
        warn(
            "with no -k and no opening cost, each client can get its own facility for nothing: "
            "to find the fewest facilities, give --scale 0 --fixed 1"
        )
    return instance


def _check_columns(stated: Stated, tables: set[str]) -> None:
    """Refuses the name of a column if none of the tables that could have it is given."""
    owners = {
        "client": (stated.client_column, ["clients"]),
        "facility": (stated.facility_column, ["facilities", "existing"]),
        "penalty": (stated.penalty_column, ["clients", "points"]),
    }
    for kind, (name, roles) in owners.items():
        if not isinstance(name, str | None):
            raise InputError(f"--{kind}-column is {shown(name)}: give a name as text")
        if name is not None and tables.isdisjoint(roles):
            files = " or ".join(f"--{role}" for role in roles)
            raise InputError(f"--{kind}-column names a column of the file {files}: give that too")


def _penalties(
    clients: Listed, usual: float | None, column: str | None
) -> tuple[dict[Hashable, float], str | None]:
    """The sum of each client's cells, and in words those that must be covered for an empty one.

    An empty cell takes the usual penalty, if there is one.
    """
    default = math.inf if usual is None else usual
    sums = dict.fromkeys(clients.labels, 0.0)
    cells = list(zip(clients.labels, clients.terms["penalty"], strict=True))
    for label, value in cells:
        sums[label] += default if value is None else value
    empty = list(dict.fromkeys(label for label, value in cells if value is None))
    if usual is not None or not empty:
        return sums, None
    return sums, f"{column!r} is empty for client {listing(empty, 5)}, which must then be covered"


def _renamed(network: Network, listed: dict[str, Listed]) -> tuple[Network, dict[str, Listed]]:
    """The same with the vertices' names as labels, so that results speak as the user's lists do."""
    names = network.other_labels or network.labels
    return replace(network, labels=names, other_labels=None), {
        role: replace(table, labels=[names[network.index[label]] for label in table.labels])
        for role, table in listed.items()
    }


def _own_terms(tables: list[Listed]) -> dict[Hashable, dict[str, float]]:
    """What the tables say of each facility. They must agree."""
    own: dict[Hashable, dict[str, float]] = {}
    for table in tables:
        for term, values in table.terms.items():
            for label, value in zip(table.labels, values, strict=True):
                if value is not None and own.setdefault(label, {}).setdefault(term, value) != value:
                    raise InputError(
                        f"{term} of facility {label!r} is {own[label][term]:g} in --facilities "
                        f"but {value:g} in --existing: keep one"
                    )
    return own
