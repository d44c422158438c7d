"""The columns of numbers in a table of clients or facilities: penalties, costs and radii."""

import math
import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, listing, shown, warn
from msrdc_tab.reading.options import Stated
from msrdc_tab.reading.tables.columns import find, numbers_as_names, plain
from msrdc_tab.reading.tables.table import Table
from msrdc_tab.reading.tables.values import looks_numeric

_TERMS = {"fixed": "fixed", "fixedcost": "fixed", "scale": "scale", "alpha": "alpha"}
_TERMS |= {"openingcost": "fixed", "maxradius": "max_radius"}
_LIKE_A_TERM = re.compile("cost|fixed|price|radius|alpha|exponent")


def term_columns(names: Sequence[str]) -> list[tuple[str, int]]:
    """The parts of a facility's cost that these columns give, and their places."""
    return [(_TERMS[plain(name)], i) for i, name in enumerate(names) if plain(name) in _TERMS]


def penalty_place(table: Table, role: str, stated: Stated) -> int | None:
    if role != "clients" or stated.penalty_column is None:
        return None
    return find(table.names, stated.penalty_column, "--penalty-column")


def term_places(table: Table, role: str, stated: Stated) -> dict[str, int]:
    """The place of each term that a role's table gives."""
    if role == "clients":
        paying = penalty_place(table, role, stated)
        return {} if paying is None else {"penalty": paying}
    if role == "plan":
        return {name: i for i, name in enumerate(map(plain, table.names)) if name == "radius"}
    found = term_columns(table.names)
    if len(dict(found)) < len(found):
        raise InputError(
            f"the columns {listing(table.names)} give one part of the cost twice: keep one"
        )
    return dict(found)


def doubt_costs(table: Table, used: Sequence[int]) -> None:
    """Speaks of costs that would otherwise be passed over in silence."""
    has_header = list(table.names) != numbers_as_names(len(table.names))
    for i, name in enumerate(map(plain, table.names)):
        is_alike = _LIKE_A_TERM.search(name) or get_close_matches(name, _TERMS, 1, 0.8)
        if i in used or (has_header and not is_alike):
            continue
        rows = [row for row, text in enumerate(table.texts(i)) if looks_numeric(text)]
        if rows and not has_header:
            raise InputError(
                f"{table.place(rows[0])}it is unclear what the numbers beside the vertex mean: "
                "add a header, with the names facility, fixed, scale, alpha or max_radius"
            )
        if rows:
            warn(
                f"the column {shown(table.names[i])} is kept in the results, but sets no cost: "
                "if it should, name it fixed, scale, alpha or max_radius"
            )


def amounts(table: Table, i: int, term: str) -> Floats:
    """A column of numbers of at least 0, NaN where a cell is empty."""
    values, may_be_infinite = table.numbers(i), term in ("penalty", "max_radius")
    odd = np.flatnonzero(~((values >= 0) & (may_be_infinite | (values < math.inf))))
    cells = table.take(odd).texts(i)
    is_empty = cells.is_in(["", "NaN"] if table.column(i).dtype.is_float() else [""])
    for at in (~is_empty).arg_true()[:1]:
        raise InputError(
            f"{table.place(odd[at])}{term} is {shown(cells[at])}: give a "
            f"{'' if may_be_infinite else 'finite '}number of at least 0, or leave the cell empty"
        )
    if term != "alpha":
        table.doubt_thousands(i, is_count=term == "penalty")
    return values
