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

from msrdc_tab.base.arrays import Ints, firsts, offsets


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


class Cells:
    """Lays out arrays that hold something for each level in use in some tables.

    A *cell* is one slot column of one table; they are numbered table by table. Each cell has a
    *place* for every level from 0 to the highest in its rows, and the cells stand end to end.
    """

    def __init__(self, node: Ints, slots: Ints) -> None:
        """The rows of a node are adjacent, and `slots` is their `slot_matrix`."""
        is_first = firsts(node)
        self.slots, self.nodes = slots, node[is_first]
        self.table = np.cumsum(is_first) - 1
        """For each row, the position of its node in `nodes`."""
        self.top = np.maximum.reduceat(slots, np.flatnonzero(is_first), axis=1).T.ravel() >> 1
        """For each cell, its highest level."""
        self.first_place = offsets(self.top + 1)
        self.zero = self.first_place[:-1].reshape(-1, len(slots)).T.take(self.table, axis=1)
        """For each slot of each row, the place of level 0 in its cell."""
