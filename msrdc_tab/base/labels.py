"""Labels of any type as text, for files whose columns hold one type."""

import ast
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np


def storable(text: str) -> str:
    """The text with lone surrogates spelled out: file names can hold them, and UTF-8 cannot."""
    return text.encode("utf-8", "backslashreplace").decode()


def spell(label: Hashable) -> tuple[str, str]:
    """The label as text, and how to read that: as "str", "int", "literal" or a mere "repr"."""
    plain = _plain(label)
    if type(plain) is str and plain == storable(plain):
        return plain, "str"
    if type(plain) is int:
        return str(plain), "int"
    text = storable(repr(plain))
    with suppress(ValueError, SyntaxError, TypeError):
        if ast.literal_eval(text) == plain:
            return text, "literal"
    return text, "repr"


def distinct_reprs(labels: Iterable[Hashable]) -> dict[Hashable, str]:
    """The repr of each label, numbered from the second on where several have the same."""
    texts: dict[Hashable, str] = {}
    counts: dict[str, int] = {}
    for label in dict.fromkeys(labels):
        text = storable(repr(_plain(label)))
        counts[text] = counts.get(text, 0) + 1
        texts[label] = text if counts[text] == 1 else f"{text} #{counts[text]}"
    return texts


def new_labels(taken: Sequence[Hashable], count: int) -> Sequence[Hashable]:
    """Labels for further vertices: the next integers, or else "point 1" and so on."""
    if isinstance(taken, range):
        return range(taken.stop, taken.stop + count)
    numbers = [label for label in taken if isinstance(label, int)]
    if len(numbers) == len(taken):
        first = max(numbers, default=-1) + 1
        return range(first, first + count)
    known = set(taken)
    texts = (f"point {i}" for i in range(1, count + len(known) + 1))
    return list(islice((text for text in texts if text not in known), count))


def _plain(label: object) -> object:
    """The label without numpy's scalars and tuple subclasses, whose repr is no literal."""
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label
