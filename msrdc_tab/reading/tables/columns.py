"""What the name of a column says about its content."""

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from msrdc_tab.base.errors import InputError, listing, shown

_PAIRS = {
    "source": ("target", "destination", "dest", "sink"),
    "src": ("dst", "dest", "tgt", "trg", "target"),
    "from": ("to",),
    "f": ("t",),
    "u": ("v",),
    "i": ("j",),
    "tail": ("head",),
    "start": ("end", "stop"),
    "origin": ("destination", "destinatio", "dest", "target"),
    "orig": ("dest",),
    "refin": ("nrefin",),
    "input": ("target",),
    "parent": ("child",),
    "von": ("nach", "bis"),
}
_AFFIXES = {"a": ("b",), "ref": ("nref",), "frm": ("to",), "beg": ("end",), "begin": ("end",)}
"""Further words for the two ends, which tell only beside a word for a node or a level."""
_FILLER = re.compile(r"node|vertex|junction|bus|name|id$|^id")
_TOOLS_FILLER = re.compile(r"[ov]id$")
"""As in ArcGIS's OriginOID and pgRouting's start_vid."""
_FORTH = re.compile(r"^(forward|fwd|ft|ab)|(forward|fwd|ft|ab)$")
_BACKS = ("reverse", "reversed", "rev", "backward", "back", "bwd", "return", "tf", "ba")
_OPPOSITE = {"ft": "tf", "ab": "ba", "fromto": "tofrom", "fwd": "bwd", "forward": "backward"}
_CUT = 10
"""A shapefile cuts the name of a column to so many letters."""
_ONE_WAY = re.compile(r"(is)?(oneway|directed)|einbahn(strasse)?")
_TWO_WAY = re.compile(r"(is)?(twoway|bothways|bidirectio(nal)?)")
_NUMBERED = re.compile(r"(.{2,})(1|a)|([nuv])(1)")
_UNIT = r"(in)?(k?m|mi|ft|s|ms|min|(kilo)?met(er|re)s?|miles?|feet)"
_LENGTH = re.compile(
    rf"w|(edge|link|arc|pipe|line|road|segment|shape)?"
    rf"(weights?|lengths?|len|distances?|dist|costs?|länge|laenge|entfernung)({_UNIT})?"
)
_NO_LENGTH = re.compile(
    r"|(edge|link|pipe|line|osm|row|object|f)?(id|no|nr|number)|index|key|unnamed\d*|type|class"
    r"|year|date|timestamp|lanes|.*rank|(capacity|diameter|flow|(max)?speed|bandwidth|voltage).*"
)
_MEASURE = re.compile(
    rf"{_UNIT}|d|min(ute)?s|sec(ond)?s?|h|hours|hops"
    r"|.*((?<!max)weight|length|dist(?!r)|cost|time|duration|delay|latency|länge|laenge|strecke|gewicht"
    r"|minutes|seconds|hours|(?<!dia)(?<!peri)met(er|re)s|miles).*"
)
_INDEX = re.compile(r"|index|unnamed\d*|(index)?level\d+")
LONGITUDE, LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_AXES = (
    [f"()(?:{'|'.join(axis)})()" for axis in (LONGITUDE, LATITUDE)],
    [rf"(.*?)(?:{'|'.join(axis)})(wgs84|dd|deg.*|\d*)" for axis in (LONGITUDE, LATITUDE)],
    [f"(point|coord|){axis}(coord|coordinate|)" for axis in "xy"],
    ["(.*)easting()", "(.*)northing()"],
)
"""The names of the two coordinates, plainest first. What stands around them must be the same."""

ROLES = {
    "clients": ("client", "clients", "terminal", "terminals", "customer", "customers"),
    "facilities": ("facility", "facilities", "site", "sites", "centre", "center", "candidate"),
}
ROLES["existing"] = ("existing", *ROLES["facilities"])
ROLES["plan"] = ("plan", *ROLES["facilities"])
_VERTEX = re.compile(r".*(node|vertex|bus|junction|knoten)|nodes|vertices|buses|junctions|osm")
_GENERAL = ("label", "labels", "name", "names", "id", "v")
_QUANTITY = re.compile(
    r"[xyz]|[pq]?[mk](w|var)|(.*(demand|population|people|weight|(?<!ac)count$|capacity|cost|price|radius"
    r"|penalty|amount|quantity|volume|priority|elevation|inservice|status).*)"
    r"|load|pop|size|fixed|scale|alpha|type|class|year|active"
)


class Rank(IntEnum):
    """How strongly a name says that its column holds vertices."""

    QUANTITY = 0
    INDEX = 1
    UNKNOWN = 2
    GENERAL = 3
    """Such as "id" or "name"."""
    ROLE = 4
    """Such as "customer_id" in a table of clients. It may be the customer's own number."""
    VERTEX = 5
    """Such as "node_id" or "nearest_bus"."""


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """A name without case, punctuation or a unit in brackets: "Length (km)" is "length"."""
    return re.sub(r"\([^()]*\)|\[[^][]*\]|[\W_]", "", name.casefold())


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


def is_length(name: str) -> bool:
    return bool(_LENGTH.fullmatch(plain(name)))


def is_measure(name: str) -> bool:
    """Whether a name speaks of a length in any way, such as "km" or "travel_time"."""
    return is_length(name) or bool(_MEASURE.fullmatch(plain(name)) and not is_no_length(name))


def is_no_length(name: str) -> bool:
    return bool(_NO_LENGTH.fullmatch(plain(name))) or is_mark(name)


def is_mark(name: str) -> bool:
    """Whether a column says which edges are one-way, or which are not."""
    return bool(_ONE_WAY.fullmatch(plain(name))) or is_two_way(name)


def is_two_way(name: str) -> bool:
    return bool(_TWO_WAY.fullmatch(plain(name)))


def is_drawn_length(name: str) -> bool:
    """Whether this is the length that a GIS keeps of each shape, in the units of its map."""
    return plain(name).startswith("shape")


def is_index(name: str) -> bool:
    """Whether this is what pandas and R call the row numbers that they save with a table."""
    return bool(_INDEX.fullmatch(plain(name)))


def is_degrees(name: str) -> bool:
    return plain(name) in LONGITUDE + LATITUDE


def coordinate_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The places of the columns that are named like the two coordinates, such as lon and lat."""
    for axes in _AXES:
        xs, ys = (
            [
                (i, found.groups())
                for i, name in enumerate(names)
                if (found := re.fullmatch(axis, plain(name)))
            ]
            for axis in axes
        )
        if pairs := [(i, j) for i, x in xs for j, y in ys if x == y]:
            return pairs
    return []


def vertex_rank(name: str, role: str) -> Rank:
    """The rank of a column in a table of "clients", "facilities" or "existing" ones."""
    bare = plain(name)
    stem = re.sub(r"(?<=.)(ids?|name|label|no|nr|number|index)$", "", bare)
    if _VERTEX.fullmatch(stem):
        return Rank.VERTEX
    if stem in ROLES[role]:
        return Rank.ROLE
    if stem in _GENERAL or any(stem in words for words in ROLES.values()):
        return Rank.GENERAL
    if is_index(name):
        return Rank.INDEX
    is_quantity = _QUANTITY.fullmatch(bare) or is_degrees(name) or is_length(name)
    return Rank.QUANTITY if is_quantity else Rank.UNKNOWN


def are_roles(one: str, other: str) -> bool:
    """Whether two columns are named for facilities and for clients, in either order."""
    return any(
        vertex_rank(a, "facilities") == vertex_rank(b, "clients") == Rank.ROLE
        for a, b in ((one, other), (other, one))
    )


def length_names(names: Sequence[str]) -> list[int]:
    """The places of the usual names of a length. "weight" beats the others."""
    if list(names).count("weight") == 1:
        return [names.index("weight")]
    exact = [i for i, name in enumerate(names) if name.strip().casefold() == "weight"]
    return exact or [i for i, name in enumerate(names) if is_length(name)]


def end_pairs(names: Sequence[str], is_long: bool = False) -> list[tuple[int, int]]:
    """The pairs of places whose names are usual for the two ends of an edge.

    Two places may share a name, so an end's id comes first. That of a routing tool does so only
    if the table `is_long`: it numbers origins and destinations apart.
    """
    for filler in (_TOOLS_FILLER, _FILLER) if is_long else (_FILLER, _TOOLS_FILLER):
        stems = [filler.sub("", plain(name)) for name in names]
        ids = {stem for stem, name in zip(stems, names, strict=True) if "name" not in plain(name)}
        ends = [
            i for i, stem in enumerate(stems) if stem not in ids or "name" not in plain(names[i])
        ]
        firsts = [i for i in ends if stems[i] in _PAIRS]
        if pairs := [(i, j) for i in firsts for j in ends if stems[j] in _PAIRS[stems[i]]]:
            break
    return pairs


def reverse_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The places of a length and of the length back, such as cost and reverse_cost."""
    places = {plain(name): j for j, name in enumerate(names)}
    cut = {name: j for name, j in places.items() if len(names[j]) == _CUT}
    forths: dict[int, int] = {}
    for name, i in places.items():
        for stem in filter(is_measure, {name, _FORTH.sub("", name)}):
            backs = [back + stem for back in _BACKS] + [stem + back for back in _BACKS]
            backs += [f"r{stem}"] * stem.startswith("cost")
            found = [places[back] for back in backs if back in places] or [
                j
                for start, j in cut.items()
                if start not in (name, *_BACKS) and any(back.startswith(start) for back in backs)
            ]
            forths |= {j: i for j in found if j != i}
    return [(i, j) for j, i in sorted(forths.items()) if i not in forths]


def worded_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Pairs that differ in one word, which tells the ends apart, as in from_zone and to_zone."""
    places = {words(name): i for i, name in enumerate(names) if not is_measure(name)}
    return [
        (i, places[partner])
        for own, i in places.items()
        for at, word in enumerate(own)
        for other in _PAIRS.get(word, ())
        if (partner := (*own[:at], other, *own[at + 1 :])) in places
    ]


def affixed_pairs(names: Sequence[str], stem: re.Pattern[str]) -> list[tuple[int, int]]:
    """Pairs like FELEV and TELEV, or NodeFrom and NodeTo: a stem with a word for each end."""
    places = {plain(name): i for i, name in enumerate(names)}
    return [
        (i, places[partner])
        for name, i in places.items()
        for first, lasts in (_PAIRS | _AFFIXES).items()
        for last in lasts
        for rest, partner in (
            (name.removeprefix(first), last + name.removeprefix(first)),
            (name.removesuffix(first), name.removesuffix(first) + last),
        )
        if rest != name and partner in places and stem.fullmatch(rest)
    ]


def way_back(names: Sequence[str], length: int) -> int | None:
    """The column whose name is that of the lengths with the other direction, as in TT_BA_AM."""
    own, places = words(names[length]), {words(name): i for i, name in enumerate(names)}
    partners = ((*own[:at], _OPPOSITE.get(word, ""), *own[at + 1 :]) for at, word in enumerate(own))
    return next((places[partner] for partner in partners if partner in places), None)


def words(name: str) -> tuple[str, ...]:
    """The words of a name such as "F_ZLEV" or "fromZone", in lower case."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?i:(?<=.)(?=zlev))", " ", name)
    return tuple(re.findall(r"[^\W_]+", spaced.lower()))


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


def numbers_as_names(count: int) -> list[str]:
    """The names of columns that have no header."""
    return [f"column {i + 1}" for i in range(count)]


def called(names: Sequence[str], i: int) -> str:
    """A column as a summary speaks of it: by its name if it has one, or else by its number."""
    numbered = f"column {i + 1}"
    return numbered if names[i] in ("", numbered) else f"column {names[i]!r}"
