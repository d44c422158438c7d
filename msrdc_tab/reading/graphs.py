"""Any graph, from a file or from Python: telling the forms apart, and choosing the lengths."""

from collections.abc import Hashable
from dataclasses import replace
from enum import Enum
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msrdc_tab.base.errors import InputError, naming
from msrdc_tab.base.network import Network, Travel
from msrdc_tab.base.places import Source
from msrdc_tab.reading.formats import (
    dimacs,
    edgelist,
    epanet,
    foreign,
    gml,
    nodelink,
    nxlist,
    stp,
    td,
)
from msrdc_tab.reading.formats.graphml import read_graphml
from msrdc_tab.reading.formats.matrix import is_square_matrix, resembles_matrix
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.networks.choice import named_pairs
from msrdc_tab.reading.networks.convert import READ_AS_UNDIRECTED, object_network, to_networkx
from msrdc_tab.reading.networks.held import frame_network
from msrdc_tab.reading.networks.marks import has_marks
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.places.lines import line_network
from msrdc_tab.reading.places.node_ids import names_places
from msrdc_tab.reading.tables import limits
from msrdc_tab.reading.tables.columns import end_pairs, length_names
from msrdc_tab.reading.tables.files import AnyPath
from msrdc_tab.reading.tables.geojson import JSON_START
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.opening import open_file, open_table
from msrdc_tab.reading.tables.shapes import shape_header, with_shapes
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import number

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
    layer: str | None = None,
    direction_column: str | None = None,
    direction_marks: str | None = None,
    reverse_weight: str | None = None,
    join: float | None = None,
    level_columns: str | None = None,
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
        layer: The layer of a GIS file, or the sheet of a workbook.
        direction_column: The column of one-way marks, or "none".
        direction_marks: What they mean, such as "forward=F,backward=T,both=B,closed=N".
        reverse_weight: The column with the length of the way back.
        join: Joins each loose end of a line to what lies within so many metres.
        level_columns: The column with the level of each line, two for its ends, or "none".

    Raises:
        InputError: With the file, the line and the cause.

    Warns:
        InputWarning: If the file could be read in several ways.
    """
    name = None if isinstance(weight, _Default) else weight
    reading = Reading(
        source,
        target,
        name,
        weight is None,
        undirected,
        decimal,
        encoding,
        matrix,
        travel,
        layer,
        direction_column,
        direction_marks,
        reverse_weight,
        join,
        level_columns,
    )
    with naming(path):
        content, _ = _read(path, reading)
        if isinstance(content, str):
            return td.read_td(content, None)
        if isinstance(content, Network):
            # `Instance` knows a rectangular matrix by its two sides, with no need of arcs.
            _heeded(content, reading)
            is_matrix = content.has_sides and content.aliases and not content.aliases.are_shown
            graph = to_networkx(replace(content, ways=None) if is_matrix else content)
            had_directions = not content.has_sides
        else:
            graph = _attributed_graph(content, reading)
            had_directions = content.directed is not False or has_marks(content.edge_keys)
    if had_directions and travel is None and not graph.is_directed():
        READ_AS_UNDIRECTED.add(graph)
    return graph


def _attributed_graph(content: Attributed, reading: Reading) -> "nx.Graph[Any]":
    """The graph with the file's attributes, and with "weight" if its lengths are clear."""
    is_stated = reading.hops or reading.weight is not None
    if is_stated or content.has_only_ends or len(length_names(content.edge_keys)) == 1:
        graph = to_networkx(_heeded(content.network(reading), reading))
    else:
        graph = to_networkx(content.network(replace(reading, hops=True)))
        del graph.graph["counts_hops"]
        for _, _, attributes in graph.edges(data=True):
            attributes.clear()
    _add_attributes(graph, content, reading.undirected)
    return graph


def read_network(graph: Any, reading: Reading) -> Network:
    """The network of a file or a Python object, with no networkx graph in between."""
    if isinstance(graph, str | PathLike):
        with naming(graph):
            content, source = _read(graph, reading)
            if isinstance(content, str):
                raise InputError("this is a tree decomposition: give it as --td, beside its graph")
            network = content if isinstance(content, Network) else content.network(reading)
            _heeded(network, reading)
        own = network.origin.sources.get("graph", source)
        return network.read_from("graph", source._replace(unused=own.unused))
    if isinstance(graph, Network):
        return graph
    table = open_table(graph, "graph", reading)
    names = table.names if isinstance(table, Table) else ()
    if reading.weight == "weight" and "weight" not in names:  # As for `Instance`.
        reading = replace(reading, weight=None)
    if isinstance(table, Table):
        return _heeded(_table_network(table, reading, graph), reading)
    return _heeded(object_network(graph, reading), reading)


def _read(path: AnyPath, reading: Reading) -> tuple[Network | Attributed | str, Source]:
    """A network, a graph whose lengths are yet to be chosen, or the text of a decomposition."""
    is_matrix = resembles_matrix if reading.matrix else is_square_matrix
    opened = open_file(
        path,
        "graph",
        reading,
        lambda grid: not reading.is_wide and grid.header(end_pairs),
        lambda grid: is_matrix(grid.head),
    )
    content: Network | Attributed | str
    if isinstance(opened, Table):
        content = _table_network(opened, reading)
    else:
        suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
        content = _read_text(opened, suffix if opened.sheet is None else "", reading)
    if isinstance(content, Attributed):
        reading.refuse_columns("this format")
        reading.refuse_matrix("this format")
    if not isinstance(content, str):
        limits.check_limit(len(content.labels), limits.MAX_VERTICES, "vertices")
        limits.check_limit(len(content.tails), limits.MAX_EDGES, "edges")
    return content, opened.source


def _table_network(table: Table, reading: Reading, frame: Any = None) -> Network:
    """Lines if the table has shapes, and otherwise edges or distances."""
    table = _as_lines(table, reading) or table
    is_stated = reading.matrix or (frame is not None and reading.source and not reading.needs_lines)
    if table.shapes is not None and not is_stated:
        return line_network(table, reading)
    return frame_network(table, reading, frame)


def _as_lines(table: Table, reading: Reading) -> Table | None:
    """The table with a column of shapes as its lines. Beside the ends of edges, such a column
    counts only if it is needed."""
    has_ends = reading.source or end_pairs(table.names)
    if reading.matrix or (has_ends and not reading.needs_lines):
        return None
    lines, pairs = with_shapes(table), named_pairs(table.names)
    if lines.shapes is None:
        return None
    if (
        pairs
        and not reading.needs_lines
        and names_places(replace(table, shapes=lines.shapes), pairs[0])
    ):
        return None
    return lines


def _heeded(network: Network, reading: Reading) -> Network:
    """The network, unless an option that was given played no part in it."""
    if reading.join is not None and not network.origin.joins:
        raise InputError("--join mends streets that are given as lines, and these are not")
    is_none = reading.direction_column == "none"
    if reading.states_directions and not (is_none or network.origin.directions):
        raise InputError("this has directions of its own: leave out the options for their columns")
    return network


def _read_text(grid: Grid, suffix: str, reading: Reading) -> Network | Attributed | str:
    text = grid.text
    head = text[:_HEAD]
    lower = head.lower()
    foreign.refuse_text(text, head, reading)
    if epanet.is_epanet(text, head, suffix):
        return epanet.read_epanet(text)
    # Each search for a word spares a table the pattern behind it.
    if lower.lstrip().startswith(("<?xml", "<!", "<graphml")) or suffix in (".graphml", ".xml"):
        return read_graphml(text.lstrip() if head.lstrip().startswith("<?xml") else text)
    if JSON_START.match(head) or suffix == ".json":
        return nodelink.read_json(grid.document, reading)
    if ("graph" in lower and gml.START.search(head)) or suffix == ".gml":
        return gml.read_gml(text)
    if (("section" in lower or "33d" in lower) and stp.START.search(head)) or suffix == ".stp":
        return stp.read_stp(text, reading)
    if ("td" in head and td.START.search(head)) or suffix == ".td":
        return text
    if ("p" in head and dimacs.START.search(head)) or suffix == ".gr":
        return dimacs.read_dimacs(text, reading)
    if "{" in head and nxlist.START.match(head):
        return nxlist.read_nxlist(text)
    if (header := shape_header(grid)) and (lines := _as_lines(grid.table(header), reading)):
        return line_network(lines, reading)
    return edgelist.read_grid(grid, reading)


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
