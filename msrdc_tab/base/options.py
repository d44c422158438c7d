"""The options of a run, which every way to solve shares. They are checked here, and only here."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from msrdc_tab.base.arrays import as_float
from msrdc_tab.base.errors import InputError, listing

Prune = Literal["bounds", "dominance", "none"]
OPTIONAL_RULES = ("supplier", "bound", "dominance", "cap")
"""The rules for dropping rows that a run can go without. docs/tables.md explains each."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """`solve` describes each. Numbers of any type become floats, and a gap of 0 becomes None."""

    prune: Prune = "bounds"
    time_limit: float | None = None
    memory_limit: float | None = None
    gap: float | None = None
    without: Collection[str] = ()
    catch_interrupt: bool = False

    def __post_init__(self) -> None:
        if self.prune not in get_args(Prune):
            raise InputError(f"prune is {self.prune!r}: choose 'bounds', 'dominance' or 'none'")
        checked = {
            "time_limit": amount_of(self.time_limit, "time_limit", "a number of seconds"),
            "memory_limit": amount_of(self.memory_limit, "memory_limit", "a number of bytes"),
            "gap": _gap(self.gap),
            "without": _rules(self.without),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def amount_of(value: object, name: str, wanted: str) -> float | None:
    """The value of an option that is a number of at least 0, or None."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not as_float(value) >= 0:
        raise InputError(f"{name} is {value!r}: give {wanted} of at least 0, or None")
    return as_float(value)


def _gap(gap: object) -> float | None:
    if gap is None:
        return None
    if isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= as_float(gap) < 1:
        raise InputError(f"gap is {gap!r}: give a share from 0 to below 1, such as 0.01 for 1%")
    return as_float(gap) or None


def _rules(without: object) -> tuple[str, ...]:
    named = [without] if isinstance(without, str) else without
    if not isinstance(named, Collection) or any(rule not in OPTIONAL_RULES for rule in named):
        raise InputError(f"without is {without!r}: name some of {listing(OPTIONAL_RULES)}")
    return tuple(rule for rule in OPTIONAL_RULES if rule in named)
