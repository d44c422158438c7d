"""What travels to a worker and back. It holds no path, so the two need share no file system."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from msrdc_tab.base.errors import InputError, listing
from msrdc_tab.model.outcome import Prune

RowStatus = Literal["optimal", "infeasible", "limit", "error"]


@dataclass(frozen=True)
class Settings:
    """How to solve an instance."""

    prune: Prune = "bounds"
    time_limit: float | None = None
    memory_limit: float | None = None
    tables: bool = False
    gap: float | None = None

    def __post_init__(self) -> None:
        if self.prune not in get_args(Prune):
            raise InputError(f"prune is {self.prune!r}: give one of {listing(get_args(Prune))}")
        for name, unit in (("time_limit", "seconds"), ("memory_limit", "bytes")):
            value = getattr(self, name)
            if value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(f"{name} is {value!r}: give a number of {unit} of at least 0")
            object.__setattr__(self, name, float(value))  # SQLite takes no numpy scalars.
        gap: object = self.gap
        if gap is not None:
            if isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= float(gap) < 1:
                raise InputError(f"gap is {gap!r}: give a share from 0 to below 1, such as 0.01")
            object.__setattr__(self, "gap", float(gap) or None)


@dataclass(frozen=True)
class Attachment:
    """A file's content, with its name as the user wrote it."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Files:
    """An instance that is yet to be read: its files and its other options, by option name."""

    attachments: dict[str, Attachment]
    options: dict[str, Any]


@dataclass(frozen=True)
class Job:
    source: bytes | Files
    """A pickled `Instance`, or the files to read one from."""
    settings: Settings


class Ball(NamedTuple):
    """A row of balls.parquet, without the instance's name."""

    facility: str
    facility_type: str
    vertex: int
    radius: float
    cost: float


class Uncovered(NamedTuple):
    """A row of uncovered.parquet, without the instance's name."""

    client: str
    client_type: str
    vertex: int
    penalty: float


@dataclass(frozen=True)
class Outcome:
    """An instance's row and solution."""

    status: RowStatus
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    width: int | None = None
    reason: str | None = None
    balls: list[Ball] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)
    """The files of the export, by their path within it."""
    warnings: str | None = None
    """The doubts about how the input was read, one a line."""
    uncovered: list[Uncovered] = field(default_factory=list)


class Report(NamedTuple):
    """What a worker tells its guard: the phase that it enters, or at last the outcome."""

    news: str | Outcome
    resident: int
    """The bytes that the worker's processes hold."""
    warnings: str | None
    """Those so far, so that they reach the row even if the worker is killed."""


def failure(error: BaseException, context: str = "") -> Outcome:
    """The row of an instance that ended in this error."""
    cause = str(error)
    if isinstance(error, MemoryError) or isinstance(error.__cause__, MemoryError):
        cause = f"out of memory: {cause}"
    elif not isinstance(error, InputError):
        cause = f"{type(error).__name__}: {cause}"
    return Outcome("error", reason=context + cause.removesuffix(": "))
