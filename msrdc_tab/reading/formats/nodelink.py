"""JSON: above all the nodes and links that networkx and d3 write."""

from collections.abc import Hashable
from typing import Any

from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.reading.formats.builder import Builder
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.networks.held import list_network
from msrdc_tab.reading.networks.osrm import is_osrm, osrm_network, refuse_router
from msrdc_tab.reading.options import Reading


def read_json(document: Any, reading: Reading) -> Attributed | Network:
    """A graph of nodes and links, OSRM's table, or with `matrix` a list of rows."""
    if isinstance(document, dict) and "nodes" not in document:
        # GraphHopper's distances are laid out as OSRM's are.
        if not (is_osrm(document) and reading.weight in ("distance", "distances")):
            refuse_router(document)
        if is_osrm(document):
            return osrm_network(document, reading)
        if document.get("code", "Ok") != "Ok":
            raise InputError(f"this is OSRM's error {shown(document['code'])}, and holds no table")
    if isinstance(document, list) and reading.matrix is not None:
        return list_network(document, reading)
    return _graph(document)


def _graph(document: Any) -> Attributed:
    """The vertices are the nodes' ids, with their JSON types, or their places if they have none."""
    keys = [key for key in ("edges", "links") if isinstance(document, dict) and key in document]
    if len(keys) != 1 or "nodes" not in document:
        raise InputError(
            'node-link JSON is an object with "nodes" and one of "edges" and "links". '
            "A list of rows of distances needs --matrix (matrix=)"
        )
    nodes, edges = _objects(document, "nodes"), _objects(document, keys[0])
    builder = Builder("entry")
    if any("id" in node for node in nodes):
        ids = [node.pop("id", None) for node in nodes]
    elif edges and isinstance(edges[0].get("source"), str):
        ids = [node.get("name") for node in nodes]
    else:
        ids = list(range(len(nodes)))
    for place, (key, node) in enumerate(zip(ids, nodes, strict=True), 1):
        builder.add_node(place, _label(key), node)
    ends = [_label(edge.pop(end, None)) for edge in edges for end in ("source", "target")]
    ends = _by_id(ends, list(builder.index))
    for place, edge in enumerate(edges):
        builder.add_edge(place + 1, ends[2 * place], ends[2 * place + 1], edge)
    stated = document["graph"] if isinstance(document.get("graph"), dict) else {}
    about = {"crs": stated.get("crs")}
    if isinstance(stated.get("clients"), list):
        about["clients"] = [_label(client) for client in stated["clients"]]
    directed = document.get("directed") not in (None, False, "false")
    return builder.build(list(builder.index), directed, about)


def _by_id(ends: list[Hashable], ids: list[Hashable]) -> list[Hashable]:
    """The ends as ids. d3 also lets links give the positions of their nodes, from 0."""
    numbers = [end for end in ends if isinstance(end, int | float) and 0 <= end < len(ids)]
    places = [int(end) for end in numbers if end == int(end)]
    if len(places) < len(ends) or set(ends) <= set(ids):
        return ends
    if not set(map(str, ids)).isdisjoint(map(str, places)):
        warn(
            "the ends of the links are taken as positions in the list of nodes, since not all are "
            "ids: if they are meant as ids, declare every node with an id of the same type"
        )
    return [ids[place] for place in places]


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document[key]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f'"{key}" must be a list of objects')
    return items


def _label(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_label, value))
    if isinstance(value, str) and value != storable(value):
        raise InputError(f"the id {shown(value)} holds half of a surrogate pair: mend or remove it")
    if isinstance(value, dict | bool) or value != value:
        raise InputError(f"{shown(value)} cannot be the id of a node: use text or an integer")
    label: Hashable = value
    return label
