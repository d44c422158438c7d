"""The formats with a "p" line: DIMACS shortest-path, and PACE's unweighted graphs."""

import re

from msrdc_tab.base.errors import InputError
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

START = re.compile(
    r"^[ \t]*p[ \t]+(?:tw|sp|tdp|ds|edge|col|cnf|max|min)[ \t]+\S+[ \t]+\S", re.MULTILINE
)

_HEADER = "'p tw VERTICES EDGES' (PACE) or 'p sp VERTICES ARCS' (DIMACS) before all else"


def read_dimacs(text: str, reading: Reading) -> Network:
    lines = worded_lines(text)
    top, header = next(lines, (1, []))
    if len(header) != 4 or header[0] != "p" or header[1] not in ("tw", "tdp", "ds", "sp"):
        raise unexpected(top, header, _HEADER)
    edges = NumberedEdges(whole(top, header[2], "the number of vertices", 0, MAX_VERTICES))
    declared = whole(top, header[3], "the number of edges", 0, MAX_EDGES)
    arcs = header[1] == "sp"
    for line, words in lines:
        if words[0] == "p":
            raise InputError(f"line {line}: a second 'p' line, after that on line {top}: keep one")
        if arcs and len(words) == 4 and words[0] == "a":
            edges.add(line, *words[1:])
        elif not arcs and len(words) == 2:
            edges.add(line, *words)
        else:
            raise unexpected(line, words, "an arc 'a U V LENGTH'" if arcs else "an edge 'U V'")
    check_count(top, declared, len(edges.lines), "arcs" if arcs else "edges")
    kind = "a DIMACS file" if arcs else "a PACE graph"
    return edges.network(kind, reading, weighted=arcs, directed=arcs)
