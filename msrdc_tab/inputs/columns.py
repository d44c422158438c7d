"""Which columns of a table of edges hold the ends and the length."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.inputs.lengths import HOPS, shown

_PAIRS = {
    "source": ("target", "destination", "dest", "sink"),
    "src": ("dst", "dest", "tgt", "trg", "target"),
    "from": ("to",),
    "f": ("t",),
    "u": ("v",),
    "i": ("j",),
    "tail": ("head",),
    "start": ("end", "stop"),
    "origin": ("destination", "dest", "target"),
    "parent": ("child",),
    "von": ("nach", "bis"),
}
_FILLER = re.compile(r"node|vertex|junction|bus|name|id$|^id")
_NUMBERED = re.compile(r"(.{2,})(1|a)|([nuv])(1)")
_UNIT = r"(in)?(k?m|mi|ft|s|ms|min|(kilo)?met(er|re)s?|miles?|feet)"
_LENGTH = re.compile(
    rf"w|(edge|link|arc|pipe|line|road|segment|shape)?"
    rf"(weights?|lengths?|len|distances?|dist|costs?|länge|laenge|entfernung)({_UNIT})?"
)
_NO_LENGTH = re.compile(
    r"|(edge|link|pipe|line|osm|row|object|f)?(id|no|nr|number)|index|key|unnamed\d*|type|class"
    r"|year|date|timestamp|lanes|(capacity|diameter|flow|(max)?speed|bandwidth|voltage).*"
)


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """A name without case, punctuation or a unit in brackets: "Length (km)" is "length"."""
    return re.sub(r"\([^()]*\)|\[[^][]*\]|[\W_]", "", name.casefold())


def is_length(name: str) -> bool:
    return bool(_LENGTH.fullmatch(plain(name)))


def length_names(names: Sequence[str]) -> list[int]:
    """The places of the usual names of a length. "weight" beats the others."""
    exact = [i for i, name in enumerate(names) if name.strip().casefold() == "weight"]
    return exact or [i for i, name in enumerate(names) if is_length(name)]


def end_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of places whose names are usual for the two ends of an edge."""
    stems = [_FILLER.sub("", plain(name)) for name in names]
    return [
        (i, j)
        for i, stem in enumerate(stems)
        if stem in _PAIRS
        for j, other in enumerate(stems)
        if other in _PAIRS[stem]
    ]


def numbered_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Pairs like node1 and node2, or city_a and city_b. Labels can look like this too."""
    places = {plain(name): i for i, name in enumerate(names)}
    pairs = []
    for name, i in places.items():
        if _NUMBERED.fullmatch(name):
            partner = name[:-1] + ("2" if name[-1] == "1" else "b")
            if partner in places:
                pairs.append((i, places[partner]))
    return pairs


def find(names: Sequence[str], wanted: str, option: str) -> int:
    """The place of a column that the user names, or numbers from 1."""
    for spelling in (str, str.casefold, plain):
        places = [i for i, name in enumerate(names) if spelling(name) == spelling(wanted)]
        if len(places) == 1:
            return places[0]
        if places:
            raise InputError(
                f"{option} {shown(wanted)} fits columns {listing([i + 1 for i in places])}: "
                "give the number of one"
            )
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f"{option}: there is no column {shown(wanted)}, only {listing(names, 30)}")


def choose_ends(names: Sequence[str], source: str | None, target: str | None) -> tuple[int, int]:
    """The places of the two ends: as asked, by their names, or else first in a narrow table."""
    if len(names) < 2:
        raise InputError(f"an edge needs two columns, but there is only {listing(names) or 'none'}")
    first = None if source is None else find(names, source, "--source")
    second = None if target is None else find(names, target, "--target")
    if first is not None and second is not None:
        if first == second:
            raise InputError(f"--source and --target are both {shown(names[first])}: name two")
        return first, second
    pairs = end_pairs(names) or numbered_pairs(names)
    if not pairs:
        others = [i for i, name in enumerate(names) if not is_length(name)]
        unnamed = list(names) == numbers_as_names(len(names))
        narrow = len(names) <= 3 and others[:2] == [0, 1]
        if (
            len(names) == len(others) == 2
            or unnamed
            or (narrow and not _NO_LENGTH.fullmatch(plain(names[0])))
        ):
            pairs = [(0, 1)]
        elif len(others) == 2:
            pairs = [(others[0], others[1])]
    pairs = [(i, j) for i, j in pairs if first in (None, i) and second in (None, j)]
    if len(pairs) != 1:
        raise InputError(
            f"it is unclear which of the columns {listing(names, 30)} hold the ends of an edge: "
            "choose with --source and --target, or name them source and target"
        )
    return pairs[0]


def choose_length(
    names: Sequence[str],
    ends: tuple[int, int],
    is_numeric: Callable[[int], bool],
    *,
    any_name: bool,
) -> int:
    """The place of the one column with a usual name, or with `any_name` the one with numbers."""
    rest = [i for i in range(len(names)) if i not in ends]
    usual = [rest[i] for i in length_names([names[i] for i in rest])]
    if len(usual) == 1:
        return usual[0]
    candidates = usual or [i for i in rest if is_numeric(i)]
    likely = [i for i in candidates if not _NO_LENGTH.fullmatch(plain(names[i]))]
    if any_name and len(likely) == 1:
        return likely[0]
    if candidates:
        raise InputError(
            "it is unclear which column holds the lengths; the candidates are "
            f"{listing([names[i] for i in candidates], 30)}: choose with --weight (weight=); {HOPS}"
        )
    raise InputError(
        f"no column holds a weight, among {listing(names, 30)}: add one with numbers; {HOPS}"
    )


def numbers_as_names(count: int) -> list[str]:
    """The names of columns that have no header."""
    return [f"column {i + 1}" for i in range(count)]
