"""GraphML.

networkx's reader gives no lines, expands entities, and lets one parallel edge overwrite another
with the same id or key. So this one stands directly on expat.
"""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.reading.formats.builder import Builder
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.tables.limits import MAX_NESTING
from msrdc_tab.reading.tables.values import plain_labels

_TYPES: dict[str, Callable[[str], Any]] = {
    "int": int,
    "integer": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}


def read_graphml(text: str) -> Attributed:
    """The vertices are the nodes' ids. Nested graphs are read as one.

    A group, which is a node that holds a graph, is no client, and no vertex unless it has an edge.
    """
    document = _Document()
    try:
        document.parser.Parse(text.lstrip("\ufeff"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno}: the XML is not well formed ({cause})") from None
    if document.graphs != 1:
        raise InputError(f"the GraphML holds {document.graphs} graphs: keep one")
    builder = document.builder
    if document.directed:
        for line, u, v, attributes in document.two_way:
            builder.add_edge(line, v, u, attributes)
    groups, about = document.groups, {"crs": document.about.get("crs")}
    if groups:
        builder.drop_unjoined(groups)
    labels = plain_labels([str(key) for key in builder.index])
    if not groups.isdisjoint(builder.index):
        about["clients"] = [labels[i] for key, i in builder.index.items() if key not in groups]
    return builder.build(labels, document.directed, about)


class _Document:
    """Expat's handlers, and what they have seen."""

    def __init__(self) -> None:
        self.builder = Builder()
        self.graphs = 0
        self.directed = False
        self.about: dict[str, Any] = {}
        self.groups: set[Hashable] = set()
        self.two_way: list[tuple[int, Any, Any, dict[str, Any]]] = []
        self._keys: dict[str, dict[str, str]] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        # Each open element: its tag, its XML attributes, and its data if it is a node or edge.
        self._open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.StartDoctypeDeclHandler = self._doctype

    def _error(self, cause: str) -> InputError:
        return InputError(f"line {self.parser.CurrentLineNumber}: {cause}")

    def _doctype(self, name: str, system: str | None, public: str | None, subset: bool) -> None:
        if subset:
            raise self._error("a DOCTYPE with entities can expand without limit: remove it")

    def _start(self, name: str, given: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        parent, around, _ = self._open[-1] if self._open else ("", {}, None)
        data: dict[str, Any] = {}
        if len(self._open) == MAX_NESTING:
            raise self._error(f"elements nest past the limit of {MAX_NESTING}")
        if not parent and tag != "graphml":
            raise self._error(f"this XML is {shown(tag)}, and only GraphML is read: export that")
        if tag == "key":
            self._keys[given.get("id", "")] = given
        elif tag == "graph":
            self.graphs += parent == "graphml"
            if parent == "node":
                self.groups.add(around.get("id"))
            else:
                data = self.about
        elif tag == "hyperedge":
            raise self._error("a hyperedge has no length: replace it by edges")
        elif tag in ("node", "edge") and parent != "graph":
            if all(outer != "data" for outer, _, _ in self._open):
                raise self._error(f"<{tag}> must stand directly in <graph>")
        elif tag == "node":
            data.update(self._defaults[tag])
            self.builder.add_node(line, given.get("id"), data)
            if "yfiles.foldertype" in given:
                self.groups.add(given.get("id"))
        elif tag == "edge":
            data.update(self._defaults[tag])
            edge = line, given.get("source"), given.get("target"), data
            self.builder.add_edge(*edge)
            usual = "true" if around.get("edgedefault") == "directed" else "false"
            if given.get("directed", usual).lower() in ("true", "1"):
                self.directed = True
            else:
                self.two_way.append(edge)
        self._open.append((tag, given, data))
        self._text.clear()

    def _end(self, name: str) -> None:
        tag, given, _ = self._open.pop()
        if tag not in ("data", "default"):
            return
        parent, around, data = self._open[-1]
        if tag == "data" and parent in ("node", "edge", "graph"):
            key = given.get("key", "")
            data.update(self._entry(self._keys.get(key, {"id": key})))
        elif tag == "default" and parent == "key":
            for kind, defaults in self._defaults.items():
                if around.get("for", "all") in (kind, "all"):
                    defaults.update(self._entry(around))

    def _entry(self, key: dict[str, str]) -> dict[str, Any]:
        value: Any = "".join(self._text)
        with suppress(KeyError, ValueError):
            value = _TYPES[key["attr.type"]](value)
        return {key.get("attr.name", key.get("id", "")): value}
