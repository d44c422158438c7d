"""GML. networkx's reader refuses repeated labels and undeclared parallel edges; this does not."""

import html
import re
from collections.abc import Iterator
from typing import Any

from msrdc_tab.base.errors import InputError, shown
from msrdc_tab.reading.formats.builder import Builder
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.tables.limits import MAX_NESTING
from msrdc_tab.reading.tables.values import plain_labels

START = re.compile(r"(?:^|[\"\]] +)[ \t]*graph\s*(?:#.*\s*)?\[", re.MULTILINE | re.IGNORECASE)

_TOKEN = re.compile(
    r"#.*|(?P<close>\])|(?P<key>[^\W\d]\w*+)\s*+(?:#.*+\s*+)*+"
    r'(?:(?P<open>\[)|"(?P<text>[^"]*+)"|(?P<bare>[^\s\[\]"]++))|(?P<stray>\S+)'
)
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")
_AS_WRITTEN = {"id", "label", "source", "target"}


def read_gml(text: str) -> Attributed:
    """The vertices are the labels if each node has its own, and otherwise the ids."""
    builder, graphs = Builder(), []
    for line, path, record in _records(text):
        if path == ["graph"]:
            graphs.append(record)
        elif path[1] == "node":
            if isinstance(drawn := record.get("graphics"), dict) and {"x", "y"} <= drawn.keys():
                record.setdefault("pos", (drawn["x"], drawn["y"]))
            builder.add_node(line, _identifier(record, "id"), record)
        else:
            ends = _identifier(record, "source"), _identifier(record, "target")
            builder.add_edge(line, *ends, record)
    if len(graphs) != 1:
        raise InputError(f"the GML holds {len(graphs)} graphs: keep one")
    labels: list[Any] = [node.get("label") for node in builder.nodes]
    if not all(isinstance(label, str) for label in labels) or len(set(labels)) < len(labels):
        labels = list(builder.index)
    directed = str(graphs[0].get("directed", 0)).lower() not in ("0", "false")
    vertices = plain_labels(labels)
    about = {"crs": graphs[0].get("crs")}
    if (clients := graphs[0].get("clients")) not in (None, "[]", "()"):
        by_text = dict(zip(labels, vertices, strict=True))
        listed = clients if isinstance(clients, list) else [clients]
        about["clients"] = [by_text.get(str(client), client) for client in listed]
    return builder.build(vertices, directed, about)


def _character(entity: re.Match[str]) -> str:
    """A number is a code point. HTML's rule would take some for Windows-1252, and drop others."""
    name = entity[0][1:-1]
    if not name.startswith("#"):
        return html.unescape(entity[0])
    code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
    return chr(code) if code < 0xD800 or 0xDFFF < code <= 0x10FFFF else entity[0]


def _identifier(record: dict[str, Any], key: str) -> str | None:
    value = record.pop(key, None)
    return value if isinstance(value, str) else None


def _records(text: str) -> Iterator[tuple[int, list[str], dict[str, Any]]]:
    """Each graph, node and edge as it closes, with its first line and the keys that lead to it."""
    line, counted = 1, 0
    path: list[str] = []
    outer: list[tuple[int, dict[str, Any]]] = []
    record: dict[str, Any] = {}
    for token in _TOKEN.finditer(text):
        kind, key = token.lastgroup, token["key"]
        if kind == "bare":
            _store(record, key, token[kind] if key in _AS_WRITTEN else _number(token[kind]))
        elif kind == "text":
            _store(record, key, _ENTITY.sub(_character, token[kind]))
        elif kind is not None:
            line, counted = line + text.count("\n", counted, token.start()), token.start()
            if kind == "open":
                if len(path) == MAX_NESTING:
                    raise InputError(f"line {line}: lists nest past the limit of {MAX_NESTING}")
                path.append(key.lower())
                outer.append((line, record))
                record = {}
            elif kind == "close" and path:
                start, parent = outer.pop()
                if path in (["graph"], ["graph", "node"], ["graph", "edge"]):
                    yield start, path, record
                else:
                    _store(parent, path[-1], record)
                path.pop()
                record = parent
            else:
                raise InputError(
                    f"line {line}: GML needs a key and its value here, not {shown(token[0])}"
                )
    if path:
        raise InputError(
            f"line {outer[-1][0]}: '{path[-1]} [' is never closed: is the file cut off?"
        )


def _store(record: dict[str, Any], key: str, value: Any) -> None:
    """A repeated key makes a list. networkx marks the start of one with a single item."""
    if value == "_networkx_list_start":
        record[key] = []
    elif key not in record:
        record[key] = value
    elif isinstance(record[key], list):
        record[key].append(value)
    else:
        record[key] = [record[key], value]


def _number(text: str) -> int | float | str:
    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        return text
