"""Warnings about lines of a table that may be on the wrong side: edges skipped, or remarks read."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from msrdc_tab.base.errors import shown, warn
from msrdc_tab.base.network import Network
from msrdc_tab.reading.networks.matrices import ASK
from msrdc_tab.reading.tables.columns import Rank, plain, vertex_rank
from msrdc_tab.reading.tables.delimited import Row, make_row
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import looks_numeric

_MARKS = ("#", "%", "//")
_TOTAL = re.compile(r"(grand)?totals?|sum|summe|gesamt")
_COMMENT = re.compile(r"^ *(?:[#%]+|//) .*", re.MULTILINE)


def doubt_first_row(first: Row, table: Table, ends: tuple[int, int]) -> None:
    """Warns if the first row of a table with no header looks like counts, a title or a header."""
    sources, targets = (table.column(i) for i in ends)
    count = len(sources) - 1
    if count < 2 or len(first.cells) <= max(ends):
        return
    cells, spelled = first.cells, shown(" ".join(first.cells))
    if str(count) in cells[:3] and all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        labels = sources[1:].append(targets[1:])
        sizes = {labels.n_unique()}
        if labels.dtype.is_integer():
            sizes |= {highest := int(labels.to_numpy().max()), highest + 1}
        others = cells[:3]
        others.remove(str(count))
        if int(others[0]) in sizes:
            warn(
                f"line {first.line}: {spelled} is read as an edge, but looks like the counts of "
                "vertices and edges: if so remove it, and if not put a header above it"
            )
        return
    pair = [cells[i] for i in ends]
    if sources.dtype.is_integer() or pair[0] == pair[1] or all(map(looks_numeric, pair)):
        return
    labels = sources[1:].append(targets[1:])
    if vertex_rank(cells[0], "existing") >= Rank.ROLE and not (labels == cells[0]).any():
        warn(f"line {first.line}: {spelled} is read as an edge, but may be a header. {ASK}")
        return
    stands_out = len(cells) == 2 or all(map(looks_numeric, labels.drop_nulls().head(100)))
    if (stands_out or cells[0].startswith(_MARKS)) and not labels.is_in(pair).any():
        warn(
            f"line {first.line}: {spelled} is read as an edge, but joins nothing else and may be a "
            "comment or a header: if so put '# ' before it, and if not put a header above it"
        )


def doubt_marked_rows(table: Table, ends: tuple[int, int], network: Network, start: int) -> None:
    """Warns of an edge from row `start` on that begins like a comment and joins nothing else."""
    sources, targets = (table.column(i) for i in ends)
    if ends[0] or sources.dtype.is_integer():
        return
    marked = [row for row in sources.str.contains("^(#|%|//)").arg_true() if row >= start]
    if not marked:
        return
    degrees = np.bincount(np.append(network.tails, network.heads), minlength=network.size)
    for row in marked:
        u, v = sources[row], targets[row]
        if u != v and degrees[network.index[u]] == degrees[network.index[v]] == 1:
            warn(
                f"{table.place(row)}this is read as an edge from {shown(u)} to {shown(v)}, but "
                "joins nothing else and may be a comment: if so put '# ' before it"
            )
            return


def doubt_margins(table: Table, ends: tuple[int, int], length: int | None) -> None:
    """Warns of a row of units above the edges, and of a row of totals below them."""
    sources, targets = (table.column(i) for i in ends)
    # The length of an edge from a vertex to itself is not checked.
    has_word = length is not None and table.column(length)[0] and np.isnan(table.numbers(length)[0])
    if has_word and str(sources[0]) == str(targets[0]) and (sources == sources[0]).sum() == 1:
        warn(
            f"{table.place(0)}this is read as the vertex {shown(sources[0])}, but may be a row of "
            "units: if so remove it, and if not give it the length 0"
        )
    if _TOTAL.fullmatch(plain(str(first := table.column(0)[-1]))):
        warn(
            f"{table.place(len(sources) - 1)}this is read like the other rows, but starts with "
            f"{shown(first)}: remove it if it holds totals"
        )


def comments(text: str, separator: str) -> Iterator[Row]:
    """The comment lines, split as if they were rows with the mark as part of the first field."""
    if separator == " " or not any(mark[0] in text for mark in _MARKS):
        return
    line, counted = 1, 0
    for match in _COMMENT.finditer(text):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        yield make_row(line, match[0].split(separator))


def doubt_skipped(
    rows: Iterable[Row], width: int, ends: tuple[int, int], length: int | None, network: Network
) -> None:
    """Warns of a title or comment that has the shape of an edge."""
    last = max(*ends, length or 0)
    labels: set[str] = set()
    for line, cells, _ in rows:
        if not last < len(cells) <= width or not all(cells[i] for i in ends):
            continue
        if length is not None and not looks_numeric(cells[length]):
            continue
        labels = labels or set(map(str, network.labels))
        is_comment = cells[0].startswith(_MARKS)
        bare = [cells[0].lstrip("#%/ "), *cells[1:]]
        # An edge between two vertices that has a mark put before it is left out on purpose.
        is_meant = all(bare[i] in labels for i in ends) and cells[0] not in labels
        known = any(cells[i] in labels for i in ends)
        if (known and not is_meant) if is_comment else (known or length is not None):
            kind, remedy = (
                ("a comment", "put quotation marks around its first field")
                if is_comment
                else ("a title", "move it below the header")
            )
            warn(
                f"line {line}: {shown(' '.join(cells))} is skipped as {kind}, but looks like an "
                f"edge: if it is one, {remedy}, and if not, remove it"
            )
            return
