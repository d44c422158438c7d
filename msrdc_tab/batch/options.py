"""The options that a row of a cases file can set, and how their cells are read.

Those of the instance are the parameters of `load_instance`, so a new one there is a new column
here. Its annotation says how the cell is read. A cases file may also have columns of its own, so
an option that came later must not take a name that such a column is likely to have. The
exceptions are `SHARED`: each is an option only where its cells are what that option takes.
"""

import inspect
import math
import re
from difflib import get_close_matches
from os import PathLike
from typing import Literal, get_args

from msrdc_tab.base.errors import InputError, naming
from msrdc_tab.base.network import Travel
from msrdc_tab.model.loading import load_instance
from msrdc_tab.reading.options import Snap
from msrdc_tab.reading.sizes import parse_duration, parse_gap, parse_size
from msrdc_tab.reading.tables.columns import plain

Kind = Literal["file", "flag", "whole", "number", "duration", "gap", "size", "word", "text"]

_ANNOTATED: dict[object, Kind] = {
    PathLike[str]: "file",
    bool: "flag",
    float: "number",
    int: "whole",
}
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_PARAMETERS = inspect.signature(load_instance, eval_str=True).parameters


def _kind(annotation: object) -> Kind:
    members = get_args(annotation) or (annotation,)
    return next((kind for known, kind in _ANNOTATED.items() if known in members), "text")


SETTINGS: dict[str, Kind] = {
    "prune": "word",
    "time_limit": "duration",
    "memory_limit": "size",
    "gap": "gap",
    "margin": "gap",
    "margin_amount": "number",
    "without": "word",
}
"""The options that are fields of `Settings`."""
RENAMED = {
    "penalty": "client_penalty",
    "gap": "gap_limit",
    "margin": "margin_limit",
    "without": "without_rules",
    "new": "new_facilities",
    "layer": "read_layer",
    "join": "join_metres",
}
"""The options whose columns have other names."""
WORDS = {
    option: {plain(word): word for word in get_args(kind)}
    for option, kind in (("travel", Travel), ("snap", Snap))
}
"""The values of an option, by plain spelling."""
SHARED = ("travel", "points", "nodes", "snap")
"""The options whose names a file's own column may have."""
_OPTIONS: dict[str, Kind] = {
    **{name: _kind(parameter.annotation) for name, parameter in _PARAMETERS.items()},
    "td": "file",
    **SETTINGS,
}
KINDS = {RENAMED.get(option, option): kind for option, kind in _OPTIONS.items()}
"""How the cells of each column are read."""
DEFAULTS = {name: parameter.default for name, parameter in _PARAMETERS.items()}
FILES = [option for option, kind in KINDS.items() if kind == "file"]
NUMBERS = [
    option for option, kind in KINDS.items() if kind in ("whole", "number", "duration", "gap")
]


def is_meant(option: str, text: str) -> bool:
    """Whether a cell shows that its column is the `SHARED` option of its name."""
    if option == "nodes":
        return re.search(r"\.[A-Za-z]\w*$", text) is not None
    return bool(get_close_matches(plain(text), WORDS.get(option, ("true", "yes")), 1, 0.9))


def parse(option: str, text: str, number: float) -> object:
    """The value of a filled cell. `number` is the cell in its table's notation, or else NaN."""
    match KINDS[option]:
        case "whole":
            if not number.is_integer():
                raise InputError(f"{option} is {text!r}: give a whole number")
            return int(number)
        case "number":
            if math.isnan(number):
                raise InputError(f"{option} is {text!r}: give a number, or leave the cell empty")
            return number
        case "duration":
            with naming(option):
                return parse_duration(text) if math.isnan(number) else number
        case "gap":
            with naming(option):
                return number if 0 <= number < 1 else parse_gap(text)
        case "flag":
            if text.lower() not in _TRUTHS:
                raise InputError(f"{option} is {text!r}: give true or false")
            return _TRUTHS[text.lower()]
        case "size":
            return parse_size(text)
        case "word":
            return text.lower()
    return WORDS.get(option, {}).get(plain(text), text)
