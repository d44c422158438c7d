"""SteinLib's STP, and the variant of PACE 2018. The terminals are the default clients."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.base.network import Network
from msrdc_tab.reading.formats.numbered import (
    NumberedEdges,
    check_count,
    unexpected,
    whole,
    worded_lines,
)
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.limits import MAX_EDGES, MAX_VERTICES
from msrdc_tab.reading.tables.values import number

START = re.compile(
    r"^[ \t]*(?:33D32945\b|SECTION[ \t]+(?:Graph|Comments?)[ \t]*$)", re.MULTILINE | re.IGNORECASE
)

Lines = Iterator[tuple[int, list[str]]]


def read_stp(text: str, reading: Reading) -> Network:
    lines = ((line, words) for line, words in worded_lines(text) if words[0][0] != "#")
    edges, directed, terminals, positions = None, False, None, None
    seen = set()
    for line, words in lines:
        keyword, name = words[0].lower(), " ".join(words[1:]).lower()
        if keyword in ("33d32945", "eof"):
            continue
        if keyword != "section":
            raise unexpected(line, words, "'SECTION NAME' or 'EOF'")
        if name in seen:
            raise InputError(f"line {line}: a second section {shown(name)}: keep one")
        seen.add(name)
        body = _section(line, lines)
        if name == "graph":
            edges, directed = _graph(line, body)
        elif name not in ("terminals", "coordinates"):
            for _ in body:
                pass
        elif edges is None:
            raise InputError(f"line {line}: 'SECTION Graph' must come before this section")
        elif name == "terminals":
            terminals = _terminals(body, edges)
        else:
            positions = _positions(body, edges)
    if edges is None:
        raise InputError("there is no 'SECTION Graph'")
    network = edges.network("an STP file", reading, weighted=True, directed=directed)
    return replace(network, terminals=terminals, positions=positions)


def _section(start: int, lines: Lines) -> Lines:
    for line, words in lines:
        keyword = words[0].lower()
        if keyword == "end":
            return
        if keyword == "section":
            break
        yield line, [keyword, *words[1:]]
    raise InputError(f"line {start}: this section has no 'END': is the file cut off?")


def _graph(start: int, body: Lines) -> tuple[NumberedEdges, bool]:
    """The edges, and whether there are arcs among them."""
    top, words = next(body, (start, []))
    if len(words) != 2 or words[0] != "nodes":
        raise unexpected(top, words, "'Nodes COUNT'")
    edges = NumberedEdges(whole(top, words[1], "the number of vertices", 0, MAX_VERTICES))
    declared, found = [], {"e": 0, "a": 0}
    for line, words in body:
        if len(words) == 2 and words[0] in ("edges", "arcs"):
            declared.append((line, whole(line, words[1], "the count", 0, MAX_EDGES), words[0]))
        elif len(words) == 4 and words[0] in found:
            edges.add(line, *words[1:])
            found[words[0]] += 1
        else:
            raise unexpected(line, words, "an edge 'E U V LENGTH' or an arc 'A U V LENGTH'")
    for line, count, what in declared:
        check_count(line, count, found[what[0]], what)
    if found["e"] and found["a"]:
        raise InputError(f"line {start}: this section mixes edges and arcs: use one kind")
    return edges, found["a"] > 0


def _terminals(body: Lines, edges: NumberedEdges) -> Ints:
    declared, terminals, roots = [], [], []
    for line, words in body:
        if len(words) == 2 and words[0] == "terminals":
            declared.append((line, whole(line, words[1], "the count", 0, MAX_VERTICES)))
        elif (words[0], len(words)) in (("t", 2), ("tp", 3)):
            terminals.append(edges.vertex(line, words[1]))
        elif len(words) == 2 and words[0] in ("root", "rootp"):
            roots.append(edges.vertex(line, words[1]))
        else:
            raise unexpected(line, words, "a terminal 'T VERTEX'")
    for line, count in declared:
        check_count(line, count, len(terminals), "terminals")
    return np.unique(np.array(terminals + roots, np.int64))


def _positions(body: Lines, edges: NumberedEdges) -> Floats:
    positions = np.full((edges.size, 2), np.nan)
    for line, words in body:
        if len(words) >= 4 and words[0].startswith("dd"):
            positions[edges.vertex(line, words[1])] = number(words[2]), number(words[3])
    return positions
