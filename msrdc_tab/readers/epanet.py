"""EPANET's .inp files of water networks."""

import re
from collections import defaultdict
from typing import Any

from msrdc_tab.base.errors import InputError
from msrdc_tab.inputs.attributed import Attributed
from msrdc_tab.inputs.lengths import number
from msrdc_tab.readers.builder import Builder
from msrdc_tab.readers.delimited import lines_of
from msrdc_tab.readers.numbered import unexpected
from msrdc_tab.readers.values import plain_labels

START = re.compile(
    r"(?:\s*+;.*+)*+\s*\[(?:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|OPTIONS)\]", re.IGNORECASE
)

_NODES = {"JUNCTIONS": "junction", "RESERVOIRS": "reservoir", "TANKS": "tank"}
_LINKS = {"PIPES": "pipe", "PUMPS": "pump", "VALVES": "valve"}
_WORD = re.compile(r'"([^"]*)"|(\S+)')

Sections = dict[str, list[tuple[int, list[str]]]]


def read_epanet(text: str) -> Attributed:
    """Junctions, reservoirs and tanks are the vertices. Pumps and valves have the length 0."""
    sections = _sections(text)
    if "CONDUITS" in sections:
        raise InputError(
            "the file is SWMM's, not EPANET's: save its section [CONDUITS] under the header "
            "id from to length, without the columns after those"
        )
    builder = Builder()
    for section, kind in _NODES.items():
        for line, words in sections[section]:
            builder.add_node(line, words[0], {"kind": kind})
    if not builder.nodes:
        raise InputError("there is no node in [JUNCTIONS], [RESERVOIRS] or [TANKS]")
    statuses = {words[0]: words[-1] for _, words in sections["STATUS"]}
    for section, kind in _LINKS.items():
        for line, words in sections[section]:
            if len(words) < 3 + (kind == "pipe"):
                length = " LENGTH" if kind == "pipe" else ""
                raise unexpected(line, words, f"a {kind} 'ID NODE NODE{length} ...'")
            link: dict[str, Any] = {"id": words[0], "kind": kind, "length": 0.0}
            if kind == "pipe":
                # Pumps and valves open and close in the course of a day, so theirs says little.
                status = words[-1] if words[-1].isalpha() else "Open"
                link["status"] = statuses.get(words[0], status)
                link["length"] = value if (value := number(words[3])) >= 0 else words[3]
            builder.add_edge(line, words[1], words[2], link)
    for _, words in sections["COORDINATES"]:
        if len(words) >= 3 and words[0] in builder.index:
            builder.nodes[builder.index[words[0]]]["pos"] = number(words[1]), number(words[2])
    return builder.build(plain_labels([str(key) for key in builder.index]), directed=False)


def _sections(text: str) -> Sections:
    """The number and the words of each line, by section."""
    sections: Sections = defaultdict(list)
    name = ""
    for line, content in enumerate(lines_of(text), 1):
        content = content.partition(";")[0].strip()
        if content.startswith("["):
            name = content[1:].partition("]")[0].strip().upper()
            if name == "END":
                break
        elif content:
            sections[name].append((line, [a or b for a, b in _WORD.findall(content)]))
    return sections
