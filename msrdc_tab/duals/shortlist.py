"""The facilities and radii that are priced in every round, while the others wait."""

from dataclasses import dataclass, replace

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.duals.pricing import Best, balls_at
from msrdc_tab.problem.balls import Balls
from msrdc_tab.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Shortlist:
    problem: Problem
    size: int
    """How many facilities it has once it is renewed."""
    usual: float
    radii: Floats
    """How far to look from each usable facility: mostly `usual`, or -1 if it is not listed."""

    @staticmethod
    def sample(problem: Problem, size: int, usual: float) -> "Shortlist":
        radii = np.full(len(problem.sites.usable), -1.0)
        radii[:: len(radii) // size + 1] = usual
        return Shortlist(problem, size, usual, radii)

    @staticmethod
    def affordable(problem: Problem, size: int, radii: Floats) -> "Shortlist":
        """As many facilities as can be listed over all clients, for balls like these."""
        usual, sample = _usual(problem, radii), problem.sites.sample
        entries = problem.metric.covers(sample, np.full(len(sample), usual), problem.clients).nnz
        count = problem.settings.entries * len(sample) // (4 * entries + 1) + 1
        return replace(Shortlist.sample(problem, count, usual), size=size)

    def __or__(self, other: "Shortlist") -> "Shortlist":
        return replace(self, radii=np.maximum(self.radii, other.radii))

    @property
    def is_whole(self) -> bool:
        return bool((self.radii == np.inf).all())

    def balls(self, clients: Ints, centres: Ints, radii: Floats) -> list[Balls]:
        """The listed balls through some clients, and those that let some more balls grow."""
        problem, sites, listed = self.problem, self.problem.sites.usable, self.radii.copy()
        grown = np.maximum(problem.settings.stretch * radii, self.usual)
        np.maximum.at(listed, np.searchsorted(sites, centres), grown)
        return list(
            balls_at(problem, sites, np.minimum(listed, problem.sites.reach[sites]), clients)
        )

    def renewed(self, best: Best, per_ball: float, radii: Floats, clients: int) -> "Shortlist":
        """The most profitable facilities, for balls like these. The very best may look as far as
        their own best balls need, and all may if there are few clients."""
        problem, settings = self.problem, self.problem.settings
        usual = np.inf if self.size * clients < settings.shortlist**2 else _usual(problem, radii)
        order = np.argsort(
            per_ball * problem.uses[problem.sites.usable] - best.profit, kind="stable"
        )
        listed, first = np.full(len(order), -1.0), order[: settings.shortlist]
        listed[order[: self.size]] = usual
        listed[first] = np.maximum(usual, settings.stretch * best.radius[first])
        return Shortlist(problem, self.size, usual, listed)


def _usual(problem: Problem, radii: Floats) -> float:
    """A radius beyond most of these."""
    return problem.settings.stretch * float(np.sort(np.append(radii, 0))[len(radii) * 9 // 10]) + 1
