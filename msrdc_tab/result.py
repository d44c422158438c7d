"""`Result`: what `solve` returns."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import polars as pl

from msrdc_tab.base.labels import distinct_reprs
from msrdc_tab.model.outcome import Outcome

if TYPE_CHECKING:
    from msrdc_tab.tables import Tables

_Columns = list[tuple[str, list[Any], pl.DataType]]


def _nobody(amount: str, who: str = "client") -> pl.DataFrame:
    return pl.DataFrame(schema={who: pl.Null, amount: pl.Float64})


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outcome):
    """The outcome of `solve` or `check`."""

    tables: "Tables | None" = None
    """The tables of the dynamic program, if they were asked for."""
    prices: pl.DataFrame = field(default_factory=lambda: _nobody("price"), kw_only=True)
    """Each client's value in the best duals that the run found: `client`, `price`."""
    ball_price: float = field(default=0.0, kw_only=True)
    """What those duals charge for each new facility that k allows."""
    rebates: pl.DataFrame = field(
        default_factory=lambda: _nobody("rebate", "facility"), kw_only=True
    )
    """The most that a ball earns beyond its cost and that price: `facility`, `rebate`."""
    start_cost: float | None = field(default=None, kw_only=True)
    """What the run's `start` cost, after any repair."""

    def with_text_labels(self) -> Self:
        """A copy whose frames polars can write to any kind of file.

        Unless a graph's labels are all integers or all text, the frames hold them as Python
        objects, which polars cannot write. The copy has the `repr` of each, such as `(0, 1)`,
        and `ast.literal_eval` turns that of a tuple, number or string back into the label.
        Different labels get different texts. Columns of integers or of text stay as they are.
        """
        objects = self._object_columns()
        texts = distinct_reprs(
            label for columns in objects.values() for column in columns for label in column
        )
        frames = {
            name: getattr(self, name).with_columns(
                pl.Series(column.name, [texts[label] for label in column], pl.String)
                for column in columns
            )
            for name, columns in objects.items()
        }
        return replace(self, **frames)

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, _Columns]]:
        """polars cannot pickle Python objects either, so frames with some travel as lists."""
        apart = {
            name: [(column.name, column.to_list(), column.dtype) for column in getattr(self, name)]
            for name in self._object_columns()
        }
        return {name: value for name, value in vars(self).items() if name not in apart}, apart

    def __setstate__(
        self, state: dict[str, Any] | tuple[dict[str, Any], dict[str, _Columns]]
    ) -> None:
        whole, apart = state if isinstance(state, tuple) else (state, {})
        added = {  # Earlier releases lacked these.
            "uncovered": _nobody("penalty"),
            "prices": _nobody("price"),
            "rebates": _nobody("rebate", "facility"),
        }
        vars(self).update(added | whole)
        for name, columns in apart.items():
            vars(self)[name] = pl.DataFrame([pl.Series(*column) for column in columns])

    def _object_columns(self) -> dict[str, list[pl.Series]]:
        """The columns of Python objects in each frame that has any."""
        return {
            name: columns
            for name, frame in vars(self).items()
            if isinstance(frame, pl.DataFrame)
            and (columns := [column for column in frame if column.dtype == pl.Object])
        }
