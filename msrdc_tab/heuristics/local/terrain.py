"""A problem as plain arrays, which can go to another process or be cut into parts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints, highest
from msrdc_tab.base.limits import Limits
from msrdc_tab.base.network import Network
from msrdc_tab.graph.edges import Edges
from msrdc_tab.heuristics.repair import completed
from msrdc_tab.model.ball_costs import BallCosts
from msrdc_tab.model.instance import Indexed
from msrdc_tab.problem.problem import Problem, Solution

_STEPS, _CELLS = 1 << 14, 1 << 20
"""The most steps of radius, and the most cells in the table of costs."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """Radii are rounded up to *steps*, so that any cost function is a table. A *plan* gives each
    vertex a radius, or -1 where it has no ball."""

    edges: Edges
    k: int
    reach: Floats
    """For each vertex, the largest radius to try, or -1."""
    uses: Ints
    penalties: Floats
    """0 for a vertex that is no client."""
    step: float
    costs: Floats
    """A row for each kind of facility, and a column for each number of steps."""
    kinds: Ints

    @staticmethod
    def of(problem: Problem, start: Solution) -> "Terrain":
        """The problem, with no ball of more than four times the largest radius in a solution."""
        radii = problem.stretched(start.centres, start.radii)
        reach = np.minimum(problem.sites.reach, 4 * radii.max() + 1 if radii.any() else np.inf)
        sites, functions = problem.sites.usable, problem.instance.costs.kinds
        kinds, penalties = np.zeros(len(reach), np.int64), np.zeros(len(reach))
        keys = problem.uses[sites] + 2 * (0 if functions is None else functions[sites])
        kinds[sites] = np.unique(keys, return_inverse=True)[1]
        widest = sites[highest(reach[sites], kinds[sites])][:, None]
        step = max(np.ceil(reach.max() / np.clip(_CELLS // len(widest), 16, _STEPS)), 1)
        radii = np.minimum(np.arange(np.ceil(reach.max() / step) + 1) * step, reach[widest])
        penalties[problem.clients] = problem.penalties[problem.clients]
        costs, edges = problem.cost(widest, radii), replace(problem.metric.edges)
        return Terrain(edges, problem.k, reach, problem.uses, penalties, step, costs, kinds)

    def steps(self, radii: Floats) -> Ints:
        most = self.costs.shape[1] - 1
        return np.where(radii < 0, -1, np.ceil(radii / self.step).clip(max=most)).astype(np.int64)

    def plan(self, steps: Ints) -> Floats:
        return np.where(steps < 0, -1, np.minimum(steps * self.step, self.reach))

    def paid(self, plan: Floats) -> float:
        """The cost of a plan's balls."""
        return float(self.costs[self.kinds[plan >= 0], self.steps(plan[plan >= 0])].sum())

    def cost(self, plan: Floats) -> float:
        """The cost of a valid plan, with its penalties."""
        if self._has_no_penalties:
            return self.paid(plan)
        centres = np.flatnonzero(plan >= 0)
        is_left = self.edges.nearest(centres, plan[centres])[0] > 0
        return self.paid(plan) + float(self.penalties[is_left].sum())

    @cached_property
    def _has_no_penalties(self) -> bool:
        return bool(np.isin(self.penalties, [0, np.inf]).all())

    @cached_property
    def is_flat(self) -> bool:
        """Whether a ball costs the same whatever its radius."""
        return bool((self.costs == self.costs[:, :1]).all())

    @cached_property
    def counts_balls(self) -> bool:
        """Whether all must be covered, and all new balls cost the same whatever their radius."""
        new = self.costs[np.unique(self.kinds[(self.reach >= 0) & (self.uses > 0)])]
        return self.is_flat and self._has_no_penalties and bool((new == new[:1]).all())

    def completed(self, problem: Problem, plan: Floats, most: float) -> Floats | None:
        """A valid plan from any, if `most` and k allow. `problem` is this terrain's."""
        centres, units = np.flatnonzero(plan >= 0), problem.metric.units
        radii = np.minimum(plan[centres] * units.scale, problem.sites.reach[centres])
        found = completed(problem, centres, radii, most := min(most, self.k))
        if found is None or self.uses[found >= 0].sum() > most:
            return None
        return np.where(found < 0, -1, np.ceil(units.given(found)))

    def part(
        self, vertices: Ints, edges: Edges, penalties: Floats, reach: Floats, k: int
    ) -> "Terrain":
        """Some vertices, ascending, with the graph on them and other penalties and radii."""
        uses, kinds = self.uses[vertices], self.kinds[vertices]
        return Terrain(edges, k, reach, uses, penalties, self.step, self.costs, kinds)

    def problem(self, limits: Limits | None = None) -> Problem:
        edges, sites = self.edges, np.flatnonzero(self.reach >= 0)
        ways = edges.ways if edges.is_directed else None
        network = Network(range(edges.size), edges.tails, edges.heads, edges.lengths, ways=ways)
        is_uniform = len(self.costs) == 1 and np.ptp(self.reach[sites]) == 0
        kinds, reach = (None, self.reach.max()) if is_uniform else (self.kinds, self.reach)
        existing = sites[self.uses[sites] == 0]
        instance = Indexed(
            network,
            self.k + len(existing),
            np.flatnonzero(self.penalties),
            sites,
            existing,
            _Tabulated([], kinds, None, reach, self),
            np.where(self.penalties > 0, self.penalties, np.inf),
        )
        return Problem.of(instance, limits or Limits(None, np.inf))


@dataclass(frozen=True, eq=False)
class _Tabulated(BallCosts):
    terrain: Terrain

    def _unlimited(self, centres: Ints, radii: Floats) -> Floats:
        kinds = 0 if self.kinds is None else self.kinds[centres]
        return np.asarray(self.terrain.costs[kinds, self.terrain.steps(radii)])
