"""Formats that are recognised but not read. Each is refused with its name and a way out."""

import re

from msrdc_tab.base.errors import InputError
from msrdc_tab.reading.options import Reading

_REMEDIES = {
    "in Matrix Market format": (
        "convert it with networkx.write_weighted_edgelist("
        "networkx.from_scipy_sparse_array(scipy.io.mmread(FILE)), 'edges.txt')"
    ),
    "in Pajek format": (
        "convert it with networkx.write_graphml(networkx.read_pajek(FILE), 'graph.graphml')"
    ),
    "in TNTP format": (
        "to read its links as edges that go both ways, name the columns of their ends, "
        "as in --source init_node --target term_node"
    ),
    "in TSPLIB format": (
        "save the distances alone, a full row of the matrix on each line, and give --matrix "
        "square. If it has only coordinates, scipy.spatial.distance_matrix gives the distances"
    ),
    "in METIS format": (
        "its i-th line after the counts lists the neighbours of vertex i. Save one row for each "
        "vertex and neighbour, under the header source,target (and weight, if it has weights)"
    ),
}
_BEGINNINGS = {
    "in Matrix Market format": re.compile(r"\s*%%?MatrixMarket", re.IGNORECASE),
    "in Pajek format": re.compile(r"(?:\s*+(?:%|\*network).*+)*+\s*\*vertices\s+\d", re.IGNORECASE),
    "in TNTP format": re.compile(r"(?:\s*+[~<].*+)*?\s*<NUMBER OF (?:ZONES|NODES|LINKS)>"),
    "in TSPLIB format": re.compile(
        r"(?:\s*+[A-Z_]+ *:.*+){2,20}\s*(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA|DISPLAY_DATA)_SECTION"
    ),
}
_METIS = re.compile(
    r"(?:%.*+\n)*+ *(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d))?)?\s*?\n"
)


def refuse_text(text: str, head: str, reading: Reading) -> None:
    """Raises if this text is in another format, unless options make a table of it."""
    has_ends = reading.source is not None and reading.target is not None
    for name, beginning in _BEGINNINGS.items():
        if beginning.match(head) and not (has_ends and "TNTP" in name):
            raise _refusal(name)
    if not has_ends and reading.matrix is None and _is_metis(text):
        raise _refusal("in METIS format")


def _refusal(name: str) -> InputError:
    return InputError(f"the file is {name}, which is not read as it is: {_REMEDIES[name]}")


def _is_metis(text: str) -> bool:
    """METIS has no mark. Its counts must be right, and every edge listed from both ends."""
    header = _METIS.match(text)
    if not header:
        return False
    size, count, flags = int(header[1]), int(header[2]), (header[3] or "").zfill(3)
    filled = text.rstrip().count("\n", header.end()) + 1 - text.count("\n%", header.end() - 1)
    if not count or filled > size or text.count("\n") < size:
        return False
    skip = int(flags[0]) + int(flags[1]) * int(header[4] or 1)
    lines = (line for line in text[header.end() :].split("\n") if not line.startswith("%"))
    arcs = {
        (str(u), v)
        for u, line in enumerate(lines, 1)
        for v in line.split()[skip :: 1 + int(flags[2])]
    }
    return len(arcs) == 2 * count and all((v, u) in arcs for u, v in arcs)
