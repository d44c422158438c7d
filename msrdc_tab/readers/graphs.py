"""Any graph file: telling the formats apart, and choosing the lengths."""

from collections.abc import Hashable
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.geo.gis import read_layer
from msrdc_tab.geo.lines import STREETS, line_network
from msrdc_tab.inputs.attributed import Attributed
from msrdc_tab.inputs.columns import end_pairs, length_names, plain
from msrdc_tab.inputs.convert import READ_AS_UNDIRECTED, to_networkx
from msrdc_tab.inputs.lengths import number
from msrdc_tab.inputs.oneway import has_marks
from msrdc_tab.inputs.reading import Reading
from msrdc_tab.readers import (
    dimacs,
    edgelist,
    epanet,
    foreign,
    gml,
    limits,
    nodelink,
    nxlist,
    parquet,
    stp,
    td,
    xlsx,
)
from msrdc_tab.readers.delimited import SAMPLE, Row
from msrdc_tab.readers.files import AnyPath, decode, naming, read_bytes
from msrdc_tab.readers.graphml import read_graphml
from msrdc_tab.readers.matrix import is_square_matrix, resembles_matrix

if TYPE_CHECKING:
    import networkx as nx

_HEAD = 20_000
"""How many characters decide the format."""


class _Default(Enum):
    DETECT = "detect"

    def __repr__(self) -> str:
        return "<detect>"


def read_graph(
    path: AnyPath,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | _Default | None = _Default.DETECT,
    undirected: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    matrix: str | None = None,
    travel: Travel | None = None,
) -> "nx.Graph[Any]":
    """Reads a network in any format of docs/formats.md, with its lengths under "weight".

    A GraphML, GML or JSON file with no clear length gives a graph with no "weight", so that
    `Instance` asks for one. A PACE .td file gives its tree of bags.

    Args:
        path: The file, gzipped or not.
        source: The column of each edge's first end, by name or by number from 1.
        target: The column of its second end.
        weight: The column or attribute of lengths. By default the one with a usual name.
            None counts hops, and "geo" takes great-circle kilometres.
        undirected: Accept arcs that lack an equal reverse, taking the shorter of each pair.
        decimal: The decimal mark of a table, "." or ",", where its numbers leave that open.
        encoding: The encoding of a file that is not in Unicode. By default it is guessed.
        matrix: Says that the file is a matrix of distances, and of which kind: "square",
            "facility-rows" (with clients as columns) or "client-rows". A table with a row for
            each origin and destination is "facility-origins" or "client-origins".
        travel: Follow the directions of the edges, "from-facility" or "to-facility". The graph is
            then a `DiGraph`, and `Instance` measures that way unless it is told otherwise.

    Raises:
        InputError: With the file, the line and the cause.

    Warns:
        InputWarning: If the file could be read in several ways.
    """
    name = None if isinstance(weight, _Default) else weight
    reading = Reading(
        source, target, name, weight is None, undirected, decimal, encoding, matrix, travel
    )
    with naming(path):
        content = _read(path, reading)
        if isinstance(content, str):
            return td.read_td(content, None)
        if isinstance(content, Network):
            # `Instance` knows a rectangular matrix by its two sides, with no need of arcs.
            graph = to_networkx(content if content.shows_ids else replace(content, ways=None))
            had_directions = content.ids is None
        else:
            graph = _attributed_graph(content, reading)
            had_directions = content.directed is not False or has_marks(content.edge_keys)
    if had_directions and travel is None and not graph.is_directed():
        READ_AS_UNDIRECTED.add(graph)
    return graph


def _attributed_graph(content: Attributed, reading: Reading) -> "nx.Graph[Any]":
    """The graph with the file's attributes, and with "weight" if its lengths are clear."""
    if reading.hops or reading.weight is not None or len(length_names(content.edge_keys)) == 1:
        graph = to_networkx(content.network(reading))
    else:
        graph = to_networkx(content.network(replace(reading, hops=True)))
        del graph.graph["counts_hops"]
        for _, _, attributes in graph.edges(data=True):
            attributes.clear()
    _add_attributes(graph, content, reading.undirected)
    return graph


def read_network(path: AnyPath, **options: Any) -> Network:
    """The network in a file, with no networkx graph in between. The options are `Reading`'s."""
    reading = Reading(**options)
    with naming(path):
        content = _read(path, reading)
        if isinstance(content, str):
            raise InputError("this is a tree decomposition: give it as --td, beside its graph")
        return content if isinstance(content, Network) else content.network(reading)


def _read(path: AnyPath, reading: Reading) -> Network | Attributed | str:
    """A network, a graph whose lengths are yet to be chosen, or the text of a decomposition."""
    data = read_bytes(path)
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    content: Network | Attributed | str
    if layer := read_layer(path, data, "lines", STREETS, reading.encoding):
        content = line_network(layer, reading)
    elif parquet.is_parquet(data):
        content = parquet.read_parquet(data, reading)
    elif data.startswith(xlsx.MAGIC):
        content = edgelist.read_rows(_graph_sheet(xlsx.read_sheets(data), reading), reading)
    else:
        content = _read_text(decode(data, reading.encoding), suffix, reading)
    if isinstance(content, Attributed):
        reading.refuse_columns("this format")
        reading.refuse_matrix("this format")
    if not isinstance(content, str):
        limits.check_limit(len(content.labels), limits.MAX_VERTICES, "vertices")
        limits.check_limit(len(content.tails), limits.MAX_EDGES, "edges")
    return content


def _graph_sheet(sheets: dict[str, list[Row]], reading: Reading) -> list[Row]:
    """The rows of the sheet whose name, header or shape says that it holds the graph."""
    usual = ("distances", "matrix") if reading.matrix else ("edges", "links", "arcs")
    likely = [name for name in sheets if plain(name) in usual]
    if not (likely or reading.is_wide):
        likely = [n for n, rows in sheets.items() if any(end_pairs(r.cells) for r in rows[:20])]
    is_matrix = resembles_matrix if reading.matrix else is_square_matrix
    likely = likely or [name for name, rows in sheets.items() if is_matrix(rows[:SAMPLE])]
    return xlsx.only_sheet(sheets, likely)


def _read_text(text: str, suffix: str, reading: Reading) -> Network | Attributed | str:
    head = text[:_HEAD]
    lower = head.lower()
    foreign.refuse_text(text, head, reading)
    if epanet.is_epanet(text, head, suffix):
        return epanet.read_epanet(text)
    # Each search for a word spares a table the pattern behind it.
    if lower.lstrip().startswith(("<?xml", "<!", "<graphml")) or suffix in (".graphml", ".xml"):
        return read_graphml(text.lstrip() if head.lstrip().startswith("<?xml") else text)
    if nodelink.START.match(head) or suffix == ".json":
        return nodelink.read_json(text, reading)
    if ("graph" in lower and gml.START.search(head)) or suffix == ".gml":
        return gml.read_gml(text)
    if (("section" in lower or "33d" in lower) and stp.START.search(head)) or suffix == ".stp":
        return stp.read_stp(text, reading)
    if ("td" in head and td.START.search(head)) or suffix == ".td":
        return text
    if ("p" in head and dimacs.START.search(head)) or suffix == ".gr":
        return dimacs.read_dimacs(text, reading)
    if "{" in head and nxlist.START.match(head):
        graph = nxlist.read_nxlist(text)
        if reading.weight is None and not any(graph.edges):
            return graph.network(replace(reading, hops=True))
        return graph
    return edgelist.read_text(text, reading)


def _add_attributes(graph: "nx.Graph[Any]", content: Attributed, undirected: bool) -> None:
    """Keeps the file's attributes, such that any can serve as the weight later."""
    labels = content.labels
    if content.about.get("crs") is not None:
        graph.graph["crs"] = content.about["crs"]
    for label, attributes in zip(labels, content.nodes, strict=True):
        node = graph.nodes[label]
        node.update({**attributes, **node})
    merged: dict[tuple[Hashable, Hashable], dict[Any, Any]] = {}
    strict = bool(content.directed) and not (undirected or graph.is_directed())
    ends = zip(content.tails.tolist(), content.heads.tolist(), strict=True)
    for (u, v), attributes in zip(ends, content.edges, strict=True):
        if u != v:
            pair = (
                (labels[u], labels[v]) if u < v or graph.is_directed() else (labels[v], labels[u])
            )
            known = merged.get(pair)
            merged[pair] = dict(attributes) if known is None else _least(known, attributes, strict)
    for u, v, edge in graph.edges(data=True):
        edge.update({**merged.get((u, v), merged.get((v, u), {})), **edge})


def _least(one: dict[Any, Any], other: Any, strict: bool) -> dict[Any, Any]:
    """What parallel edges share, and the less of two numbers. Arcs must agree if `strict`."""
    shared = {}
    for key, value in one.items():
        if key not in other:
            continue
        if value == other[key] or (not strict and number(value) <= number(other[key])):
            shared[key] = value
        elif not strict and number(other[key]) < number(value):
            shared[key] = other[key]
    return shared
