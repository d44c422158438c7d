"""EPANET's .inp files of water networks."""

import re
from collections import defaultdict
from typing import Any

from msrdc_tab.base.errors import InputError
from msrdc_tab.reading.formats.builder import Builder
from msrdc_tab.reading.formats.numbered import unexpected
from msrdc_tab.reading.networks.attributed import Attributed
from msrdc_tab.reading.tables.delimited import lines_of
from msrdc_tab.reading.tables.values import number, plain_labels

_FIRST_SECTION = re.compile(r"(?:\s*+;.*+)*+\s*\[([a-z]+)\]", re.IGNORECASE)
_USUAL_FIRST = ("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "OPTIONS")
_JUNCTIONS = re.compile(r"^[ \t]*\[JUNCTIONS\]", re.IGNORECASE | re.MULTILINE)

_NODES = {"JUNCTIONS": "junction", "RESERVOIRS": "reservoir", "TANKS": "tank"}
_LINKS = {"PIPES": "pipe", "PUMPS": "pump", "VALVES": "valve"}
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')

Sections = dict[str, list[tuple[int, list[str]]]]


def is_epanet(text: str, head: str, suffix: str) -> bool:
    first = _FIRST_SECTION.match(head)
    if first and first[1].upper() in _USUAL_FIRST:
        return True
    return bool((first or suffix == ".inp") and _JUNCTIONS.search(text))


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
    statuses = _statuses(sections)
    for section, kind in _LINKS.items():
        for line, words in sections[section]:
            if len(words) < 3 + (kind == "pipe"):
                length = " LENGTH" if kind == "pipe" else ""
                raise unexpected(line, words, f"a {kind} 'ID NODE NODE{length} ...'")
            link: dict[str, Any] = {"id": words[0], "kind": kind, "length": 0.0}
            status = words[-1] if kind == "pipe" and words[-1].isalpha() else "Open"
            if kind != "pump":  # Pumps start and stop in the course of a day.
                link["status"] = statuses.get(words[0], status)
            if kind == "pipe":
                link["length"] = value if (value := number(words[3])) >= 0 else words[3]
            builder.add_edge(line, words[1], words[2], link)
    for _, words in sections["COORDINATES"]:
        if len(words) >= 3 and words[0] in builder.index:
            builder.nodes[builder.index[words[0]]]["pos"] = number(words[1]), number(words[2])
    return builder.build(plain_labels([str(key) for key in builder.index]), directed=False)


def _statuses(sections: Sections) -> dict[str, str]:
    """The status of each link that has one. A line may give it to a range of ids."""
    links = [words[0] for section in _LINKS for _, words in sections[section]]
    statuses = {}
    for _, (first, *rest) in sections["STATUS"]:
        if len(rest) < 2:
            statuses[first] = "".join(rest)
        elif (low := number(first)) > 0 and (high := number(rest[0])) > 0:
            statuses |= {link: rest[-1] for link in links if low <= number(link) <= high}
        else:
            statuses |= {link: rest[-1] for link in links if first <= link <= rest[0]}
    return statuses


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
