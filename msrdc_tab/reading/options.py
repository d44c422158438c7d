"""What the user says about how to read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal, get_args

from msrdc_tab.base.arrays import as_float
from msrdc_tab.base.errors import InputError, listing, shown
from msrdc_tab.base.network import Travel

Snap = Literal["vertex", "street"]
_LONG = ("facility-origins", "client-origins")
_ROLE = "(graph|nodes|clients|facilities|existing|plan)="
MATRICES = ("square", "facility-rows", "client-rows", *_LONG)


@dataclass(frozen=True)
class Reading:
    """None leaves the choice to the reader."""

    source: str | None = None
    target: str | None = None
    weight: str | None = None
    hops: bool = False
    undirected: bool = False
    decimal: str | None = None
    encoding: str | None = None
    matrix: str | None = None
    travel: Travel | None = None
    layer: str | None = None
    """Such as "roads,clients=homes": the layer of the graph, and those of other roles."""
    direction_column: str | None = None
    direction_marks: str | None = None
    reverse_weight: str | None = None
    join: float | None = None
    level_columns: str | None = None
    """One column for whole lines, two for their ends as in "F_ZLEV,T_ZLEV", or "none"."""
    needs_lines: bool = False
    """Whether the shapes of a table count even beside the ends of its edges."""
    guesses: bool = True
    """Whether lengths may have any name, or be absent. What `Instance` takes must be plainer."""

    def __post_init__(self) -> None:
        texts = ("source", "target", "weight", "encoding", "layer", "reverse_weight")
        for name in (*texts, "direction_column", "direction_marks", "level_columns"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} is {shown(value)}: give a name as text")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {shown(self.decimal)}: give '.' or ','")
        for name, words in (("matrix", MATRICES), ("travel", get_args(Travel))):
            value = getattr(self, name)
            if not isinstance(value, str | None) or value not in (None, *words):
                raise InputError(f"{name} is {shown(value)}: give one of {listing(words)}")
        if self.undirected and self.travel is not None:
            raise InputError("--undirected and --travel contradict each other: give one")
        if self.hops and self.weight is not None:
            raise InputError("--hops and --weight contradict each other: give one")
        if self.travel is None and self.states_directions:
            raise InputError(
                "--direction-column, --direction-marks and --reverse-weight say how to follow "
                "directions: give --travel (travel=) too"
            )
        check_metres(self.join, "join")
        if self.join is not None or self.level_columns or self.weight == "geo":
            object.__setattr__(self, "needs_lines", True)

    def layer_of(self, role: str) -> str | None:
        """The layer or sheet that the user names for the "graph", the "clients" and so on."""
        first, *rest = re.split(f"(?:^|, *){_ROLE}", self.layer or "")
        named = {"graph": first} | dict(zip(rest[0::2], rest[1::2], strict=True))
        return named.get("graph" if role == "points" else role) or None

    @property
    def states_directions(self) -> bool:
        return bool(self.direction_column or self.direction_marks or self.reverse_weight)

    @property
    def is_long(self) -> bool:
        """Whether the user says that each row is an origin, a destination and their distance."""
        return self.matrix in _LONG

    @property
    def is_wide(self) -> bool:
        """Whether the user says that the table is a matrix of rows and columns."""
        return self.matrix is not None and not self.is_long

    @property
    def says_directions(self) -> bool:
        return self.undirected or self.travel is not None

    def refuse_columns(self, kind: str) -> None:
        if self.source is not None or self.target is not None:
            raise InputError(f"{kind} has no columns: leave out --source and --target")

    def refuse_matrix(self, kind: str) -> None:
        if self.matrix is not None:
            raise InputError(f"{kind} is no matrix: leave out --matrix (matrix=)")


@dataclass(frozen=True)
class Snapping:
    """How points come onto a network."""

    snap: Snap = "vertex"
    max_snap: float | None = None
    snap_main_part: bool = False
    count_snap: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.snap, str) or self.snap not in get_args(Snap):
            raise InputError(f"snap is {shown(self.snap)}: give one of {listing(get_args(Snap))}")
        check_metres(self.max_snap, "max_snap")
        for name in ("snap_main_part", "count_snap"):
            if (value := getattr(self, name)) not in (False, True):
                raise InputError(f"{name} is {shown(value)}: give True or False")


@dataclass(frozen=True)
class Stated:
    """What the user says about the tables of clients and facilities."""

    reading: Reading
    snapping: Snapping = field(default_factory=Snapping)
    client_column: str | None = None
    facility_column: str | None = None
    penalty_column: str | None = None
    penalty: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict)
    """The alpha, fixed, scale and max_radius of a facility that has none of its own."""

    def column_of(self, role: str) -> str | None:
        """The column of a role's vertices."""
        return self.client_column if role == "clients" else self.facility_column


def check_metres(value: object, name: str) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and 0 <= as_float(value) < math.inf):
        raise InputError(f"{name} is {shown(value)}: give metres, as a number of at least 0")
