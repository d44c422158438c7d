"""What travels to a worker and back. It holds no path, so the two need share no file system."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.options import Options, amount_of

RowStatus = Literal["optimal", "infeasible", "limit", "error"]
Rows = list[tuple[Any, ...]]
"""Rows of one of the journal's `SOLUTIONS`, without the instance's name."""


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    """The options of a case's run, and what to ask of it besides the optimum."""

    tables: bool = False
    is_kept: bool = True
    """Whether there is a folder. Without one, nothing is measured that only `stats` would show."""
    margin: float | None = None
    margin_amount: float | None = None
    """The margin as a cost, in place of a share."""

    def __post_init__(self) -> None:
        if isinstance(self.without, str):  # A cell lists its rules in one text.
            object.__setattr__(self, "without", re.findall(r"[^\s,;]+", self.without))
        super().__post_init__()
        for name, wanted in (("margin", "a share"), ("margin_amount", "a cost")):
            object.__setattr__(self, name, amount_of(getattr(self, name), name, wanted))
        if self.margin is not None:  # A cell's 0.7% arrives as a float just below 0.007.
            object.__setattr__(self, "margin", float(f"{self.margin:.15g}"))
        if self.margin is not None and self.margin_amount is not None:
            raise InputError("the margin is given as a share and as an amount: leave one out")
        if self.has_margin and (self.prune != "bounds" or self.gap or self.without):
            raise InputError(
                "a margin needs the optimum, and chooses its own rules: "
                "leave out either the margin, or prune, gap and without"
            )

    @property
    def has_margin(self) -> bool:
        return self.margin is not None or self.margin_amount is not None

    @property
    def variant(self) -> str:
        """What these add to a case's key. It is empty by default, as in the keys of old folders."""
        margin = f":{self.margin}:{self.margin_amount}" if self.has_margin else ""
        return margin + "".join(f":-{rule}" for rule in self.without)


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
    """A pickled `Instance` with its decomposition or None, or the files to read them from."""
    settings: Settings


@dataclass(frozen=True)
class Outcome:
    """An instance's row and solution."""

    status: RowStatus
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    width: int | None = None
    reason: str | None = None
    balls: Rows = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)
    """The files of the export, by their path within it."""
    warnings: str | None = None
    """The doubts about how the input was read, one a line."""
    uncovered: Rows = field(default_factory=list)
    sites: Rows = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)
    """What the worker measured, by the columns of stats.parquet."""


class Report(NamedTuple):
    """What a worker tells its guard: the phase that it enters, which is "idle" at last."""

    phase: str
    outcome: Outcome | None
    """It comes as soon as it is known, so that measuring the graph's width cannot cost it."""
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
