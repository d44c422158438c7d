"""What the text in a cell means: a label, or a number with its decimal mark."""

import math
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats
from msrdc_tab.base.errors import InputError, shown, warn

Place = Callable[[int], str]
"""From the position of a row or an edge, the start of a message about it, such as "line 3: "."""
MISSING = (
    *("", "-", "\u2013", "na", "n/a", "nan", "null", "none", "inf", "infinity", "\u221e"),
    *("<na>", "<null>", "\\n", "#n/a", "#nv"),
)
"""How cells with no value are written, in lower case: by people, R, pandas, ArcGIS and Excel."""
BLANKS = " \t\n\xa0\u202f\u3000\u200b\ufeff"

_GROUPING = "[ '\u2019\xa0\u202f\u2009]"
_SIGNS = {"\u2212": "-"} | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,"}
"""The true minus, and the wide digits that East Asian keyboards type."""
_NUMBER = re.compile(
    rf"[+\-\u2212]?(?:[0-9]+(?:(?:[.,]|{_GROUPING})[0-9]+)*[.,]?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
)
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,([0-9]{1,2}|[0-9]{4,})|0,[0-9]+")
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,18})(\.0+|(\.[0-9]{1,20})?[eE]\+[0-9]{1,2})?")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def number(value: Any) -> float:
    """A number, also one stored as text, as a float. NaN for anything else."""
    if type(value) is float:
        return value
    if isinstance(value, bool | np.bool_ | np.complexfloating):
        return math.nan
    if isinstance(value, str):
        if "_" in value:
            return math.nan
        # Three digits after a comma may be thousands, so they are not taken for decimals.
        if "," in value and not re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", value):
            value = value.replace(",", ".")
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except (TypeError, ValueError):
        return math.nan


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def plain_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """The labels as integers if all are plain 64-bit ones, and otherwise as written."""
    if all(map(_INTEGER.fullmatch, texts)):
        integers = [int(text) for text in texts]
        if all(-(2**63) <= integer < 2**63 for integer in integers):
            return integers
    return texts


def plain_integers(column: pl.Series) -> pl.Series | None:
    """The rule of `plain_labels` for a column: None unless every label is a plain integer."""
    integers = column.cast(pl.Int64, strict=False)
    if integers.has_nulls() or not (integers.cast(pl.String) == column).all():
        return None
    return integers


def saved_floats(column: pl.Series) -> pl.Series | None:
    """The labels as integers if all are whole numbers in the form that `numpy.savetxt` gives."""
    form = r"^-?[0-9]\.[0-9]{6,}e[+-][0-9]{2}$"
    if column.has_nulls() or not all(
        part.str.contains(form).all() for part in (column[:1], column)
    ):
        return None
    numbers = column.cast(pl.Float64)
    is_whole = (numbers == numbers.floor()) & (numbers.abs() < 2**53)
    return numbers.cast(pl.Int64) if is_whole.all() else None


def whole_number(text: str) -> str | None:
    """The plain spelling of a whole number such as 2, 2.0 or 1e+05. Zeros in front make it none."""
    if not _WHOLE.fullmatch(text) or (value := Decimal(text)) != value.to_integral_value():
        return None
    return str(int(value))


def shows_decimal_comma(cell: str) -> bool:
    return bool(_DECIMAL_COMMA.fullmatch(cell))


@dataclass(frozen=True)
class Notation:
    """How one table writes its numbers."""

    decimal: str | None = None
    separator: str = ""
    comma_nearby: bool = False
    """Whether the table has a decimal comma somewhere, which casts doubt on 1.234."""


def parse_numbers(column: pl.Series, notation: Notation, place: Place) -> Floats:
    """A column of text as floats, NaN where it holds no number. It has one decimal mark."""
    decimal = notation.decimal
    if decimal == "." or (
        decimal is None and notation.separator != ";" and not notation.comma_nearby
    ):
        numbers = column.cast(pl.Float64, strict=False)
        if numbers.null_count() == column.null_count():
            return numbers.to_numpy()
    text = column.str.strip_chars().str.replace_many(_SIGNS)
    blanks = text.str.contains(rf"^[+-]?[0-9]{{1,3}}({_GROUPING}[0-9]{{3}})+([.,][0-9]+)?$")
    text = text.str.replace_all(_GROUPING, "").zip_with(blanks.fill_null(False), text)
    point, comma = _with_mark(text, ".", ","), _with_mark(text, ",", ".")
    mark = decimal or _decimal_mark(column, point, comma, notation, place)
    return point if mark == "." else comma


_FEW = 2000
"""Python looks through so many cells sooner than polars plans a query."""


def doubt_thousands(
    column: pl.Series, numbers: Floats, place: Place, *, is_count: bool = False
) -> None:
    """Warns where text such as 1.250 was read with decimals, and no other cell has any.

    Unless the column counts things, it takes more: a last digit 0 beside whole numbers that are
    written without decimals, and no number so large that it would have a mark for thousands.
    """
    if not is_count and (numbers >= 1000).any():
        return
    if len(column) < _FEW and not re.search("[.,]", "".join(filter(None, column.to_list()))):
        return
    is_marked = column.str.contains("[.,]").fill_null(False).to_numpy()
    marked, first = column.filter(is_marked), int(is_marked.argmax()) if len(column) else 0
    if not len(marked) or numbers[first] >= 1000:
        return
    if all(
        part.str.contains(r"^[1-9][0-9]{0,2}[.,][0-9]{3}$").all() for part in (marked[:9], marked)
    ) and (is_count or (marked.str.ends_with("0").any() and (numbers[~is_marked] > 0).any())):
        warn(
            f"{place(first)}{shown(marked[0])} is taken as {numbers[first]:g}, but may be "
            f"{1000 * numbers[first]:g}: give the decimal mark with --decimal . or --decimal ,"
        )


def _with_mark(text: pl.Series, mark: str, thousands: str) -> Floats:
    grouped = text.str.contains(
        rf"^[+-]?[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}})+(\{mark}[0-9]*)?$"
    )
    bare = text.str.replace_all(thousands, "", literal=True)
    numbers = bare.str.replace(mark, ".", literal=True).cast(pl.Float64, strict=False).to_numpy()
    valid = (grouped | (bare == text)).fill_null(False).to_numpy()
    return np.where(valid, numbers, np.nan)


def _decimal_mark(
    column: pl.Series, point: Floats, comma: Floats, notation: Notation, place: Place
) -> str:
    separator, comma_nearby = notation.separator, notation.comma_nearby
    only_point = np.flatnonzero(np.isnan(comma) & ~np.isnan(point))
    only_comma = np.flatnonzero(np.isnan(point) & ~np.isnan(comma))
    if len(only_point) and len(only_comma):
        i, j = sorted((int(only_point[0]), int(only_comma[0])))
        raise InputError(
            f"{place(j)}{shown(column[j])} has another decimal mark than {shown(column[i])} "
            "above it: use one mark throughout"
        )
    if len(only_point) or len(only_comma):
        return "." if len(only_point) else ","
    doubtful = np.flatnonzero(np.abs(point) < np.abs(comma)), np.flatnonzero(point > comma)
    either = np.union1d(*doubtful)
    if not len(either) or not (len(doubtful[1]) or separator == ";" or comma_nearby):
        return "."
    # Semicolons are there because the comma is the decimal mark. Where all values have three
    # digits after a point, though, it is far likelier that they were rounded so; unless
    # all would be whole hundreds, as round costs are.
    if separator == ";" and not len(doubtful[0]):
        return ","
    if len(doubtful[0]) == len(column) and not comma_nearby and (comma % 100).any():
        return "."
    i = int(either[0])
    raise InputError(
        f"{place(i)}{shown(column[i])} may be {point[i]:g} or {comma[i]:g}: "
        "give the decimal mark with --decimal . or --decimal ,"
    )
