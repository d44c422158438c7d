"""Lists of k and alpha, as the batch and generate commands take them."""

from typing import Any

import click


class ListOf(click.ParamType):
    """Values with commas between them."""

    name = "list"

    def __init__(self, item: click.ParamType) -> None:
        self._item = item

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return [self._item.convert(part.strip(), param, ctx) for part in str(value).split(",")]


def _joined(ctx: click.Context, param: click.Parameter, lists: tuple[list[Any], ...]) -> list[Any]:
    """The lists of a repeated option as one, each value once."""
    return list(dict.fromkeys(value for values in lists for value in values))


k_list = click.option(
    "-k",
    "ks",
    type=ListOf(click.IntRange(min=0)),
    multiple=True,
    callback=_joined,
    help="Numbers of balls to sweep over, such as 2,5,10.",
)
alpha_list = click.option(
    "--alpha",
    "alphas",
    type=ListOf(click.FloatRange(min=0)),
    multiple=True,
    callback=_joined,
    help="Exponents of the cost to sweep over, such as 1,2.  [default: 1]",
)
