"""The ways to the rows of a pass, and the walk back down over them.

A *way* to a row is one of the candidates that its group-by merged: a child's row with a choice, or
a pair of rows. A row points back along its cheapest way alone, so the tables hold one best plan.
With all ways they hold every plan: it is a row of the root, a way to that, a way to each row that
this comes from, and so on down to the leaves.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Floats, Ints, firsts, highest
from msrdc_tab.base.limits import Limits
from msrdc_tab.dp import steps
from msrdc_tab.dp.frames import collect, column, frame


def ways_of(rows: pl.DataFrame) -> pl.DataFrame:
    """The ways to the rows that a recorder gets, in the form that `steps.down` takes."""
    ways, each = rows, np.arange(rows.height)
    if "ways" in rows.columns:  # Otherwise nothing was merged.
        ways = rows["ways"].explode().struct.unnest()
        each = np.repeat(each, rows["ways"].list.len().to_numpy())
    own = frame(
        row=column(rows, "row")[each],
        extra=column(ways, "cost") - column(rows, "cost")[each],
    )
    return own.hstack([ways.get_column(name) for name in ("left", "right", "ball")])


@dataclass(frozen=True, eq=False)
class Ways:
    """The ways that lie on a plan within a target, by row. Their rows are numbered afresh."""

    row: Ints
    left: Ints
    right: Ints
    ball: Ints
    """This and the children's rows are -1 where absent."""
    through: Floats
    """The cost of the cheapest whole plan that uses the way."""
    numbers: Ints
    """For each row, its number in the pass."""
    waves: Ints
    """The first row of each wave, and the end of the last. That wave is the root's."""

    @staticmethod
    def within(
        waves: list[pl.DataFrame], root: pl.DataFrame, target: float, limits: Limits
    ) -> "Ways":
        """Walks down from the root's rows, over the `ways_of` each wave."""
        starts = np.array([column(ways, "row")[0] for ways in waves])
        count = root["row"][-1] + 1
        through = np.full(count + 1, np.inf)  # By row. The last stands for no row.
        through[column(root, "row")] = column(root, "cost")
        for ways, (first, stop) in zip(
            waves[::-1], list(pairwise([*starts, count]))[::-1], strict=True
        ):
            limits.check(3 * ways.estimated_size())
            rows = frame(row=np.arange(first, stop), through=through[first:stop])
            children = collect(steps.down(ways.lazy(), rows.lazy(), target))
            through[column(children, "child")] = column(children, "through")
        limits.check(2 * sum(ways.estimated_size() for ways in waves))
        ways = pl.concat(waves)
        own = through[column(ways, "row")] + column(ways, "extra")
        ways = ways.filter(own <= target)
        numbers = np.flatnonzero(through[:-1] <= target)
        fresh = np.full(count + 1, -1)
        fresh[numbers] = np.arange(len(numbers))
        row, left, right = (fresh[column(ways, name)] for name in ("row", "left", "right"))
        ends = np.append(numbers.searchsorted(starts), len(numbers))
        return Ways(row, left, right, column(ways, "ball"), own[own <= target], numbers, ends)

    @cached_property
    def starts(self) -> Ints:
        """The first way of each row, and the end of the last."""
        return np.append(np.flatnonzero(firsts(self.row)), len(self.row))

    @property
    def roots(self) -> Ints:
        return np.arange(*self.waves[-2:])

    def totals(self, own: Floats) -> Floats:
        """The walk up once more: the least cost of each way, if each adds so much of its `own`."""
        totals, starts = own.copy(), self.starts
        least = np.zeros(len(self.numbers) + 1)  # The last stands for no row.
        for first, stop in pairwise(self.waves.tolist()):
            wave = slice(starts[first], starts[stop])
            totals[wave] += least[self.left[wave]] + least[self.right[wave]]
            least[first:stop] = np.minimum.reduceat(totals[wave], starts[first:stop] - wave.start)
        return totals

    def cheapest(self, costs: Floats) -> Ints:
        """For each row, its first way of the least cost."""
        least = np.minimum.reduceat(costs, self.starts[:-1])
        best = np.flatnonzero(costs == least[self.row])
        return best[firsts(self.row[best])]

    def below(self, rows: Ints, chosen: Ints) -> tuple[Ints, Ints]:
        """The balls behind some rows, along the way that is `chosen` for each row. Each ball
        comes with the place of its row among those."""
        place, places, balls = np.arange(len(rows)), [rows[:0]], [rows[:0]]
        while len(rows):
            way = chosen[rows]
            places.append(place[self.ball[way] >= 0])
            balls.append(self.ball[way][self.ball[way] >= 0])
            rows = np.append(self.left[way], self.right[way])
            place, rows = np.tile(place, 2)[rows >= 0], rows[rows >= 0]
        return np.concatenate(places), np.concatenate(balls)

    def around(self, way: int) -> Ints:
        """The balls of the cheapest plan that uses a way."""
        climbed = [way]
        while (way := self._above[self.row[way]]) >= 0:
            climbed.append(way)
        chosen = self.best.copy()
        chosen[self.row[climbed]] = climbed
        return self.below(self.row[climbed[-1:]], chosen)[1]

    @cached_property
    def best(self) -> Ints:
        """For each row, its cheapest way."""
        return self.cheapest(self.through)

    @cached_property
    def _above(self) -> Ints:
        """For each row, the way of least `through` that comes from it. At the root it is -1."""
        child = np.append(self.left, self.right)
        best = highest(-np.tile(self.through, 2), child)
        above = np.full(len(self.numbers) + 1, -1)
        above[child[best]] = best % len(self.row)
        return above
