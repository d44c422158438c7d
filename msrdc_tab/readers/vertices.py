"""Lists of clients or facilities, and tables of facilities with their costs."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from unicodedata import normalize

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.columns import plain
from msrdc_tab.inputs.lengths import shown
from msrdc_tab.readers import delimited, parquet, xlsx
from msrdc_tab.readers.delimited import BLANKS, Row
from msrdc_tab.readers.files import AnyPath, decode, naming, read_bytes
from msrdc_tab.readers.numbers import Notation
from msrdc_tab.readers.values import looks_numeric

_TERMS = {"fixed": "fixed", "fixedcost": "fixed", "scale": "scale", "alpha": "alpha"}
_TERMS |= {"openingcost": "fixed", "maxradius": "max_radius"}
_LIKE_A_TERM = re.compile("cost|fixed|price|radius|alpha|exponent")
_OWN_OUTPUT = ["facility", "radius", "cost"]
"""The columns of balls.csv, which serves as a list of facilities."""
_ROLES = {
    "clients": ("client", "clients", "terminal", "terminals", "customer", "customers"),
    "facilities": ("facility", "facilities", "site", "sites", "centre", "center", "candidate"),
}
_ROLES["existing"] = ("existing", *_ROLES["facilities"])
_GENERAL = ("vertex", "vertices", "node", "nodes", "label", "labels", "name", "names", "id", "v")
_USUAL = {*_GENERAL, *_ROLES["clients"], *_ROLES["existing"]}


@dataclass(frozen=True)
class Listed:
    labels: list[Hashable]
    terms: dict[str, list[float | None]] = field(default_factory=dict)
    """The columns fixed, scale, alpha and max_radius that there are. None for an empty cell."""


class VertexLists:
    """Reads lists of one network's vertices. Knowing its labels settles most doubts."""

    def __init__(self, network: Network, decimal: str | None, encoding: str | None) -> None:
        self._network, self._decimal, self._encoding = network, decimal, encoding
        self._by_text: dict[str, Hashable] = {}
        self._clashes: set[str] = set()

    def read(self, path: AnyPath, role: str) -> Listed:
        """The vertices in a file. `role` is "clients", "facilities" or "existing"."""
        if not self._by_text:
            labels = self._network.labels
            self._by_text = dict(zip(map(str, labels), labels, strict=True))
            if len(self._by_text) < len(labels):
                self._clashes = {str(v) for v in labels if self._by_text[str(v)] != v}
            # An accent is one character on most systems, and two on some.
            for text in [text for text in self._by_text if not text.isascii()]:
                self._by_text.setdefault(normalize("NFC", text), self._by_text[text])
                self._by_text.setdefault(normalize("NFD", text), self._by_text[text])
        with naming(path):
            rows, separator = self._rows(read_bytes(path), role)
            return self._listed(rows, separator, role)

    def _rows(self, data: bytes, role: str) -> tuple[list[Row], str]:
        if parquet.is_parquet(data):
            frame = parquet.read_frame(data)
            cells = [["" if v is None else str(v) for v in row] for row in frame.iter_rows()]
            # Columns always have names here, so a single one needs no usual name.
            names = frame.columns if frame.width > 1 else []
            stored = [i for i, dtype in enumerate(frame.dtypes) if dtype.is_numeric()]
            rows = [delimited.make_row(i, row, stored) for i, row in enumerate([names, *cells])]
            return [row for row in rows if row.cells], ""
        if data.startswith(xlsx.MAGIC):
            sheets = xlsx.read_sheets(data)
            return xlsx.only_sheet(sheets, [s for s in sheets if plain(s) in _ROLES[role]]), ""
        text = decode(data, self._encoding)
        lines = enumerate((line.strip(BLANKS) for line in text.split("\n")), 1)
        whole = [
            Row(number, [line])
            for number, line in lines
            if line in self._by_text or (line and not delimited.COMMENT.match(line))
        ]
        # A label may hold blanks or commas, so lines that are labels are never split.
        known = sum(row.cells[0] in self._by_text for row in whole)
        if 2 * known >= len(whole) and not any(
            _terms(row.cells[0].split(",")) for row in whole[:1]
        ):
            return whole, ""
        separator = delimited.find_separator(text)
        rows = list(delimited.split_rows(text, separator))
        if separator == " " and not any(c in self._by_text for row in rows for c in row.cells):
            return whole, ""
        return rows, separator

    def _listed(self, rows: list[Row], separator: str, role: str) -> Listed:
        if len(rows) == 1 and all(cell in self._by_text for cell in rows[0].cells):
            rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
        names, body = self._split_header(rows)
        if not body and role != "existing":
            raise InputError(f"it lists no vertices: give one a line, or leave out --{role}")
        for row in body if names else ():
            if len(row.cells) > len(names):
                raise InputError(
                    f"line {row.line}: there are {len(row.cells)} fields, but {len(names)} columns"
                )
        column = self._label_column(names, body, role)
        texts = [row.cells[column] if column < len(row.cells) else "" for row in body]
        for row, text in zip(body, texts, strict=True):
            if text in self._clashes:
                raise InputError(f"line {row.line}: two vertices are written {shown(text)}")
            if text not in self._by_text:
                raise InputError(
                    f"line {row.line}: the graph has no vertex {shown(text)}. Write labels as it "
                    f"does: {listing(self._network.labels, 5)}. A header must be a usual name, "
                    f"such as {_ROLES[role][0]!r} or 'vertex'"
                )
        terms = {}
        if role != "clients":
            _check_terms(names, body, column)
            terms = {term: self._numbers(body, i, term, separator) for term, i in _terms(names)}
        if terms:
            _check_once(body, texts)
        return Listed([self._by_text[text] for text in texts], terms)

    def _split_header(self, rows: list[Row]) -> tuple[list[str], list[Row]]:
        """The names of the columns, if any, and the rows below. A title above is dropped."""
        for i, row in enumerate(rows[: delimited.SAMPLE]):
            if any(cell in self._by_text for cell in row.cells):
                if not _terms(row.cells) or len(row.cells) == 1:
                    break
                return row.cells, rows[i + 1 :]
            if _terms(row.cells) or any(_stem(cell) in _USUAL for cell in row.cells):
                below = rows[i + 1].cells if i + 1 < len(rows) else []
                if not any(_stem(cell) in _USUAL and cell not in self._by_text for cell in below):
                    return row.cells, rows[i + 1 :]
        if len(rows) > 1 and len(rows[0].cells) > 1:
            words = not any(c in self._by_text or looks_numeric(c) for c in rows[0].cells)
            if words and any(map(looks_numeric, rows[1].cells)):
                return rows[0].cells, rows[1:]
        return [], rows

    def _label_column(self, names: list[str], body: list[Row], role: str) -> int:
        width = len(names) or max((len(row.cells) for row in body), default=1)
        if width == 1 or not body:
            return 0
        stems = [_stem(name) for name in names]
        own = [i for i, stem in enumerate(stems) if stem in _ROLES[role]]
        usual = own or [i for i, stem in enumerate(stems) if stem in _USUAL]
        taken = {i for _, i in _terms(names)}
        hits = dict.fromkeys(usual or [i for i in range(width) if i not in taken], 0)
        for row in body:
            for i, cell in enumerate(row.cells):
                if i in hits and cell in self._by_text:
                    hits[i] += 1
        likely = [i for i in hits if 2 * hits[i] > len(body)]
        if len(likely) > 1 or not hits:
            raise InputError(
                f"it is unclear which of the columns {listing(names or range(1, width + 1))} "
                f"holds the vertices: give it the header {_ROLES[role][0]!r}"
            )
        return max(hits, key=hits.__getitem__)

    def _numbers(self, body: list[Row], i: int, term: str, separator: str) -> list[float | None]:
        texts = [row.cells[i] or None if i < len(row.cells) else None for row in body]
        column = pl.Series(texts, dtype=pl.String)
        lines = np.array([row.line for row in body], np.int64)
        values = Notation(self._decimal, separator, body).numbers(column, i, lines)
        for row, text, value in zip(body, texts, values.tolist(), strict=True):
            if text and not (0 <= value < math.inf or (value > 0 and term == "max_radius")):
                raise InputError(
                    f"line {row.line}: {term} is {shown(text)}: give a finite number of at "
                    "least 0, or leave the cell empty"
                )
        return [value if text else None for text, value in zip(texts, values.tolist(), strict=True)]


def _stem(name: str) -> str:
    """A name without a trailing "id" or "name", as in node_id."""
    bare = plain(name)
    return bare.removesuffix("id").removesuffix("name") or bare


def _terms(names: Sequence[str]) -> list[tuple[str, int]]:
    return [(_TERMS[plain(name)], i) for i, name in enumerate(names) if plain(name) in _TERMS]


def _check_terms(names: list[str], body: list[Row], column: int) -> None:
    """Refuses costs that would otherwise be passed over in silence."""
    terms = [term for term, _ in _terms(names)]
    if len(set(terms)) < len(terms):
        raise InputError(f"the columns {listing(names)} give one part of the cost twice: keep one")
    for i, name in enumerate(names if names != _OWN_OUTPUT else ()):
        alike = _LIKE_A_TERM.search(plain(name)) or get_close_matches(plain(name), _TERMS, 1, 0.8)
        numeric = any(i < len(row.cells) and looks_numeric(row.cells[i]) for row in body)
        if alike and numeric and i != column and plain(name) not in _TERMS:
            raise InputError(
                f"it is unclear what the column {shown(name)} means: name it fixed, scale, alpha "
                "or max_radius, or remove it"
            )
    for row in () if names else body:
        if any(looks_numeric(cell) for i, cell in enumerate(row.cells) if i != column):
            raise InputError(
                f"line {row.line}: it is unclear what the numbers beside the vertex mean: "
                "add a header, with the names facility, fixed, scale, alpha or max_radius"
            )


def _check_once(body: list[Row], texts: list[str]) -> None:
    seen: dict[str, Row] = {}
    for row, text in zip(body, texts, strict=True):
        if seen.setdefault(text, row).cells != row.cells:
            raise InputError(
                f"line {row.line}: facility {shown(text)} is also on line {seen[text].line}, "
                "with other values: keep one"
            )
