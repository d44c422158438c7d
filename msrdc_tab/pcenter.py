"""`center`: the least radius within which k facilities cover every client.

The answer is one of the distances from a facility to a client, so it is found by bisection on
those. Each *probe* asks `solve` for the fewest balls of one radius that cover everyone, and ends
as soon as that number is known to be at most k, or more.

On a large network a probe covers only a few *working clients*. If k balls cannot cover those, they
cannot cover all. If they can, the clients that they miss most join the working ones.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

from msrdc_tab.base.arrays import LARGEST, Floats, Ints, highest
from msrdc_tab.base.errors import InputError, InputWarning
from msrdc_tab.base.limits import Stopped
from msrdc_tab.base.options import Options
from msrdc_tab.model.ball_costs import ball_costs
from msrdc_tab.model.costs import Power
from msrdc_tab.model.instance import Instance, indexed, with_indexed
from msrdc_tab.model.outcome import Progress, Prune
from msrdc_tab.plans.distances import served_by_nearest
from msrdc_tab.problem.problem import Solution
from msrdc_tab.result import Result
from msrdc_tab.search.driver import Driver, Infeasible
from msrdc_tab.search.measure import measured
from msrdc_tab.search.report import MEET, as_result
from msrdc_tab.search.solving import started
from msrdc_tab.search.state import State
from msrdc_tab.solver import solve

_SAMPLE = 1 << 20
"""The vertices and edges to visit in collecting distances. A small network yields them all."""
_FEW = 100
"""Up to this k, far-flung clients are worth a search of the network for each ball."""
_PROBES = 8
"""Under a time limit, a probe may at first take one part in this many."""
_KNOWN = "the number of balls is known well enough"


def center(
    instance: Instance,
    prune: Prune = "bounds",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    *,
    gap: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    catch_interrupt: bool = False,
) -> Result:
    """Finds the least radius within which k facilities cover every client: the p-center problem.

    The result's `cost` is that radius, and `lower_bound` bounds it. Existing facilities, largest
    radii and the direction of travel hold as in `solve`, whose arguments these are.

    Raises:
        InputError: If the instance has penalties, or an argument cannot be used.

    Warns:
        InputWarning: If the instance has costs, which play no part.
    """
    data = indexed(instance)
    if data.penalties is not None:
        raise InputError(
            "center covers every client, so it has no use for penalties: leave them out, or use "
            "solve with a largest radius to cover as many as possible"
        )
    if not data.costs.is_radius:
        message = "center makes the largest radius small, and ignores the instance's costs"
        warnings.warn(message, InputWarning, stacklevel=2)
    # Quick solutions for a steep cost have balls of like sizes.
    steep = _restated(instance, Power(2))
    options = Options(
        prune=prune,
        time_limit=time_limit,
        memory_limit=memory_limit,
        gap=gap,
        catch_interrupt=catch_interrupt,
    )
    state = started(steep, options)
    search = _Bisection(instance, state, progress)
    return served_by_nearest(state.problem, search.result(state.run.stop_of(search.settle)))


def _restated(
    instance: Instance, cost: Power, radius: float = math.inf, **changes: Any
) -> Instance:
    """The instance with another cost, no ball larger than `radius`, and some other changes."""
    data = indexed(instance)
    own = data.costs.max_radius
    largest = np.minimum(own, radius) if isinstance(own, np.ndarray) else min(own, radius)
    costs = replace(ball_costs(data.network, data.facilities, cost, None), max_radius=largest)
    return with_indexed(instance, replace(data, costs=costs, **changes))


class _Bisection:
    """The best plan so far, whose radius is `upper`, and a radius `lower` that any plan needs."""

    def __init__(
        self, instance: Instance, state: State, progress: Callable[[Progress], None] | None
    ) -> None:
        self._progress = progress
        self._instance, self._state, self._problem = instance, state, state.problem
        self._metric, self._limits = state.problem.metric, state.problem.limits
        has_tiers = len(self._metric.units.tiers) > 1
        self._slack = MEET if self._metric.is_rounded else 1e-15 * has_tiers
        """Radii that are this close, relatively, cannot be told apart: lengths were rounded, or
        a float loses the small part of a distance beside its huge one."""
        self._best: Result | None = None
        self._refutation: str | None = None
        self._too_small = -1.0
        self._working = state.problem.clients
        self.lower, self.upper = 0.0, math.inf

    def settle(self) -> None:
        """Narrows the bounds until they meet, or raises `Stopped`.

        A probe close to the optimum may not end in its share of a time limit. The next ones then
        lie on either side of it, and when those gaps are closed, the share doubles.
        """
        self._start()
        patience, undecided = max(self._limits.remaining / _PROBES, 1), list[float]()
        while self._refutation is None and not self._is_within(self._state.gap):
            self._limits.check()
            undecided = [radius for radius in undecided if self.lower <= radius < self.upper]
            if (radius := self._next_radius(undecided)) is None:
                patience, undecided = 2 * patience, []
            elif not self._probe(radius, min(patience, self._limits.remaining)):
                undecided.append(radius)

    def result(self, stop: str | None) -> Result:
        run = self._state.run
        result = self._best or as_result(self._state, None, "limit", None)
        stats = run.tally.stats(self._limits.seconds())
        result = replace(result, stats=stats)
        if self._refutation is not None:
            return replace(
                result, status="infeasible", lower_bound=math.inf, reason=self._refutation
            )
        if self._is_within(0):
            return replace(result, status="optimal", lower_bound=self.upper, reason=None)
        reason = stop or f"the gap of {100 * self._state.gap:.6g}% was reached"
        return replace(result, status="limit", lower_bound=self.lower, reason=reason)

    def _is_within(self, gap: float) -> bool:
        return self.upper < math.inf and self.lower >= self.upper * (1 - max(gap, self._slack))

    def _start(self) -> None:
        problem, state = self._problem, self._state
        nearest = self._metric.nearest(problem.facilities)[0][problem.clients]
        self.lower = float(self._metric.units.given(nearest[nearest < np.inf]).max(initial=0))
        try:
            if problem.k >= 0:
                Driver(problem, state.run).start(state)
        except Infeasible as proof:
            self._refutation = str(proof)
        finally:
            if state.incumbent is not None:
                self._offer_sites(state.incumbent.centres)
        if self._best is not None and 0 < self._instance.k < min(len(problem.clients), _FEW):
            self._start_far_flung()

    def _start_far_flung(self) -> None:
        """Picks k + 1 clients far apart, which are the first working ones. One ball holds two."""
        clients, inward = self._problem.clients, self._metric.edges.reverse.matrix
        first, second = np.full((2, inward.shape[0]), np.inf)
        apart = np.full(len(clients), np.inf)
        for _ in range(self._instance.k + 1):
            self._limits.check()
            far = dijkstra(inward, indices=clients[picked := apart.argmax()])
            first, second = np.minimum(first, far), np.minimum(second, np.maximum(first, far))
            apart = np.minimum(apart, far[clients])
            apart[picked] = -1
        for_two = self._metric.units.given(second[self._problem.facilities]).min()
        self.lower = max(self.lower, float(for_two))
        if self._stride > 1:
            self._working = clients[apart < 0]

    def _next_radius(self, undecided: list[float]) -> float | None:
        """The middle one of the distances that are still open, beside the undecided ones."""
        if self._best is None:
            return math.inf
        top = min(self.upper * (1 - self._slack), math.nextafter(self.upper, 0))
        radii = self._distances
        radii = radii[(radii > self._too_small) & (radii >= self.lower) & (radii <= top)]
        if undecided:
            side = max(radii[radii < min(undecided)], radii[radii > max(undecided)], key=len)
            return float(side[len(side) // 2]) if len(side) * _PROBES > len(radii) else None
        # A sample may lack the last few distances. Any better plan fits within `top`.
        return float(radii[len(radii) // 2]) if len(radii) else top

    @cached_property
    def _distances(self) -> Floats:
        """The distances from all facilities to some clients, ascending, and safe from rounding."""
        problem, inward = self._problem, self._metric.edges.reverse.matrix
        clients, found = problem.clients[:: self._stride], []
        for block in self._limits.blocks(len(clients), 8 * inward.shape[0]):
            far = dijkstra(inward, indices=clients[block])[:, problem.facilities]
            found.append(np.unique(far[far < np.inf]))
        given = self._metric.units.given(np.concatenate(found))
        return np.unique(np.minimum(given, LARGEST / (1 + self._slack)) * (1 + self._slack / 2))

    @property
    def _stride(self) -> int:
        edges = self._metric.edges
        return len(self._problem.clients) // max(_SAMPLE // (edges.size + len(edges.tails)), 4) + 1

    def _probe(self, radius: float, seconds: float) -> bool:
        """Moves one of the bounds to this radius. Returns False if the time did not suffice."""
        k, network = self._instance.k, self._problem.instance.network
        end = self._limits.elapsed + seconds
        while self.upper > radius or self._best is None:
            self._limits.check()
            found = self._cover(radius, seconds := max(end - self._limits.elapsed, 0))
            if found.lower_bound > k:
                self._refute(radius, found)
                break
            if found.cost is None or found.cost > k:
                if found.stats.seconds["total"] < seconds:
                    raise Stopped(found.reason)
                return False
            sites = network.vertices(found.balls["facility"].to_list(), "facilities")
            self._offer_sites(sites)
            if len(self._working) == len(self._problem.clients):
                self._offer(found)
                break
            if self.upper > radius:
                self._add_missed(sites, radius)
        return True

    def _cover(self, radius: float, seconds: float) -> Result:
        """Covers the working clients, until it is known whether k balls suffice."""
        k, run = self._instance.k, self._state.run

        def watch(count: Progress) -> None:
            self._report(count.phase, count.nodes)
            if count.lower_bound > k or (count.cost is not None and count.cost <= k):
                raise Stopped(_KNOWN)

        counting = _restated(
            self._instance, Power(0), radius, k=len(self._problem.facilities), clients=self._working
        )
        with self._limits.phase("covering"):
            found = solve(counting, run.prune, seconds, run.options.memory_limit, progress=watch)
            if found.cost is None and found.lower_bound <= k and found.reason == _KNOWN:
                # Only rounded lengths made that a cover. Left alone, `solve` tries finer ones.
                seconds = max(self._limits.remaining, 0)
                found = solve(counting, run.prune, seconds, run.options.memory_limit)
        run.tally.add(found.stats)
        return found

    def _add_missed(self, sites: Ints, radius: float) -> None:
        """The client that each site's ball misses by the most becomes a working one."""
        clients, instance = self._problem.clients, self._problem.instance
        largest = np.broadcast_to(instance.costs.max_radius, instance.network.size)[sites]
        beyond, owner = self._metric.given.nearest(sites, np.minimum(largest, radius))
        missed = np.setdiff1d(clients[beyond[clients] > 0], self._working)
        # Rounding may hide who is missed, and then all clients must count.
        worst = missed[highest(beyond[missed], owner[missed])] if len(missed) else clients
        self._working = np.union1d(self._working, worst)

    def _refute(self, radius: float, found: Result) -> None:
        """Takes the proof that k balls of this radius cannot cover everyone."""
        if radius == math.inf:
            self._refutation = found.reason
            if found.lower_bound < math.inf:
                needed = math.ceil(found.lower_bound)
                self._refutation = (
                    f"at least {needed} facilities are needed, but k is {self._instance.k}"
                )
            return
        self._too_small = self.lower = radius
        if self._metric.units.are_whole:
            self.lower = max(radius, math.floor(radius) + 1.0)
        if self._stride == 1 and not self._slack:
            self.lower = float(self._distances[self._distances > radius].min(initial=self.upper))
        if math.nextafter(radius, math.inf) >= self.upper:
            self.lower = self.upper
        self._report("covering")

    def _offer_sites(self, centres: Ints) -> None:
        """Offers the plan in which each client goes to the nearest of these, if that is allowed."""
        problem, clients = self._problem, self._problem.clients
        centres = np.union1d(centres, problem.instance.existing)
        farthest = self._metric.nearest(centres)[0][clients].max(initial=0)
        radii = np.minimum(farthest, problem.sites.reach[centres])
        if farthest < np.inf and (self._metric.nearest(centres, radii)[0][clients] <= 0).all():
            free = replace(problem, instance=indexed(_restated(self._instance, Power(0))))
            if found := measured(free, Solution(centres, radii, 0)):
                self._offer(as_result(self._state, found, "limit", None))

    def _offer(self, plan: Result) -> None:
        """Takes a plan if it is the best so far. Each ball shrinks to its farthest client."""
        network, served = self._problem.instance.network, plan.assignment
        centres, owners = (
            network.vertices(frame["facility"].to_list(), "facilities")
            for frame in (plan.balls, served)
        )
        radii = np.zeros(network.size)
        np.maximum.at(radii, owners, served["distance"].to_numpy())
        if (radius := float(radii.max(initial=0))) < self.upper:
            is_used = np.isin(centres, np.union1d(owners, self._problem.instance.existing))
            own = pl.Series(radii[centres])
            balls = plan.balls.with_columns(radius=own, cost=own).filter(is_used)
            self._best, self.upper = replace(plan, cost=radius, balls=balls), radius
            self._report("covering")

    def _report(self, phase: str, nodes: tuple[int, int] | None = None) -> None:
        if self._progress is not None:
            lower, cost = min(self.lower, self.upper), None if self._best is None else self.upper
            self._progress(
                Progress(phase, self._limits.elapsed, lower, cost, self._instance.k, nodes)
            )
