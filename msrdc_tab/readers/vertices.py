"""Lists of clients or facilities, and tables of facilities with their costs."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache, partial

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.choice import choose_vertices, find
from msrdc_tab.inputs.columns import ROLES, Rank, called, numbers_as_names, plain, vertex_rank
from msrdc_tab.inputs.doubts import doubt_repeats, doubt_service
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.readers import delimited, parquet, xlsx
from msrdc_tab.readers.delimited import BLANKS, Row
from msrdc_tab.readers.files import AnyPath, decode, naming, read_bytes
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.spellings import Spellings
from msrdc_tab.readers.values import doubt_thousands, looks_numeric

_TERMS = {"fixed": "fixed", "fixedcost": "fixed", "scale": "scale", "alpha": "alpha"}
_TERMS |= {"openingcost": "fixed", "maxradius": "max_radius"}
_LIKE_A_TERM = re.compile("cost|fixed|price|radius|alpha|exponent")
OWN_OUTPUT = ["facility", "radius", "cost"]
"""The first columns of balls.csv, which serves as a list of facilities."""
_OPTIONS = {"clients": "--client-column", "facilities": "--facility-column"}
_OPTIONS["existing"] = _OPTIONS["facilities"]
_OPTIONS["plan"] = "the header 'facility'"
_PENALTY_OPTION = "--penalty-column"
_MAY_BE_INFINITE = ("max_radius", "penalty")
_TERMS_OF = {"clients": {}, "facilities": _TERMS, "existing": _TERMS, "plan": {"radius": "radius"}}
"""For each role, the columns of numbers that its table may have: plain names, and their meaning."""


@dataclass(frozen=True)
class Listed:
    labels: list[Hashable]
    terms: dict[str, list[float | None]] = field(default_factory=dict)
    """The columns of numbers that there are, such as fixed. None for an empty cell."""
    origin: str = ""
    """The file and its column, in words for a summary."""
    by_name: bool = False
    """Whether the file calls the vertices by the network's `other_labels`."""
    cells: pl.DataFrame | None = None
    """The table as text, with a row for each label, if it has more than the labels."""
    titles: Sequence[str] = ()
    """The names of its columns, which may be empty or repeated."""


class VertexLists:
    """Reads lists of one network's vertices. Knowing its labels settles most doubts."""

    _known: Spellings
    """The vertices that the file being read may name."""

    def __init__(self, network: Network, decimal: str | None, encoding: str | None) -> None:
        self._network, self._decimal, self._encoding = network, decimal, encoding
        self._by_side = cache(partial(Spellings, network))

    def read(
        self,
        path: AnyPath,
        role: str,
        column: str | None = None,
        penalty: str | None = None,
        content: bytes | pl.DataFrame | None = None,
    ) -> Listed:
        """The vertices in a file. `role` is "clients", "facilities", "existing" or "plan".

        `column` names the column of vertices, and `penalty` one to read as that term.
        With `content`, the path only names it.
        """
        self._known = self._spellings(role)
        with naming(path):
            rows, separator = self._rows(read_bytes(path) if content is None else content, role)
            listed = self._listed(rows, separator, role, column, penalty)
        return replace(listed, origin=f"{listed.origin}{path}")

    def _spellings(self, role: str) -> Spellings:
        side = "facilities" if role == "plan" else role
        return self._by_side(side if self._network.ids else "")

    def _rows(self, data: bytes | pl.DataFrame, role: str) -> tuple[list[Row], str]:
        if isinstance(data, pl.DataFrame) or parquet.is_parquet(data):
            frame = data if isinstance(data, pl.DataFrame) else parquet.read_frame(data)
            cells = [["" if v is None else str(v) for v in row] for row in frame.iter_rows()]
            # Columns always have names here, so a single one needs no usual name.
            names = frame.columns if frame.width > 1 else []
            stored = [i for i, dtype in enumerate(frame.dtypes) if dtype.is_numeric()]
            rows = [delimited.make_row(i, row, stored) for i, row in enumerate([names, *cells])]
            return [row for row in rows if row.cells], ""
        if data.startswith(xlsx.MAGIC):
            sheets = xlsx.read_sheets(data)
            return xlsx.only_sheet(sheets, [s for s in sheets if plain(s) in ROLES[role]]), ""
        text = decode(data, self._encoding)
        lines = enumerate((line.strip(BLANKS) for line in text.split("\n")), 1)
        whole = [
            Row(number, [line])
            for number, line in lines
            if line in self._known or (line and not delimited.COMMENT.match(line))
        ]
        # A label may hold blanks or commas, so lines that are labels are never split.
        known = sum(row.cells[0] in self._known for row in whole)
        if 2 * known >= len(whole) and not any(
            _terms(row.cells[0].split(",")) for row in whole[:1]
        ):
            return whole, ""
        separator = delimited.find_separator(text)
        rows = list(delimited.split_rows(text, separator))
        if separator == " " and not any(c in self._known for row in rows for c in row.cells):
            return whole, ""
        return rows, separator

    def _listed(
        self, rows: list[Row], separator: str, role: str, wanted: str | None, penalty: str | None
    ) -> Listed:
        asked = [name for name in (wanted, penalty) if name]
        if len(rows) == 1 and all(cell in self._known for cell in rows[0].cells) and not asked:
            rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
        names, body = self._split_header(rows, asked)
        if not body:
            if role not in ("existing", "plan"):
                raise InputError(f"it lists no vertices: give one a line, or leave out --{role}")
            return Listed([])
        for row in body if names else ():
            if len(row.cells) > len(names):
                raise InputError(
                    f"line {row.line}: there are {len(row.cells)} fields, but {len(names)} columns"
                )
        titles = names or numbers_as_names(max(len(row.cells) for row in body))

        def cells(i: int) -> list[str]:
            return [row.cells[i] if i < len(row.cells) else "" for row in body]

        def place(row: int) -> str:
            return f"line {body[row].line}: "

        paying = None if penalty is None else find(titles, penalty, _PENALTY_OPTION)
        free = [i for i in range(len(titles)) if i != paying]
        if len(titles) == 1:  # One option serves facilities and existing ones, which may be a list.
            column = 0
        elif wanted is not None:
            column = find(titles, wanted, _OPTIONS[role])
        elif names[: len(OWN_OUTPUT)] == OWN_OUTPUT:
            column = 0
        else:
            found = [list(map(self._known.get, cells(i))) for i in free]
            column = free[choose_vertices([titles[i] for i in free], found, role, _OPTIONS[role])]
        if column == paying:
            raise InputError(
                f"{_PENALTY_OPTION} names {called(titles, column)}, which holds the clients: "
                "name a column of numbers beside it"
            )
        texts = cells(column)
        remedy = (
            f"The column is {shown(titles[column])}, and {_OPTIONS[role]} chooses another"
            if len(titles) > 1
            else f"A header must be a usual name, such as {ROLES[role][0]!r} or 'vertex'"
        )
        labels = self._known.labels(texts, place, remedy)
        if role in ("facilities", "existing"):
            _check_terms(names, body, column)
        terms = {t: self._numbers(body, i, t, separator) for t, i in _terms(names, _TERMS_OF[role])}
        if terms and role != "plan":
            _check_once(body, texts)
        is_repeated = len(set(labels)) < len(labels)
        # Clients on one vertex are several homes, unless this is a table of distances.
        are_homes = (
            is_repeated
            and role == "clients"
            and not any(self._are_other_ends(cells(i), labels) for i in free if i != column)
        )
        if paying is not None:
            terms["penalty"] = self._numbers(body, paying, "penalty", separator)
            if are_homes:
                doubt_repeats(labels, terms["penalty"])
            elif is_repeated:
                terms["penalty"] = _paid_once(body, labels, terms["penalty"])
        doubt_service(names, lambda i: pl.Series(cells(i), dtype=pl.String), place)
        origin = f"{called(titles, column)} of " if names or len(titles) > 1 else ""
        if paying is not None:
            origin = f"{called(titles, column)}, with penalties from {called(titles, paying)}, of "
        listed = Listed(labels, terms, origin, self._known.are_names(texts))
        if len(titles) == 1 or (is_repeated and not are_homes):
            return listed
        return replace(listed, cells=delimited.frame_of(body, len(titles))[0], titles=names)

    def _are_other_ends(self, texts: list[str], clients: list[Hashable]) -> bool:
        """Whether a column makes this a table of distances: it lists each client's every edge."""
        network = self._network
        others = list(map(self._spellings("facilities").get, texts))
        if None in others:
            return False
        near, far = (np.array([network.index[v] for v in ends]) for ends in (clients, others))
        edges = network.tails << 32 | network.heads
        edges = edges[np.isin(network.tails, near) | np.isin(network.heads, near)]
        listed = np.minimum(near, far) << 32 | np.maximum(near, far)
        return len(np.unique(near << 32 | far)) == len(near) and bool(np.isin(edges, listed).all())

    def _split_header(self, rows: list[Row], asked: list[str]) -> tuple[list[str], list[Row]]:
        """The names of the columns, if any, and the rows below. A title above is dropped."""

        def is_usual(cell: str) -> bool:
            if any(plain(cell) == plain(name) and not name.isdecimal() for name in asked):
                return True
            return cell not in self._known and vertex_rank(cell, "existing") >= Rank.GENERAL

        # pandas gives its index no name, and a Series the name 0.
        if len(rows) > 1 and not rows[0].cells[0] and all(row.cells[0] for row in rows[1:]):
            return rows[0].cells, rows[1:]
        for i, row in enumerate(rows[: delimited.SAMPLE]):
            if any(cell in self._known for cell in row.cells):
                is_named = _terms(row.cells) or (asked and any(map(is_usual, row.cells)))
                if not is_named or len(row.cells) == 1:
                    break
                return row.cells, rows[i + 1 :]
            if _terms(row.cells) or any(map(is_usual, row.cells)):
                below = rows[i + 1].cells if i + 1 < len(rows) else []
                # A row above another such row is a title, unless that one holds a vertex.
                if not any(map(is_usual, below)) or any(cell in self._known for cell in below):
                    return row.cells, rows[i + 1 :]
        if len(rows) > 1 and not any(c in self._known or looks_numeric(c) for c in rows[0].cells):
            # One word above numbers is a header only if no label is a word.
            is_word = self._known.are_numbers and not re.search(r"\d", rows[0].cells[0])
            if any(map(looks_numeric, rows[1].cells)) and (len(rows[0].cells) > 1 or is_word):
                return rows[0].cells, rows[1:]
        return [], rows

    def _numbers(self, body: list[Row], i: int, term: str, separator: str) -> list[float | None]:
        texts = [row.cells[i] or None if i < len(row.cells) else None for row in body]
        column = pl.Series(texts, dtype=pl.String)
        lines = np.array([row.line for row in body], np.int64)
        values = Notation(self._decimal, separator, body).numbers(column, i, lines)
        for row, text, value in zip(body, texts, values.tolist(), strict=True):
            if text and not (0 <= value < math.inf or (value > 0 and term in _MAY_BE_INFINITE)):
                kind = "number" if term in _MAY_BE_INFINITE else "finite number"
                raise InputError(
                    f"line {row.line}: {term} is {shown(text)}: give a {kind} of at "
                    "least 0, or leave the cell empty"
                )
        if self._decimal is None and term != "alpha":
            written = column.scatter([j for j, row in enumerate(body) if i in row.stored], None)
            doubt_thousands(
                written, values, lambda j: f"line {lines[j]}: ", is_count=term == "penalty"
            )
        return [value if text else None for text, value in zip(texts, values.tolist(), strict=True)]


def _terms(names: Sequence[str], usual: Mapping[str, str] = _TERMS) -> list[tuple[str, int]]:
    return [(usual[plain(name)], i) for i, name in enumerate(names) if plain(name) in usual]


def cost_columns(names: Sequence[str]) -> list[tuple[str, int]]:
    """The parts of a facility's cost that these columns give, and their places."""
    found = _terms(names)
    if len(dict(found)) < len(found):
        raise InputError(f"the columns {listing(names)} give one part of the cost twice: keep one")
    return found


def cost_lookalikes(names: Sequence[str]) -> list[int]:
    """The places of the columns that are named like a cost, but set none."""
    if list(names[: len(OWN_OUTPUT)]) == OWN_OUTPUT:
        return []
    return [
        i
        for i, name in enumerate(map(plain, names))
        if name not in _TERMS
        and (_LIKE_A_TERM.search(name) or get_close_matches(name, _TERMS, 1, 0.8))
    ]


def _check_terms(names: list[str], body: list[Row], column: int) -> None:
    """Refuses costs that would otherwise be passed over in silence."""
    cost_columns(names)
    for i in cost_lookalikes(names):
        if i != column and any(i < len(row.cells) and looks_numeric(row.cells[i]) for row in body):
            raise InputError(
                f"it is unclear what the column {shown(names[i])} means: name it fixed, scale, "
                "alpha or max_radius, or remove it"
            )
    for row in () if names else body:
        if any(looks_numeric(cell) for i, cell in enumerate(row.cells) if i != column):
            raise InputError(
                f"line {row.line}: it is unclear what the numbers beside the vertex mean: "
                "add a header, with the names facility, fixed, scale, alpha or max_radius"
            )


def _paid_once(
    body: list[Row], labels: list[Hashable], values: list[float | None]
) -> list[float | None]:
    """The penalties of a table of distances, with 0 wherever it repeats a client."""
    seen: dict[Hashable, tuple[int, float | None]] = {}
    for row, label, value in zip(body, labels, values, strict=True):
        line, first = seen.setdefault(label, (row.line, value))
        if first != value:
            raise InputError(
                f"line {row.line}: client {shown(label)} is also on line {line}, with another "
                "penalty: in a table of distances, give it the same on every line"
            )
    return [seen.pop(label, (0, 0.0))[1] for label in labels]


def _check_once(body: list[Row], texts: list[str]) -> None:
    seen: dict[str, Row] = {}
    for row, text in zip(body, texts, strict=True):
        if seen.setdefault(text, row).cells != row.cells:
            raise InputError(
                f"line {row.line}: facility {shown(text)} is also on line {seen[text].line}, "
                "with other values: keep one"
            )
