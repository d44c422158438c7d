"""What the user says about how to read a file."""

from dataclasses import dataclass

from msrdc_tab.base.errors import InputError
from msrdc_tab.inputs.lengths import shown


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

    def __post_init__(self) -> None:
        for name in ("source", "target", "weight", "encoding"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} is {shown(value)}: give a name as text")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {shown(self.decimal)}: give '.' or ','")
        if self.hops and self.weight is not None:
            raise InputError("--hops and --weight contradict each other: give one")

    def refuse_columns(self, kind: str) -> None:
        if self.source is not None or self.target is not None:
            raise InputError(f"{kind} has no columns: leave out --source and --target")
