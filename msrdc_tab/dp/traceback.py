"""Rows carry back-pointers, not solutions. This follows them down from the root."""

from bisect import bisect_right

import numpy as np
import polars as pl

from msrdc_tab.base.arrays import Ints
from msrdc_tab.dp.frames import column


class Ancestry:
    """The back-pointers of every row of a pass, by the row's number."""

    COLUMNS = ("left", "right", "ball")

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._pointers: list[Ints] = []
        self.rows = 0

    def extend(self, rows: pl.DataFrame) -> Ints:
        """Takes note of new rows, and gives their numbers."""
        self._starts.append(self.rows)
        self._pointers.append(np.array([column(rows, name) for name in self.COLUMNS]))
        self.rows += rows.height
        return np.arange(self._starts[-1], self.rows)

    def balls(self, row: int) -> Ints:
        """The balls that a row stands for."""
        found, pending = [], [row]
        while pending:
            row = pending.pop()
            batch = bisect_right(self._starts, row) - 1
            left, right, ball = self._pointers[batch][:, row - self._starts[batch]].tolist()
            pending += [child for child in (left, right) if child >= 0]
            if ball >= 0:
                found.append(ball)
        return np.array(sorted(found), np.int64)
