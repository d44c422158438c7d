"""From the text in a list of vertices to the labels of a network."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from unicodedata import normalize

from msrdc_tab.base.errors import InputError, listing, warn
from msrdc_tab.base.labels import storable
from msrdc_tab.base.network import Network
from msrdc_tab.inputs.lengths import Place, shown
from msrdc_tab.readers.values import whole_number


class Spellings:
    """A text names the vertex that is written so. Failing that, it names the only one that is the
    same in another Unicode form or as a number, or else the one that has it as its "name".
    """

    def __init__(self, network: Network, role: str = "") -> None:
        """On a network with two sides, `role` says which is meant. Its ids name vertices too."""
        labels, index = network.labels, network.index_of(role)
        written = [(storable(str(key)), labels[vertex]) for key, vertex in index.items()]
        self._exact = dict(written)
        self._labels = (
            labels
            if network.ids is None
            else [network.ids[v] for v in dict.fromkeys(index.values())]
        )
        self._clashes = {text for text, label in written if self._exact[text] != label}
        self._named = dict(zip(network.other_labels or (), labels, strict=False))

    def __contains__(self, text: str) -> bool:
        return self.get(text) is not None

    def get(self, text: str) -> Hashable | None:
        if text in self._exact:
            return self._exact[text]
        key = _key(text)
        return self._named.get(text, self._alike.get(key, self._exact.get(key)))

    @cached_property
    def are_numbers(self) -> bool:
        return not self._named and all(isinstance(label, int) for label in self._labels)

    def are_names(self, texts: Sequence[str]) -> bool:
        """Whether these texts call vertices by their "name" rather than their label."""
        return any(text in self._named and text not in self._exact for text in texts)

    def labels(self, texts: Sequence[str], place: Place, remedy: str) -> list[Hashable]:
        """The label of each text. `remedy` ends the error about one that names no vertex."""
        if self._named and all(text in self._named for text in texts):
            named = [self._named[text] for text in texts]
            if self.are_names(texts):
                return named
            if named != [self._exact[text] for text in texts]:
                warn(
                    "the vertices are taken by their ids, but the graph's attribute 'name' has the "
                    "same values for other vertices: if names are meant, save the graph as GraphML"
                )
        labels = [self.get(text) for text in texts]
        for row, (text, label) in enumerate(zip(texts, labels, strict=True)):
            if text in self._clashes:
                raise InputError(f"{place(row)}two vertices are written {shown(text)}")
            if label is None:
                raise InputError(
                    f"{place(row)}the graph has no vertex {shown(text)}. Write labels as it "
                    f"does: {listing(self._labels, 5)}. {remedy}"
                )
        return labels

    @cached_property
    def _alike(self) -> dict[str, Hashable | None]:
        """The labels that are not written as their key, by that key. None if it fits several."""
        alike: dict[str, Hashable | None] = {}
        for text, label in self._exact.items():
            if not isinstance(label, int) and (key := _key(text)) != text:
                alike[key] = None if key in alike or key in self._exact else label
        return alike


def _key(text: str) -> str:
    # An accent is one character on most systems, and two on some.
    return whole_number(text) or normalize("NFC", text)
