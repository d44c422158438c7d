"""Lists of k and alpha, as the batch and generate commands take them."""

from collections.abc import Callable
from typing import Any

import click


def _list_of(item: Callable[..., Any]) -> Callable[..., list[Any]]:
    """Splits the texts of a repeated option at their commas, and keeps each value once."""

    def split(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
        parts = (part.strip() for text in texts for part in text.split(","))
        return list(dict.fromkeys(item(part, param, ctx) for part in parts))

    return split


k_list = click.option(
    "-k",
    "--k",
    "ks",
    metavar="LIST",
    multiple=True,
    callback=_list_of(click.IntRange(min=0)),
    help="Numbers of balls to sweep over, such as 2,5,10.",
)
alpha_list = click.option(
    "--alpha",
    "alphas",
    metavar="LIST",
    multiple=True,
    callback=_list_of(click.FloatRange(min=0)),
    help="Exponents of the cost to sweep over, such as 1,2.  [default: 1]",
)
