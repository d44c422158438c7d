"""Lists of values to sweep over, as the batch and generate commands take them."""

from collections.abc import Callable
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
