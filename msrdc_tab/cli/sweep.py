"""The options of experiments: lists of values to sweep over, margins, and rules to go without."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import click


def list_of(item: Callable[..., Any]) -> Callable[..., list[Any]]:
    """Splits an argument, or the texts of a repeated option, at commas. Keeps each value once."""

    def split(
        ctx: click.Context, param: click.Parameter, given: str | tuple[str, ...]
    ) -> list[Any]:
        texts = [given] if isinstance(given, str) else given
        parts = (part.strip() for text in texts for part in text.split(","))
        return list(dict.fromkeys(item(part, param, ctx) for part in parts))

    return split


def _margin(ctx: click.Context, param: click.Parameter, text: str | None) -> dict[str, float]:
    """The argument of `alternatives` that the text stands for, or none."""
    if text is None:
        return {}
    number, percent, rest = text.strip().partition("%")
    with suppress(ValueError, ArithmeticError):
        # Through a decimal, 0.7% is the float 0.007, which dividing floats would miss.
        value = float(Decimal(number.replace(",", ".")) / 100) if percent else float(number)
        if 0 <= value < math.inf and not rest:
            return {"margin" if percent else "amount": value}
    raise click.BadParameter(f"{text!r} is no margin: give a share such as 2%, or a cost: 500")


margin_option = click.option(
    "--margin",
    metavar="MARGIN",
    callback=_margin,
    help="How much dearer than the optimum a plan may be: a share such as 2%, or a cost.",
)
without_option = click.option(
    "--without",
    metavar="RULE",
    multiple=True,
    help="Switch off a rule for dropping rows: supplier, bound, dominance or cap. May be repeated.",
)
k_list = click.option(
    "-k",
    "--k",
    "ks",
    metavar="LIST",
    multiple=True,
    callback=list_of(click.IntRange(min=0)),
    help="Numbers of balls to sweep over, such as 2,5,10.",
)
alpha_list = click.option(
    "--alpha",
    "alphas",
    metavar="LIST",
    multiple=True,
    callback=list_of(click.FloatRange(min=0)),
    help="Exponents of the cost to sweep over, such as 1,2.  [default: 1]",
)
