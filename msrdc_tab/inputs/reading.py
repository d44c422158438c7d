"""What the user says about how to read a graph."""

from dataclasses import dataclass
from typing import get_args

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.base.network import Travel
from msrdc_tab.inputs.lengths import shown

_LONG = ("facility-origins", "client-origins")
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
    is_file: bool = True
    """A file's lengths may have any name, or be absent. Python objects must be plainer."""

    def __post_init__(self) -> None:
        for name in ("source", "target", "weight", "encoding"):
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
