"""An instance from files and options, as the commands and the batch runner state it."""

import math
from collections.abc import Hashable
from dataclasses import replace

from msrdc_tab.base.errors import InputError, listing, naming, warn
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.model.ball_costs import Cost, MaxRadius
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance
from msrdc_tab.model.penalties import Penalty, checked_penalty
from msrdc_tab.readers.files import AnyPath
from msrdc_tab.readers.graphs import read_network
from msrdc_tab.readers.vertices import Listed, VertexLists


def load_instance(
    graph: AnyPath,
    k: int,
    *,
    alpha: float = 1,
    fixed: float = 0,
    scale: float = 1,
    clients: AnyPath | None = None,
    facilities: AnyPath | None = None,
    existing: AnyPath | None = None,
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
) -> Instance:
    """The arguments are the options of `msrdc-tab solve`. With `weight` None it is detected.

    Columns of the facilities' or existing facilities' file override the cost and largest radius,
    and the clients' `penalty_column` overrides `penalty`.
    """
    for kind, name in (("client", client_column), ("penalty", penalty_column)):
        if name is not None and clients is None:
            raise InputError(f"--{kind}-column names a column of the file --clients: give that too")
    if facility_column is not None and facilities is None and existing is None:
        raise InputError("--facility-column names a column of --facilities or --existing: give one")
    usual = Power(alpha, fixed, scale)
    network = read_network(
        graph,
        source=source,
        target=target,
        weight=weight,
        hops=hops,
        undirected=undirected,
        decimal=decimal,
        encoding=encoding,
        matrix=matrix,
        travel=travel,
    )
    lists = VertexLists(network, decimal, encoding)
    files = {
        "clients": (clients, client_column),
        "facilities": (facilities, facility_column),
        "existing": (existing, facility_column),
    }
    listed = {
        role: lists.read(path, role, column, penalty_column if role == "clients" else None)
        for role, (path, column) in files.items()
        if path is not None
    }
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
            flags = {"alpha": alpha, "fixed": fixed, "scale": scale}
            cost = {f: Power(**flags | own[f]) if own.get(f) else usual for f in everyone}
    penalties: Penalty = penalty
    if penalty_column is not None:
        penalties, doubt = _penalties(listed["clients"], penalty, penalty_column)
        if doubt:
            with naming(clients):
                warn(f"{doubt}: give --penalty for such cells, or write inf to confirm it")
            network = replace(network, origin={**network.origin, "required": doubt})
    return Instance(
        network,
        k,
        listed["clients"].labels if "clients" in listed else None,
        None if sites is None else sites.labels,
        cost,
        max_radius=radius,
        existing=standing.labels or None,
        penalty=penalties,
    )


def _penalties(
    clients: Listed, usual: float | None, column: str
) -> tuple[dict[Hashable, float], str | None]:
    """The sum of each client's cells, and in words those that must be covered for an empty one.

    An empty cell takes the usual penalty, if there is one.
    """
    default = math.inf if usual is None else checked_penalty(usual, "penalty")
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
