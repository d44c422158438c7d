"""Which columns of a table tell the directions of its edges, and what their marks mean."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Bools
from msrdc_tab.base.errors import InputError, shown, warn
from msrdc_tab.reading.networks.doubts import NO, YES
from msrdc_tab.reading.options import Reading
from msrdc_tab.reading.tables.columns import (
    find,
    is_drawn_length,
    is_mark,
    is_measure,
    is_no_length,
    is_two_way,
    plain,
    reverse_pairs,
    way_back,
    words,
)
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import MISSING

_FORTH, _BACK, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)
_WAYS = {"forward": _FORTH, "backward": _BACK, "both": _BOTH, "closed": _NEITHER}
_MARKS = {
    **dict.fromkeys((*YES, "ft"), _FORTH),
    **dict.fromkeys(("-1", "reverse", "reversed", "tf"), _BACK),
    **dict.fromkeys((*NO, "", "b", "unknown", "alternating", "reversible"), _BOTH),
    **_WAYS,
}
"""Whether a mark lets one go from the first end to the second, and back."""
_TELLING = {"both", "forward", "backward", "ft", "tf"}
"""The marks that no point of the compass, and no other code, is written as."""
_DIRECTION = re.compile(r"(travel|traf(fic)?)?dir(ection)?(of)?(trav(el)?)?")
_LIKE_A_DIRECTION = re.compile(r"dir|(?<!high)(?<!rail)way|flow|richt|sens|sentido|verso")
_LIKE_A_MARK = re.compile(r"both|one.?way|two.?way|forw|back|revers|against|^true$|^yes$")
_LIKE_A_RETURN = re.compile(r"rev|back|opp|rück|rueck|retour")
_MOST_MARKS = 6
_IMPLIED = {"junction": "roundabout", "highway": "motorway"}
"""The tags that make a street of OpenStreetMap one-way if it has no mark."""


def has_marks(names: Sequence[str]) -> bool:
    is_named = any(is_mark(name) or _DIRECTION.fullmatch(plain(name)) for name in names)
    return is_named or bool(reverse_pairs(names))


def direction_columns(table: Table, length: int | None, reading: Reading) -> list[int]:
    """The places of the marks and of the lengths of the way back, as far as there are any."""
    marks, costs = mark_column(table, reading), cost_pair(table, length, reading)
    return ([] if marks is None else [marks]) + ([] if costs is None else [costs[1]])


def cost_pair(table: Table, length: int | None, reading: Reading) -> tuple[int, int] | None:
    """The columns whose signs say what is open, such as pgRouting's cost and reverse_cost."""
    if reading.reverse_weight is not None:
        back = find(table.names, reading.reverse_weight, "--reverse-weight")
        return (back if length is None else length), back
    pairs = reverse_pairs(table.names)
    if length is None:
        return next(iter(pairs), None)
    if (partner := dict(pairs).get(length, way_back(table.names, length))) is not None:
        return length, partner
    # Beside other lengths, only a cost is known to say what is closed.
    return next((pair for pair in pairs if "cost" in plain(table.names[pair[0]])), None)


def mark_column(table: Table, reading: Reading) -> int | None:
    """The place of the one-way marks, if there are any."""
    names = table.names
    if reading.direction_column == "none":
        return None
    if reading.direction_column is not None:
        return find(names, reading.direction_column, "--direction-column")

    def is_told(i: int) -> bool:
        found = set(map(_word, table.texts(i).unique()))
        return bool(found & _TELLING or ("b" in found and found <= {"b", "f", "t", "n", ""}))

    places = [i for i, name in enumerate(names) if is_mark(name)] or [
        i
        for i, name in enumerate(names)
        if _DIRECTION.fullmatch(plain(name)) and (reading.direction_marks or is_told(i))
    ]
    if reading.direction_marks and not places:
        raise InputError("--direction-marks: name the column of the marks with --direction-column")
    # osm2pgrouting has codes of its own in one_way, beside the words in oneway.
    return min(places, key=lambda i: len(names[i]), default=None)


def marked(table: Table, reading: Reading) -> Bools | None:
    """Two rows: whether the marks let each row be travelled as it is written, and back."""
    if (place := mark_column(table, reading)) is None:
        return None
    name, marks = table.names[place], table.texts(place)
    written = marks.unique(maintain_order=True).to_list()
    found = [_word(mark) for mark in written]
    stated = _stated(reading.direction_marks)
    meanings = _usual(name, written) | stated
    for mark, word in zip(written, found, strict=True):
        if word not in meanings:
            raise InputError(
                f"{table.place(marks.index_of(mark) or 0)}it is unclear what {shown(mark)} under "
                f"{shown(name)} means: write yes, no, or -1 for one way backwards; or state it, "
                "as in --direction-marks forward=F,backward=T,both=B,closed=N"
            )
    if reading.travel and set(found) == {"n", ""} and "n" not in stated:
        warn(
            f"'N' under {shown(name)} is taken as both ways, but to ArcGIS it is closed: "
            "give --direction-marks both=N or closed=N"
        )
    kinds = marks.cast(pl.Enum(written)).to_physical().to_numpy()
    is_open: Bools = np.array([meanings[word] for word in found], np.bool_).reshape(-1, 2)[kinds].T
    is_unmarked = np.array([not word for word in found], np.bool_)[kinds]
    for i, other in enumerate(table.names):
        if tag := _IMPLIED.get(plain(other)):
            is_open[1] &= ~(is_unmarked & (table.texts(i) == tag).to_numpy())
    return is_open


def _usual(name: str, written: Sequence[str]) -> dict[str, tuple[bool, bool]]:
    """What the marks of a column mean in the light of each other. Unclear ones are left out."""
    found, meanings = set(map(_word, written)), dict(_MARKS)
    if is_two_way(name):
        return dict.fromkeys(YES, _BOTH) | dict.fromkeys(NO, _FORTH)
    if found & {"b", "ft", "tf"} and "y" not in found:  # ArcGIS's and HERE's: N is no travel.
        meanings["n"] = _NEITHER
    if "b" in found:  # From the first end, towards it, or both.
        return meanings | {"f": _FORTH, "t": _BACK}
    unclear = {mark.lower() for mark in written if mark in ("F", "T")}
    if not (is_mark(name) or found & {*_TELLING, "-1"}):
        unclear |= {"0", "1"}  # Under "direction", these may be the two ways of a route.
    return {word: way for word, way in meanings.items() if word not in unclear}


def _stated(text: str | None) -> dict[str, tuple[bool, bool]]:
    """The meanings in a text such as "forward=1,both=0"."""
    pairs = [part.partition("=") for part in re.split("[,;]", text)] if text else []
    if not all(way.strip() in _WAYS and sign for way, sign, _ in pairs):
        raise InputError(
            f"--direction-marks is {shown(text)}: write it like "
            "forward=F,backward=T,both=B,closed=N"
        )
    return {_word(mark.strip()): _WAYS[way.strip()] for way, _, mark in pairs}


def _word(mark: str) -> str:
    """A mark without case or decimals. Where osmnx has merged both kinds, one-way prevails."""
    word = re.sub(r"[.,]0+$", "", mark.lower().replace("\u2212", "-"))
    if word in ("[false, true]", "[true, false]"):
        return "true"
    return "" if word in MISSING else word


def may_hold_marks(table: Table, i: int) -> bool:
    """Whether a column has a few codes, and no name that says they are something else."""
    name = table.names[i]
    is_named = bool(_LIKE_A_DIRECTION.search(plain(name)))
    if not is_named and (is_no_length(name) or is_measure(name) or plain(name).endswith("name")):
        return False
    found = table.texts(i).unique()
    if len(found) > _MOST_MARKS or not any(found):
        return False
    if set(found) - {"N", ""} and all(re.fullmatch("[NSEW]{0,3}", mark) for mark in found):
        return False  # Points of the compass.
    are_codes = all(len(_word(mark).lstrip("-")) <= 2 for mark in found)
    return is_named or are_codes or any(_LIKE_A_MARK.search(mark.lower()) for mark in found)


def may_turn_marks(table: Table, i: int) -> bool:
    """Whether a column may say which way a marked edge goes, as ONEWAY_DIR does beside ONEWAY."""
    return "dir" in plain(table.names[i]) and may_hold_marks(table, i)


def may_lead_back(table: Table, i: int, length: int | None) -> bool:
    """Whether a column has numbers, and is named after the lengths or after a way back."""
    if length is None or is_drawn_length(table.names[i]):
        return False
    if any(map(is_no_length, words(table.names[i]))):  # Such as lanes:backward.
        return False
    own, other = (plain(table.names[j]) for j in (length, i))
    is_alike = len(own) > 2 and (other.startswith(own[:4]) or other.endswith(own[-4:]))
    return (is_alike or bool(_LIKE_A_RETURN.search(other))) and table.is_numeric(i)
