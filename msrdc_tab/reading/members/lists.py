"""Rows that name their vertices. Knowing the network's labels settles most doubts about them."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.reading.members.saved import OWN_OUTPUT, is_own_output
from msrdc_tab.reading.members.terms import penalty_place, term_columns
from msrdc_tab.reading.networks.choice import choose_vertices
from msrdc_tab.reading.networks.spellings import Spellings
from msrdc_tab.reading.options import Stated
from msrdc_tab.reading.tables.columns import (
    ROLES,
    Rank,
    called,
    find,
    numbers_as_names,
    plain,
    vertex_rank,
)
from msrdc_tab.reading.tables.delimited import COMMENT, Row
from msrdc_tab.reading.tables.grid import Grid
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import BLANKS, looks_numeric

_OPTIONS = {"clients": "--client-column", "plan": "the header 'facility'"}
_OWN_CLIENTS = (["client", "facility"], ["client", "penalty"], ["client", "covered"])
"""How the tables of clients that we write begin."""


def list_table(grid: Grid, known: Spellings, asked: list[str]) -> Table:
    """The table in a list of vertices. `asked` are the names that the user gives to columns."""
    if grid.sheet is None:
        lines = enumerate((line.strip(BLANKS) for line in grid.text.split("\n")), 1)
        whole = [
            Row(number, [line])
            for number, line in lines
            if (line and not COMMENT.match(line)) or line in known
        ]
        sample = whole[:: len(whole) // 1000 + 1]
        # A label may hold blanks or commas, so lines that are labels are never split.
        are_labels = 2 * sum(row.cells[0] in known for row in sample) >= len(sample)
        top = whole[0].cells[0].split(",") if whole else []
        if are_labels and not (term_columns(top) or top[:3] == OWN_OUTPUT):
            grid = replace(grid, sheet=whole)
        elif grid.separator == " " and not any(c in known for r in grid.rows() for c in r.cells):
            # The error should quote a whole line.
            grid = replace(grid, sheet=whole)
    head = grid.head
    if len(head) == 1 and all(cell in known for cell in head[0].cells) and not asked:
        grid = replace(grid, sheet=[Row(head[0].line, [cell]) for cell in head[0].cells])
    return grid.table(*_split_header(grid.head, known, asked))


def _split_header(
    rows: list[Row], known: Spellings, asked: list[str]
) -> tuple[Row | None, list[Row]]:
    """The header, if any, and the rows below. A title above is dropped."""

    def is_usual(cell: str) -> bool:
        if any(plain(cell) == plain(name) and not name.isdecimal() for name in asked):
            return True
        return cell not in known and vertex_rank(cell, "existing") >= Rank.GENERAL

    if rows and (rows[0].cells[:3] == OWN_OUTPUT or rows[0].cells[:2] in _OWN_CLIENTS):
        return rows[0], rows[1:]
    # pandas gives its index no name, and a Series the name 0.
    if len(rows) > 1 and not rows[0].cells[0] and all(row.cells[0] for row in rows[1:]):
        return rows[0], rows[1:]
    for i, row in enumerate(rows):
        if any(cell in known for cell in row.cells):
            is_named = term_columns(row.cells) or (asked and any(map(is_usual, row.cells)))
            if not is_named or len(row.cells) == 1:
                break
            return row, rows[i + 1 :]
        if term_columns(row.cells) or any(map(is_usual, row.cells)):
            below = rows[i + 1].cells if i + 1 < len(rows) else []
            # A row above another such row is a title, unless that one holds a vertex.
            if not any(map(is_usual, below)) or any(cell in known for cell in below):
                return row, rows[i + 1 :]
    if len(rows) > 1 and not any(c in known or looks_numeric(c) for c in rows[0].cells):
        # One word above numbers is a header only if no label is a word.
        is_word = known.are_numbers and not re.search(r"\d", rows[0].cells[0])
        if any(map(looks_numeric, rows[1].cells)) and (len(rows[0].cells) > 1 or is_word):
            return rows[0], rows[1:]
    return None, rows


def collection_table(given: Any, role: str) -> Table:
    """The table of a Python collection of vertices. It has no header."""
    if not isinstance(given, Iterable):
        raise InputError(f"{role} is a {type(given).__name__}: give a file, a frame or vertices")
    column = pl.Series([storable(str(vertex)) for vertex in given], dtype=pl.String)
    return Table(numbers_as_names(1), lambda _: column, lambda row: f"item {row}: ", is_text=True)


def label_column(table: Table, known: Spellings, role: str, stated: Stated) -> int:
    """The place of the vertices."""
    names, wanted = table.names, stated.column_of(role)
    option, paying = _OPTIONS.get(role, "--facility-column"), penalty_place(table, role, stated)
    # One option serves facilities and existing ones, which may be a plain list.
    if len(names) == 1 or (wanted is None and is_own_output(table)):
        column = 0
    elif wanted is not None:
        column = find(names, wanted, option)
    else:
        free = [i for i in range(len(names)) if i != paying]
        found = [list(map(known.get, table.texts(i).to_list())) for i in free]
        column = free[choose_vertices([names[i] for i in free], found, role, option)]
    if column == paying:
        raise InputError(
            f"--penalty-column names {called(names, column)}, which holds the clients: "
            "name a column of numbers beside it"
        )
    return column


def labelled_vertices(table: Table, column: int, known: Spellings, role: str) -> tuple[Ints, bool]:
    """The vertex of each row, and whether the rows call them by their aliases."""
    texts = table.texts(column).to_list()
    if table.is_text and (is_own_output(table) or table.names[0] == "client"):
        texts = list(map(known.unguarded, texts))
    option = _OPTIONS.get(role, "--facility-column")
    remedy = (
        f"The column is {shown(table.names[column])}, and {option} chooses another"
        if len(table.names) > 1
        else f"A file's header must be a usual name, such as {ROLES[role][0]!r} or 'vertex'"
    )
    return np.array(known.vertices(texts, table.place, remedy), np.int64), known.are_names(texts)


def lists_distances(network: Network, table: Table, column: int, near: Ints, role: str) -> bool:
    """Whether vertices repeat because this is a table of distances, with all their edges."""
    if len(table.names) == 1 or np.bincount(near).max() == 1:
        return False
    known = Spellings(network, "facilities" if role == "clients" else "clients")
    edges = network.tails << 32 | network.heads
    edges = edges[np.isin(network.tails, near) | np.isin(network.heads, near)]
    for i in range(len(table.names)):
        if i != column and None not in (others := list(map(known.get, table.texts(i).to_list()))):
            far = np.array(others, np.int64)
            listed = np.minimum(near, far) << 32 | np.maximum(near, far)
            if len(np.unique(near << 32 | far)) == len(near) and np.isin(edges, listed).all():
                return True
    return False
