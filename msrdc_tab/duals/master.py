"""The restricted master problem: the LP over some balls and some clients, the *working clients*.

Covering only those is a relaxation too, so what the LP proves holds for all clients. `Master`
stores the columns. Its two kinds differ in the method that solves the LP, and in what suits that.
"""

from abc import ABC, abstractmethod

import numpy as np

from msrdc_tab.base.arrays import Bools, Floats, Ints, earliest
from msrdc_tab.duals.duals import Duals
from msrdc_tab.duals.pricing import Best
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.pool import Columns
from msrdc_tab.problem.problem import Problem, Solution

Support = tuple[Ints, Floats, Floats]
"""The centres, radii and shares of the balls in use."""


class Master(ABC):
    """The methods stand in the order in which a round of column generation calls them."""

    _NOISE: float
    """A share up to this counts as 0."""

    def __init__(self, problem: Problem, working: Ints) -> None:
        self._problem, self.working = problem, working
        self._centres, self._radii, self._shares = working[:0], np.zeros(0), np.zeros(0)
        self.values, self.per_ball = np.zeros(len(working)), 0.0
        """The latest duals of the working clients, and that of k."""

    def support(self) -> Support:
        used = (self._shares > self._NOISE) & (self._radii >= 0)
        return self._centres[used], self._radii[used], self._shares[used]

    @abstractmethod
    def solve(self, blocks: list[Balls]) -> None:
        """Solves the LP, and takes in those of these balls that improve it."""

    def wants_pricing(self, lifetime: float) -> bool:
        """Whether to price all balls now. `lifetime` is that of the shortlist."""
        return True

    @abstractmethod
    def priced(self, blocks: list[Balls] | None) -> tuple[Best, Duals]:
        """Prices every ball, which the blocks have if there are any."""

    @property
    @abstractmethod
    def rounds_well(self) -> bool:
        """Whether the shares are worth rounding to a solution."""

    @abstractmethod
    def is_finished(self, upper: float) -> bool:
        """Whether more rounds would gain too little. `upper` is the incumbent's cost."""

    @property
    def is_slow(self) -> bool:
        """Whether the other method would do better."""
        return False

    @abstractmethod
    def wanted(self, upper: float) -> Ints:
        """The clients that should join now."""

    def add_clients(self, clients: Ints, cover: Solution) -> None:
        """`cover` is the incumbent."""
        self.working = np.append(self.working, clients)
        self.values = np.pad(self.values, (0, len(clients)))

    @property
    def usual_radii(self) -> Floats:
        """Radii like those that the next shortlist should have."""
        return self.support()[1]

    def _add_balls(self, centres: Ints, radii: Floats) -> bool:
        """Returns whether any was new."""
        problem = self._problem
        radii = problem.stretched(centres, radii)
        if not len(new := self._new(centres, radii)):
            return False
        centres, radii = centres[new], radii[new]
        costs = problem.cost(centres, radii)
        covers = problem.metric.covers(centres, radii, self.working)
        self._add(Columns(centres, radii, costs, problem.uses[centres], 0 * costs, covers))
        return True

    def _new(self, centres: Ints, radii: Floats) -> Ints:
        """Which of these balls are no columns yet, each once."""
        pairs = np.append(self._centres, centres) + 1j * np.append(self._radii, radii)
        places = earliest(pairs) - len(self._centres)
        return places[places >= 0]

    def _add(self, columns: Columns) -> None:
        self._centres = np.append(self._centres, columns.centres)
        self._radii = np.append(self._radii, columns.radii)
        self._shares = np.append(self._shares, np.zeros(len(columns)))

    def _keep(self, some: Bools) -> None:
        self._centres, self._radii = self._centres[some], self._radii[some]
        self._shares = self._shares[some]
