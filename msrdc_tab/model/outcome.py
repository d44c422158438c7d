"""What a run reports: its progress while it lasts, and its outcome."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from msrdc_tab.base.options import Prune as Prune

Status = Literal["optimal", "infeasible", "limit", "valid", "invalid"]


@dataclass(frozen=True)
class Progress:
    """The state of a run: what it is doing, and the bounds on the optimum so far."""

    phase: str
    seconds: float
    lower_bound: float
    cost: float | None
    k: int | None = None
    """The k that is being solved for. It changes along a curve."""
    nodes: tuple[int, int] | None = None
    """During a pass of the tables: how many nodes are done, and how many there are."""


@dataclass(frozen=True)
class Stats:
    """Where the work went."""

    width: int | None
    """The largest width of a graph that tables were filled on, which in the default mode is a
    part of the network. None if the bounds met with no tables."""
    passes: int
    """How often the tables were filled."""
    rows: int
    """The rows kept, over all tables of all passes."""
    seconds: dict[str, float]
    """Wall time by phase, and under "total"."""
    largest_table: int = 0
    """The most rows in one table."""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """What a run found. A `Result` is this and the tables, which describe it in turn."""

    status: Status
    """"optimal" and "infeasible" are proved; "limit" means stopped before a proof. A plan that
    was only checked is "valid" or "invalid"."""
    cost: float | None
    """The cost of `balls` and the penalties of `uncovered`, or None with no solution."""
    lower_bound: float
    """No solution costs less. Infinite if there is none."""
    reason: str | None
    """Why the instance is infeasible, what stopped the run, or which rules a plan breaks."""
    balls: pl.DataFrame
    """The open facilities: `facility`, `radius`, `cost`."""
    assignment: pl.DataFrame
    """Each covered client with a facility that covers it: `client`, `facility`, `distance`."""
    stats: Stats
    uncovered: pl.DataFrame = field(default_factory=pl.DataFrame, kw_only=True)
    """The clients that no ball covers, and what each costs: `client`, `penalty`."""

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost, or None with no solution."""
        if self.cost is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def __repr__(self) -> str:
        return self._headline() + (f"\n{self.balls}" if self.balls.height else "")

    def _repr_html_(self) -> str:
        from html import escape

        table = self.balls._repr_html_() if self.balls.height else ""
        return f"<p><b>{escape(self._headline())}</b></p>{table}"

    def _headline(self) -> str:
        if self.status in ("infeasible", "invalid"):
            return f"{self.status}: {self.reason}"
        found = "no solution"
        if self.cost is not None:
            count = self.balls.height
            found = f"cost {self.cost:.15g} with {count} {'ball' if count == 1 else 'balls'}"
            if left := self.uncovered.height:
                found += f" and {left:,} uncovered client{'s' * (left != 1)}"
        if self.status != "limit":
            return f"{self.status}: {found}"
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        return f"limit: {found}, lower bound {self.lower_bound:.15g}{gap} ({self.reason})"
