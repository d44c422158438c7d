"""From duals and a target to the pool of columns that they leave."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from msrdc_tab.base.arrays import Ints
from msrdc_tab.duals.duals import Duals
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns, Pool, Taken
from msrdc_tab.problem.problem import Problem


def pool_of(
    problem: Problem,
    blocks: Iterable[Balls],
    clients: Ints,
    duals: Duals,
    targets: tuple[float, float],
    entries: float,
) -> Pool:
    """The columns whose reduced cost a target allows. `blocks` must have all such balls.

    The target is the higher of `targets`, or as near to the lower as it takes to keep the
    columns to about so many entries.
    """
    values, (lowest, target) = duals.of(clients), targets
    # The bound counts every value, so a column could be ruled out wrongly if one were missing.
    assert np.count_nonzero(values) == np.count_nonzero(duals.values)
    fines = Columns.of_penalties(problem.penalties, clients, 0)
    profit = values[fines.covers.indices] - fines.costs
    parts = [replace(fines, reduced=duals.reduced(fines.centres, fines.uses, profit))]
    for balls in blocks:
        uses, sizes = problem.uses[balls.centres], balls.stop - balls.first
        reduced = duals.reduced(balls.centres, uses, balls.profits(values))
        some = np.flatnonzero(reduced <= duals.room(target))
        if sizes[some].sum() + sum(part.covers.nnz for part in parts) > entries and target > lowest:
            seen = np.concatenate([reduced[some], *(part.reduced for part in parts)])
            order = np.argsort(seen)
            total = np.concatenate([sizes[some], *(part.sizes for part in parts)])[order].cumsum()
            # Cutting somewhat lower leaves space for the blocks to come.
            last = seen[order[np.searchsorted(total, 0.7 * entries)]]
            target = min(target, max(lowest, duals.bound + last))
            some = some[reduced[some] <= duals.room(target)]
            parts = [part[part.reduced <= duals.room(target)] for part in parts]
        problem.limits.check(24 * int(sizes[some].sum()))
        columns = balls.columns(some, problem.uses, len(clients))
        parts.append(replace(columns, reduced=reduced[some]))
    problem.limits.check(16 * sum(part.covers.nnz for part in parts))
    columns, heirs = Columns.joined(parts), np.full(problem.instance.network.size, -1)
    order, heirs[clients] = np.lexsort((columns.radii, columns.centres)), np.arange(len(clients))
    columns = columns[order[columns.reduced[order] <= duals.room(target)]]
    return Pool(target, problem.k, clients, columns, heirs, np.arange(len(heirs)), Taken())
