"""What a row pays in penalties: at its own node, and in all the rows that it came from."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve_triangular


def summed_penalties(rows: pl.DataFrame, earlier: pl.Series | None = None) -> pl.Series:
    """The column `penalties` for rows that are in the order of their numbers.

    A row's children are among `rows`, or else before them all. Then `earlier` has the column
    from row 0 on. As total = own + the children's totals, this is a triangular system.
    """
    numbers, own = rows["row"].to_numpy(), rows["penalty"].fill_null(0).to_numpy(writable=True)
    if not len(numbers):
        return pl.Series("penalties", own)
    system = csr_array(eye_array(len(numbers)))
    for side in ("left_row", "right_row"):
        child = rows[side].fill_null(-1).to_numpy()
        near = np.flatnonzero(child >= numbers[0])
        links = near, np.searchsorted(numbers, child[near])
        system = system - csr_array((np.ones(len(near)), links), shape=system.shape)
        if earlier is not None:
            far = np.flatnonzero((child >= 0) & (child < numbers[0]))
            own[far] += earlier.gather(child[far]).to_numpy()
    return pl.Series("penalties", spsolve_triangular(system, own, unit_diagonal=True))
