"""Finding the few clients that matter to each facility, so that pricing need not sort them all.

The facilities are grouped into cells. If all of a cell lie within s of its hub, then a ball of
radius r at any of them lies within the hub's ball of radius r + s. So one ladder, the hub's with
its distances less s, bounds the profit of the whole cell at each radius.
"""

from collections.abc import Iterator

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.bounds.ladder import Ladder
from msrdc_tab.problem.problem import Problem

FROM = 1 << 20
"""Up to this many pairs of a facility and a client, there is nothing to save."""
_OVERHEAD = 6000
"""Setting a ladder up takes as long as this many of its rungs."""

Part = tuple[Ints, Ints]


def ladders(
    problem: Problem, wanted: Ints, clients: Ints, values: Floats, floor: float
) -> Iterator[tuple[Ints, Ladder, Floats]]:
    """Ladders for the `wanted` places in `problem.facilities`, with their places and prices.

    They have every ball with a profit of at least `floor`, and every ball at an existing
    facility. Other balls may be missing, or show too low a profit.
    """
    parts = [(wanted, np.arange(len(clients)))]
    if len(wanted) * len(clients) > FROM and problem.instance.costs.is_uniform:
        parts = min(parts, list(_screened(problem, wanted, clients, values, floor)), key=_effort)
    for places, near in parts:
        for block in problem.limits.blocks(len(places), 16 * len(near)):
            sites = problem.facilities[places[block]]
            yield places[block], Ladder.through(problem, sites, clients[near]), values[near]


def _screened(
    problem: Problem, wanted: Ints, clients: Ints, values: Floats, floor: float
) -> Iterator[Part]:
    """For each cell that may have such a ball: its places, and those of the clients in reach."""
    hub, away = problem.cells[0][wanted], problem.cells[1][wanted]
    order = np.lexsort((-away, hub))
    hubs, starts = np.unique(hub[order], return_index=True)
    members, spread = np.split(wanted[order], starts[1:]), away[order[starts]]
    if hubs[0] < 0:
        yield members[0], np.arange(len(clients))
    cells = np.flatnonzero(hubs >= 0)
    for block in problem.limits.blocks(len(cells), 16 * len(clients)):
        some = cells[block]
        least = np.maximum(problem.distances(hubs[some], clients) - spread[some, None], 0)
        ladder = Ladder(problem, hubs[some], least)
        for cell, near, enough in zip(
            some, ladder.order, ladder.profits(values) >= floor, strict=True
        ):
            if enough.any():
                yield members[cell], near[: np.flatnonzero(enough)[-1] + 1].copy()


def _effort(parts: list[Part]) -> int:
    return sum(len(places) * len(near) + _OVERHEAD for places, near in parts)
