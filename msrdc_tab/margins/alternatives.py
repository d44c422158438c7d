"""`Alternatives`: what `alternatives` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from html import escape
from numbers import Integral
from typing import TYPE_CHECKING, Never

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.margins.answers import Answers
from msrdc_tab.model.notebook import html_table
from msrdc_tab.result import Result

if TYPE_CHECKING:
    from msrdc_tab.tables import Tables


@dataclass(frozen=True, eq=False, repr=False)
class Alternatives:
    """The plans within a margin of the optimum. docs/alternatives.md is the manual."""

    result: Result
    """The optimum, or the best plan that was found before a limit struck."""
    margin: float | None
    """The margin that was completed, as a share of the optimum. None if not even 0 was."""
    target: float | None
    """The highest cost within that margin."""
    reason: str | None
    """Why that is less than the margin asked for, and what to do about it."""
    sites: pl.DataFrame
    """Each `facility`, with the optimum if it is open and if it is closed: `cost_if_open` and
    `cost_if_closed`. Null means above the target. Without a margin there are no rows."""
    _answers: Answers | None = None

    def plans(self, n: int) -> list[Result]:
        """The n cheapest plans within the target, or all if there are fewer, cheapest first.

        Plans differ in their sets of sites. A set is no plan if a part of it is as cheap.
        """
        if isinstance(n, bool) or not isinstance(n, Integral) or n < 0:
            raise InputError(f"n is {n!r}: give a whole number of plans, of at least 0")
        return [] if self._answers is None else self._answers.plans(int(n))

    def plan_if_open(self, site: Hashable) -> Result | None:
        """The plan behind a site's `cost_if_open`, or None where that is null."""
        return self._known().plan(site, is_open=True)

    def plan_if_closed(self, site: Hashable) -> Result | None:
        """The plan behind a site's `cost_if_closed`, or None where that is null."""
        return self._known().plan(site, is_open=False)

    @property
    def tables(self) -> "Tables | None":
        """The rows that lie on some plan within the target, each with its `through`."""
        return None if self._answers is None else self._answers.tables

    def __reduce__(self) -> Never:
        raise TypeError(
            "Alternatives cannot be pickled: keep its result, sites, plans(n) or tables"
        )

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        possible = self.sites.drop_nulls("cost_if_open").sort("cost_if_open", maintain_order=True)
        text = "".join(f"<p>{escape(sentence)}</p>" for sentence in self._sentences())
        return text + html_table(possible.head(40).rows(), possible.columns)

    def _sentences(self) -> list[str]:
        sentences = [self.result._headline()]
        if self.margin is not None:
            possible, needed = (
                self.sites["cost_if_open"].count(),
                self.sites["cost_if_closed"].null_count(),
            )
            sentences.append(
                f"Up to a cost of {self.target:.15g}, {possible:,} of the {self.sites.height:,} "
                f"sites can be open, and {needed:,} must be."
            )
        return sentences + ([self.reason] if self.reason else [])

    def _known(self) -> Answers:
        if self._answers is None:
            raise InputError(str(self.reason))
        return self._answers
