"""Our own maps and tables of facilities, when they come back as input."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.reading.tables.columns import find
from msrdc_tab.reading.tables.table import Table

OWN_OUTPUT = ["facility", "radius", "cost"]
"""The first columns of balls.csv, which serves as a list of facilities."""
_RESULTS = ("clients", "people", "people_only", "existing", "snap_metres", "change", "option")
"""Its other columns that tell of the earlier plan, and not of its sites."""
_CLIENT_RESULTS = ("nearest", "nearest_id", "nearest_distance", "covered_before")
_SEVERAL = ("plan_cost", "cost_if_open")
"""Columns of the files that `alternatives` writes beside its optimum."""


def is_own_output(table: Table) -> bool:
    return list(table.names[: len(OWN_OUTPUT)]) == OWN_OUTPUT


def results_in(table: Table) -> list[int]:
    """The places of the columns that tell of an earlier plan."""
    told: Sequence[str] = (*OWN_OUTPUT, *_RESULTS) if is_own_output(table) else ()
    if "client" in table.names and "nearest_distance" in table.names:
        told = _CLIENT_RESULTS
    return [i for i, name in enumerate(table.names) if name in told]


def part_of_map(table: Table, role: str, penalty_column: str | None) -> Table:
    """Of a map or table that `Coverage` wrote, the clients, or else the open facilities.

    Any other table stays as it is.
    """
    names = list(table.names)
    if table.shapes is None and role in ("plan", "existing") and {*_SEVERAL} & {*names}:
        raise InputError("this tells of several plans: give the folder, or its balls.csv")
    if "role" not in names or not ({*OWN_OUTPUT} <= {*names} or {"client", "covered"} <= {*names}):
        return table
    kinds = table.texts(names.index("role"))
    if len(kinds) and not kinds.is_in(["facility", "client", "site", "closed"]).any():
        return table
    rows = (kinds == ("client" if role == "clients" else "facility")).arg_true().to_numpy()
    table = table.take(rows)
    dropped = ("role", *OWN_OUTPUT, *_CLIENT_RESULTS)
    kept = [i for i, name in enumerate(names) if name not in dropped and table.column(i).count()]
    if role != "clients":
        return table.select([*(names.index(name) for name in OWN_OUTPUT if name in names), *kept])
    if penalty_column is None:
        return table.select(kept)
    # Earlier releases wrote an infinite penalty as null.
    paying, cells = find(names, penalty_column, "--penalty-column"), table.column
    is_required = cells(paying).is_null()
    if "penalty" in names:
        is_required &= cells(names.index("penalty")).is_null()
    filled = cells(paying)
    if is_required.any():
        filled = pl.Series(
            np.where(is_required.to_numpy(), np.inf, table.numbers(paying)), nan_to_null=True
        )
    table = replace(table, column=lambda i: filled if i == paying else cells(i))
    return table.select(sorted({*kept, paying}))
