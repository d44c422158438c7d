"""Labels of any type in one text column, since one file holds the balls of all instances."""

import ast
from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from msrdc_tab.batch.jobs import storable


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


def _plain(label: object) -> object:
    """The label without numpy's scalars and tuple subclasses, whose repr is no literal."""
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label
