"""An instance from files and options, as the commands and the batch runner state it."""

from collections.abc import Hashable

from msrdc_tab.base.errors import InputError
from msrdc_tab.model.ball_costs import Cost, MaxRadius
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance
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
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    hops: bool = False,
    undirected: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """The arguments are the options of `msrdc-tab solve`. With `weight` None it is detected.

    Columns of the facilities' or existing facilities' file override the cost and largest radius.
    """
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
    )
    lists = VertexLists(network, decimal, encoding)
    covered = None if clients is None else lists.read(clients, "clients").labels
    sites = None if facilities is None else lists.read(facilities, "facilities")
    standing = Listed([]) if existing is None else lists.read(existing, "existing")
    own = _own_terms([standing] if sites is None else [sites, standing])

    cost: Cost = usual
    radius: MaxRadius = max_radius
    if own:
        everyone = network.labels if sites is None else sites.labels + standing.labels
        radii = {f: terms.pop("max_radius") for f, terms in own.items() if "max_radius" in terms}
        if radii:
            radius = {f: radii.get(f, max_radius) for f in everyone}
        if any(own.values()):
            flags = {"alpha": alpha, "fixed": fixed, "scale": scale}
            cost = {f: Power(**flags | own[f]) if own.get(f) else usual for f in everyone}
    return Instance(
        network,
        k,
        covered,
        None if sites is None else sites.labels,
        cost,
        max_radius=radius,
        existing=standing.labels or None,
    )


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
