"""What a row pays in penalties: at its own node, and in all the rows that it came from."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve_triangular

from msrdc_tab.base.arrays import Floats, Ints


class Penalties:
    """The column `penalties`, worked out wave by wave while the tables are filled."""

    def __init__(self) -> None:
        self._sums = np.zeros(1)
        """By row. The last stays 0, and stands for no row."""

    def of(self, rows: pl.DataFrame, own: Floats) -> Floats:
        """For rows in the engine's form, which pay so much at their own nodes."""
        left, right = (self._sums[rows[side].to_numpy()] for side in ("left", "right"))
        return np.asarray(own + left + right)

    def keep(self, numbers: Ints, sums: Floats) -> None:
        if len(numbers) and numbers[-1] + 1 >= len(self._sums):
            self._sums = np.pad(self._sums, (0, numbers[-1] + 1))
        self._sums[numbers] = sums


def summed_penalties(rows: pl.DataFrame) -> pl.Series:
    """The column for all rows of an export that lacks it. Its waves are not known any more, but
    as total = own + the children's totals, this is a triangular system."""
    system = csr_array(eye_array(rows.height))
    for side in ("left_row", "right_row"):
        parent, child = rows.select("row", side).drop_nulls().to_numpy().T
        system = system - csr_array((np.ones(len(child)), (parent, child)), shape=system.shape)
    own = rows["penalty"].fill_null(0).to_numpy()
    return pl.Series("penalties", spsolve_triangular(system, own, unit_diagonal=True))
