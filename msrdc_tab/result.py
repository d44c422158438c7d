"""`Result`: what `solve` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from msrdc_tab.model.outcome import Outcome

if TYPE_CHECKING:
    from msrdc_tab.tables import Tables


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outcome):
    """The outcome of `solve`."""

    tables: "Tables | None" = None
    """The tables of the dynamic program, if they were asked for."""
