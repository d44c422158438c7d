"""An instance from files and options, as the commands and the batch runner state it."""

import math
from collections.abc import Hashable
from dataclasses import replace
from numbers import Integral
from typing import Any

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, naming, shown, warn
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.model.ball_costs import Cost, MaxRadius, largest_radius
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.penalties import Penalty, checked_penalty
from msrdc_tab.reading.graphs import read_network
from msrdc_tab.reading.members.placing import has_points, on_network
from msrdc_tab.reading.members.straight import between_points
from msrdc_tab.reading.members.totals import Totals
from msrdc_tab.reading.networks.positions import with_great_circles
from msrdc_tab.reading.options import Reading, Snap, Snapping, Stated
from msrdc_tab.reading.places.nodes import doubt_unit, with_nodes
from msrdc_tab.reading.places.points import read_points
from msrdc_tab.reading.tables.files import AnyPath
from msrdc_tab.reading.tables.opening import name_of

Given = AnyPath | Any
"""A file, or what a file would hold as a Python object."""


def load_instance(
    graph: Given,
    k: int | None = None,
    *,
    alpha: float = 1,
    fixed: float = 0,
    scale: float = 1,
    clients: Given | None = None,
    facilities: Given | None = None,
    existing: Given | None = None,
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
    nodes: Given | None = None,
    points: bool = False,
    new: int | None = None,
    layer: str | None = None,
    direction_column: str | None = None,
    direction_marks: str | None = None,
    reverse_weight: str | None = None,
    join: float | None = None,
    level_columns: str | None = None,
    snap: Snap = "vertex",
    max_snap: float | None = None,
    snap_main_part: bool = False,
    count_snap: bool = False,
) -> Instance:
    """The instance that `msrdc-tab solve` makes of these options. See docs/formats.md.

    In place of any file there may be a frame of polars, pandas or GeoPandas; in place of the graph
    anything that `Instance` takes; and in place of a list of vertices their labels.

    Columns of the facilities' or existing facilities' file override the cost and largest radius,
    and the clients' `penalty_column` overrides `penalty`. With `weight` None it is detected,
    and `hops` counts hops. `new` is k without the existing facilities.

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
    reading = Reading(
        *(source, target, weight, hops, undirected, decimal, encoding, matrix, travel),
        *(layer, direction_column, direction_marks, reverse_weight, join, level_columns),
    )
    stated = Stated(
        reading,
        Snapping(snap, max_snap, snap_main_part, count_snap),
        client_column,
        facility_column,
        penalty_column,
        None if penalty is None else checked_penalty(penalty, "penalty"),
        flags | {"max_radius": reach},
    )
    _check_columns(stated, {*tables, *(["points"] if points else [])})
    _check_new(new, k)
    if not points:
        network = _located(graph, nodes, reading)
        if nodes is None and network.origin.has_lines and has_points(network, tables, stated):
            network = read_network(graph, replace(reading, needs_lines=True))
        network, totals = on_network(network, tables, stated)
    elif nodes is None:
        network, totals = between_points(graph, tables, stated)
    else:
        raise InputError("with --points there is no graph whose vertices --nodes could place")
    doubt_unit(network, reach)
    if network.aliases and any(total.by_alias for total in totals.values()):
        # Results speak as the user's lists do.
        network = replace(network, labels=network.aliases.names, aliases=None)
    labels = {role: _labels(network, total.vertices) for role, total in totals.items()}
    standing = labels.get("existing", [])
    own = _own_terms(totals, labels)

    cost: Cost = usual
    radius: MaxRadius = max_radius
    if own:
        default = network.labels if network.sites is None else _labels(network, network.sites)
        everyone = [*labels.get("facilities", default), *standing]
        radii = {f: terms.pop("max_radius") for f, terms in own.items() if "max_radius" in terms}
        if radii:
            radius = {f: radii.get(f, max_radius) for f in everyone}
        if any(own.values()):
            cost = {f: Power(**flags | own[f]) if own.get(f) else usual for f in everyone}
    penalties: Penalty = penalty
    if "clients" in totals and "penalty" in totals["clients"].terms:
        sums = totals["clients"].terms["penalty"].tolist()
        penalties = dict(zip(labels["clients"], sums, strict=True))
    if new is not None:
        k = len(standing) + new
    instance = Instance(
        network,
        k,
        labels.get("clients"),
        labels.get("facilities"),
        cost,
        max_radius=radius,
        existing=standing or None,
        penalty=penalties,
    )
    is_anywhere = facilities is None and (points or not network.has_sides)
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


def _check_new(new: object, k: int | None) -> None:
    if new is not None and (isinstance(new, bool) or not isinstance(new, Integral) or int(new) < 0):
        raise InputError(f"new is {shown(new)}: give a whole number of at least 0")
    if new is not None and k is not None:
        raise InputError("-k and --new both limit the facilities: give one")


def _located(graph: Any, nodes: Any, reading: Reading) -> Network:
    """The network, with the coordinates of its vertices from `nodes` if that is given."""
    if nodes is None:
        return read_network(graph, reading)
    by_circles = reading.weight == "geo"
    network = read_network(
        graph, replace(reading, weight=None, hops=True) if by_circles else reading
    )
    with naming(name_of(nodes, "nodes")):
        network = with_nodes(network, read_points(nodes, "nodes", reading, may_lack=True))
    return with_great_circles(network) if by_circles else network


def _labels(network: Network, vertices: Ints) -> list[Hashable]:
    return list(map(network.labels.__getitem__, vertices.tolist()))


def _own_terms(
    totals: dict[str, Totals], labels: dict[str, list[Hashable]]
) -> dict[Hashable, dict[str, float]]:
    """What the tables of facilities say of each. They must agree."""
    own: dict[Hashable, dict[str, float]] = {}
    for role in (role for role in ("facilities", "existing") if role in totals):
        for term, values in totals[role].terms.items():
            for label, value in zip(labels[role], values.tolist(), strict=True):
                if (
                    not math.isnan(value)
                    and own.setdefault(label, {}).setdefault(term, value) != value
                ):
                    raise InputError(
                        f"{term} of facility {label!r} is {own[label][term]:g} in --facilities "
                        f"but {value:g} in --existing: keep one"
                    )
    return own
