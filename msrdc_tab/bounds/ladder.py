"""All balls of some facilities, in the order of their radii."""

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.problem.problem import Problem


class Ladder:
    """The balls of some facilities through some clients: a row a facility, by growing radius.

    Where clients tie in distance, only the last rung of the tie is a whole ball.
    """

    def __init__(self, problem: Problem, sites: Ints, distances: Floats) -> None:
        """`distances` has a row for each of `sites` and a column for each client."""
        self.sites = sites
        self.order, self.radius = _sorted_rows(distances, problem.metric.longest)
        self.cost = problem.cost(sites[:, None], self.radius)

    @staticmethod
    def through(problem: Problem, sites: Ints, clients: Ints) -> "Ladder":
        problem.limits.check(48 * len(sites) * len(clients))
        return Ladder(problem, sites, problem.distances(sites, clients))

    def profits(self, values: Floats) -> Floats:
        """y(ball) - g(r) for every rung."""
        profits: Floats = values.take(self.order)
        np.cumsum(profits, axis=1, out=profits)
        profits -= self.cost
        return profits

    def best(self, values: Floats) -> tuple[Floats, Floats]:
        """For each facility, its largest profit and the radius that makes it."""
        if not self.order.size:
            return np.zeros(len(self.sites)), np.zeros(len(self.sites))
        profits = self.profits(values)
        rung = np.arange(len(profits)), profits.argmax(axis=1)
        return profits[rung], self.radius[rung]


def _sorted_rows(distances: Floats, longest: float) -> tuple[Ints, Floats]:
    """The order that sorts each row, and the sorted rows.

    Sorting whole numbers that carry their position in the low bits is several times faster
    than `argsort`, and pricing is mostly sorting.
    """
    bits = distances.shape[1].bit_length()
    top = int(longest + 1) << bits
    if top >= 1 << 62 or distances.max(initial=0) == np.inf:
        return np.argsort(distances, axis=1, kind="stable"), np.sort(distances, axis=1)
    keys: Ints = distances.astype("int32" if top < 1 << 31 else "int64", order="C")
    keys <<= bits
    keys |= np.arange(keys.shape[1], dtype=keys.dtype)
    keys.sort(axis=1)
    return (keys & ((1 << bits) - 1)).astype(np.intp), (keys >> bits).astype(np.float64)
