"""The search's side of the *scout*: a second process that only looks for good solutions.

The scout stamps each solution with the work that it had done by then. The search takes a solution
when its own work has passed that stamp, and waits if need be. So what it knows at each point, and
with that the solution that it proves, never depends on the clock.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Stopped
from msrdc_tab.heuristics.local.terrain import Terrain
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.link import Link
from msrdc_tab.search.state import State

_LEAD, _PACE = 2.5, 3.0
"""The stamp s is due when the search has worked `_LEAD + _PACE * s` since it sent the scout. The
scout then has time to start and stay ahead, and the search seldom waits."""
_WIDE, _LEAST = 0.02, 0.1
"""Below this gap the search gains more from the core. The scout is then sent later, and rests
whenever it is ahead. Less is due in proportion, down to this share."""
_SMALL = 0.2
"""The most of that share on a small network, where most proofs come before the scout's news."""
_BYTES = 400
"""A scout is sent only if the memory limit has this much for each edge. It takes about half."""


class Settled(Exception):
    """A solution from the scout has closed the gap."""


@contextmanager
def scouting(state: State) -> Iterator[None]:
    """Sends a scout once the work inside has lasted a while. Ends that work if the gap closes."""
    scout = Scout(state)
    try:
        with suppress(Settled), state.problem.limits.watched(scout.watch):
            yield
    except (Stopped, KeyboardInterrupt, MemoryError):
        scout.take(np.inf)  # This run proves nothing, so it may depend on the clock.
        raise
    finally:
        scout.recall()


class Scout:
    def __init__(self, state: State) -> None:
        problem = state.problem
        self._state, self._limits = state, problem.limits
        self._begun = self._limits.work
        if _BYTES * len(problem.metric.edges.tails) > self._limits.memory:
            self._begun = np.inf
        self._link: Link | None = None
        self._due, self._seen = -_LEAD / _PACE, 0.0

    def watch(self) -> None:
        """At each check of the limits: sends the scout, waits for what is due, and takes it."""
        state, limits = self._state, self._limits
        if state.incumbent is None or limits.has_lost_helper:
            return
        settings = state.problem.settings
        share = min(max((1 - state.lower / (state.upper or 1)) / _WIDE, _LEAST), 1)
        if state.problem.metric.edges.size < settings.compiled_from:
            share = min(share, _SMALL)
        if (link := self._link) is None:
            if share * (limits.work - self._begun) >= settings.scout_after:
                self._send(state.incumbent)
            return
        self._due += share * (limits.work - self._seen) / _PACE
        self._seen, due = limits.work, self._due
        ahead = max(_PACE * due, due, 0) + _LEAD * share  # Never below what the search waits for.
        link.rest(share < 1 and link.stamp > ahead)
        limits.wait()  # That shows the scout's progress too.
        while link.stamp <= due and not link.failure:
            link.wait()
            limits.wait()
        has_taken = self.take(np.inf if link.failure else due)
        if link.failure:
            self.recall()
        if has_taken and state.is_done:
            raise Settled

    def take(self, due: float) -> bool:
        """Offers the state the latest solution up to a stamp. Says whether there was one."""
        latest, link = None, self._link
        while link and link.news and link.news[0][0] <= due:
            latest = link.news.popleft()[1] or latest
        if latest:
            self._state.offer(_checked(self._state.problem, latest.centres, latest.radii))
        return latest is not None

    def recall(self) -> None:
        link, self._link = self._link, None
        self._limits.helper = self._limits.meanwhile = None
        self._begun = self._state.sighted = np.inf
        if link:
            failure = link.failure  # Closing makes one too.
            link.close()
            if failure:
                self._give_up(failure)

    def _send(self, start: Solution) -> None:
        problem = self._state.problem
        try:
            self._link = Link((Terrain.of(problem, start), start, problem.settings))
        except OSError as error:
            self._give_up(str(error))
            return
        self._seen = self._limits.work
        self._limits.helper, self._limits.meanwhile = self._link.pid, self._show

    def _show(self) -> None:
        assert self._link
        self._state.sighted = self._link.sighted
        self._state.report()

    def _give_up(self, cause: str) -> None:
        """The rest of the run goes without a scout."""
        self._limits.has_lost_helper = True
        text = "the search for good solutions failed, so a stopped run may have a poor one"
        warnings.warn(f"{text}: {cause}", RuntimeWarning, stacklevel=1)


def _checked(problem: Problem, centres: Ints, radii: Floats) -> Solution | None:
    """Nothing that the scout says is taken on trust."""
    left = problem.clients[problem.metric.nearest(centres, radii)[0][problem.clients] > 0]
    is_valid = problem.uses[centres].sum() <= problem.k and np.isfinite(problem.penalties[left])
    return problem.solution(centres, radii) if np.all(is_valid) else None
