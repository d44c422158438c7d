"""One small integer holds the pair (c, direction) of a bag vertex.

Level j >= 1 of a vertex v is its j-th distinct distance to a client, and B(v, j) is the set of
clients within it. The slot of v holds

    0        none
    2j       a demand: a ball from outside must cover B(v, j)
    2j + 1   an offer: the row's balls cover B(v, j)

With this coding, merging two slots is taking the larger: the larger of two offers or two demands
wins, and an offer settles any demand up to its own level.
"""

from functools import cache

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints


@cache
def slot_names(count: int) -> tuple[str, ...]:
    return tuple(f"slot_{column}" for column in range(count))


def slot_matrix(rows: pl.DataFrame, count: int) -> Ints:
    """The slots of a frame, with a row of the matrix for each slot column."""
    return np.array([rows.get_column(name).to_numpy() for name in slot_names(count)])


def offer(level: Ints) -> Ints:
    return 2 * level + (level > 0)


def demand(level: Ints) -> Ints:
    return 2 * level


def offered(slots: Ints) -> Ints:
    """The level that each slot offers, or 0."""
    return (slots >> 1) * (slots & 1)


def demanded(slots: Ints) -> Ints:
    """The level that each slot demands, or 0."""
    return (slots >> 1) * (~slots & 1)


def worth(slots: Ints) -> Ints:
    """Orders slots from worst to best: large demand, small demand, none, small offer, large."""
    return offered(slots) - demanded(slots)
