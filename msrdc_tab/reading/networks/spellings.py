"""From the text in a list of vertices to the vertices of a network."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from unicodedata import normalize

from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.reading.tables.values import Place, whole_number

_GUARDED = re.compile(r"'+(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
"""Text that a spreadsheet would take for a formula, behind the apostrophe that we write."""


class Spellings:
    """A text names the vertex that is written so. Failing that, it names the only one that is the
    same in another Unicode form or as a number, or else the one that has it as its alias.
    """

    def __init__(self, network: Network, role: str = "") -> None:
        """On a network with two sides, `role` says which is meant. Its ids name vertices too."""
        self._network, self._role = network, "facilities" if role == "plan" else role
        aliases = () if network.has_sides or not network.aliases else network.aliases.names
        self._named = {name: vertex for vertex, name in enumerate(aliases)}

    def __contains__(self, text: str) -> bool:
        return self.get(text) is not None

    def get(self, text: str) -> int | None:
        if text in self._exact:
            return self._exact[text]
        key = _key(text)
        vertex = self._named.get(text, self._alike.get(key, self._exact.get(key)))
        return self._exact.get(text[1:]) if vertex is None and _GUARDED.match(text) else vertex

    def unguarded(self, text: str) -> str:
        """A text of a file that we wrote, as it was before that."""
        return text[1:] if _GUARDED.match(text) and text[1:] in self._exact else text

    @cached_property
    def are_numbers(self) -> bool:
        return not self._named and all(isinstance(label, int) for label in self._labels)

    def are_names(self, texts: Sequence[str]) -> bool:
        """Whether these texts call vertices by their "name" rather than their label."""
        return any(text in self._named and text not in self._exact for text in texts)

    def vertices(self, texts: Sequence[str], place: Place, remedy: str) -> list[int]:
        """The vertex of each text. `remedy` ends the error about one that names no vertex."""
        if self._named and all(text in self._named for text in texts):
            named = [self._named[text] for text in texts]
            if self.are_names(texts):
                return named
            if named != [self._exact[text] for text in texts]:
                warn(
                    "the vertices are taken by their ids, but the graph's attribute 'name' has the "
                    "same values for other vertices: if names are meant, save the graph as GraphML"
                )
        vertices, clashes = [], self._clashes()
        for row, text in enumerate(texts):
            if text in clashes:
                raise InputError(f"{place(row)}two vertices are written {shown(text)}")
            if (vertex := self.get(text)) is None:
                raise InputError(
                    f"{place(row)}the graph has no vertex {shown(text)}. Write labels as it "
                    f"does: {listing(self._labels, 5)}. {remedy}"
                )
            vertices.append(vertex)
        return vertices

    @cached_property
    def _index(self) -> Mapping[Hashable, int]:
        return self._network.index_of(self._role)

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {storable(str(key)): vertex for key, vertex in self._index.items()}

    def _clashes(self) -> set[str]:
        """The texts that stand for several vertices, such as 1 and "1"."""
        if len(self._exact) == len(self._index):
            return set()
        written = ((storable(str(key)), vertex) for key, vertex in self._index.items())
        return {text for text, vertex in written if self._exact[text] != vertex}

    @cached_property
    def _labels(self) -> Sequence[Hashable]:
        network = self._network
        if not (network.has_sides and network.aliases):
            return network.labels
        return [network.aliases.names[v] for v in dict.fromkeys(self._index.values())]

    @cached_property
    def _alike(self) -> dict[str, int | None]:
        """The vertices that are not written as their key, by that key. None if it fits several."""
        alike: dict[str, int | None] = {}
        for label, vertex in self._index.items():
            if not isinstance(label, int) and (key := _key(text := str(label))) != text:
                is_taken = alike.get(key, vertex) != vertex or key in self._exact
                alike[key] = None if is_taken else vertex
        return alike


def _key(text: str) -> str:
    # An accent is one character on most systems, and two on some.
    return whole_number(text) or normalize("NFC", text)
