"""Tree decompositions in PACE's .td format."""

import re
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from msrdc_tab.base.errors import InputError, naming
from msrdc_tab.base.network import Network
from msrdc_tab.reading.formats.numbered import check_count, unexpected, whole, worded_lines
from msrdc_tab.reading.tables.files import AnyPath, decode, read_bytes
from msrdc_tab.reading.tables.limits import MAX_EDGES, MAX_VERTICES

if TYPE_CHECKING:
    import networkx as nx

START = re.compile(r"^[ \t]*s[ \t]+td[ \t]+\S+[ \t]+\S", re.MULTILINE)

_EMBEDDED = re.compile(r"^SECTION Tree Decomposition *$", re.MULTILINE | re.IGNORECASE)


def read_decomposition(path: AnyPath, network: Network) -> "nx.Graph[int]":
    """The tree of a .td file: its nodes are the bags' numbers, each with a frozenset "bag".

    This checks the file. Whether it is a decomposition of the network is checked by the solver.
    """
    with naming(path):
        text = decode(read_bytes(path))[0]
        if section := _EMBEDDED.search(text):
            lines_before = text.count("\n", 0, section.end())
            text = "\n" * lines_before + text[section.end() :].partition("\nEND")[0]
        return read_td(text, _numbering(network.labels))


def _numbering(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    """The labels of the vertices 1 to n: integers count up, others keep the graph's order."""
    for numbers in (range(1, len(labels) + 1), range(len(labels))):
        if set(labels) == set(numbers):
            return numbers
    return labels


def read_td(text: str, labels: Sequence[Hashable] | None) -> "nx.Graph[int]":
    """With no `labels`, the bags hold the file's own numbers."""
    import networkx as nx

    lines = worded_lines(text)
    top, header = next(lines, (1, []))
    if len(header) != 5 or header[:2] != ["s", "td"]:
        raise unexpected(top, header, "'s td BAGS LARGEST_BAG VERTICES' before all else")
    count = whole(top, header[2], "the number of bags", 0, MAX_EDGES)
    size = whole(top, header[4], "the number of vertices", 0, MAX_VERTICES)
    largest = whole(top, header[3], "the size of the largest bag", 0, size)
    if labels is None:
        labels = range(1, size + 1)
    if size != len(labels):
        raise InputError(
            f"line {top}: this is a decomposition of {size:,} vertices, "
            f"but the graph has {len(labels):,}"
        )
    bags: dict[int, frozenset[Hashable]] = {}
    tree: nx.Graph[int] = nx.Graph()
    for line, words in lines:
        if words[0] == "s":
            raise InputError(f"line {line}: a second 's' line, after that on line {top}: keep one")
        if words[0] == "b" and len(words) >= 2:
            bag = whole(line, words[1], "a bag's number", 1, count)
            if bag in bags:
                raise InputError(f"line {line}: bag {bag} is given twice: keep one")
            bags[bag] = frozenset(
                labels[whole(line, v, "a vertex", 1, size) - 1] for v in words[2:]
            )
            tree.add_node(bag, bag=bags[bag])
        elif len(words) == 2:
            a, b = (whole(line, word, "a bag's number", 1, count) for word in words)
            if a == b or tree.has_edge(a, b):
                cause = "is a loop" if a == b else "is given twice"
                raise InputError(f"line {line}: the edge {a} {b} {cause}, so this is not a tree")
            tree.add_edge(a, b)
        else:
            raise unexpected(line, words, "a bag 'b NUMBER VERTEX...' or an edge 'BAG BAG'")
    check_count(top, count, len(bags), "bags")
    found = max(map(len, bags.values()), default=0)
    check_count(top, largest, found, "vertices in the largest bag")
    return tree
