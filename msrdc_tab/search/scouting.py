"""The search's side of the *scout*: a second process that only looks for good solutions.

The scout stamps each solution with the work that it had done by then. The search takes a solution
when its own work has passed that stamp, and waits if need be. So what it knows at each point, and
with that the solution that it proves, never depends on the clock.
"""

import os
import pickle
import subprocess
import sys
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

import numpy as np

from msrdc_tab.base.arrays import Floats, Ints
from msrdc_tab.base.limits import Stopped
from msrdc_tab.heuristics.terrain import Terrain
from msrdc_tab.problem.problem import Problem, Solution
from msrdc_tab.search.state import State

_LEAD, _PACE = 2.5, 3.0
"""The stamp s is due when the search has worked `_LEAD + _PACE * s` since it sent the scout. The
scout then has time to start and stay ahead, and the search seldom waits."""
_WIDE, _LEAST = 0.02, 0.1
"""Below this gap less is due in proportion, down to this share, which is also that of a small
network. The scout then rests whenever it is ahead, since the search gains more from the core."""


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
        self._state, self._limits = state, state.problem.limits
        self._sent = self._limits.work + state.problem.settings.scout_after
        self._process: subprocess.Popen[bytes] | None = None
        self._news: deque[tuple[float, Solution | None]] = deque()
        self._stamp, self._has_news = 0.0, Event()
        self._due, self._seen, self._rests = -_LEAD / _PACE, 0.0, False
        self._limits.meanwhile = state.report

    def watch(self) -> None:
        """At each check of the limits: sends the scout, waits for what is due, and takes it."""
        if self._limits.work < self._sent or self._state.incumbent is None:
            return
        if self._process is None:
            self._send(self._state.incumbent)
            return
        share, work = self._share(), self._limits.work
        self._due = due = self._due + share * (work - self._seen) / _PACE
        self._seen = work
        ahead = max(_PACE * due, due, 0) + _LEAD * share  # Never below what the search waits for.
        self._rest(share < 1 and self._stamp > ahead)
        self._limits.wait()  # That shows the scout's progress too.
        while self._stamp <= due:
            self._has_news.wait(0.05)
            self._has_news.clear()
            self._limits.wait()
        if self.take(due) and self._state.is_done:
            raise Settled

    def _share(self) -> float:
        """How much of the usual work is asked of the scout."""
        state, problem = self._state, self._state.problem
        if problem.metric.edges.size < problem.settings.compiled_from:
            return _LEAST
        return min(max((1 - state.lower / (state.upper or 1)) / _WIDE, _LEAST), 1)

    def _rest(self, rests: bool) -> None:
        assert self._process
        assert self._process.stdin
        if rests != self._rests:
            self._rests = rests
            with suppress(OSError):
                os.write(self._process.stdin.fileno(), b"0" if rests else b"1")

    def take(self, due: float) -> bool:
        """Offers the state the latest solution up to a stamp. Says whether there was one."""
        latest = None
        while self._news and self._news[0][0] <= due:
            latest = self._news.popleft()[1] or latest
        if latest:
            self._state.offer(_checked(self._state.problem, latest.centres, latest.radii))
        return latest is not None

    def recall(self) -> None:
        self._sent, self._limits.helper, self._state.sighted = np.inf, None, np.inf
        self._limits.meanwhile = None
        if self._process:
            self._process.kill()
            self._listener.join()
            with suppress(OSError):  # It may have ended before it read its task.
                self._process.__exit__(None, None, None)

    def _send(self, start: Solution) -> None:
        problem = self._state.problem
        task = Terrain.of(problem, start), start, problem.settings
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "msrdc_tab.scout"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
        except OSError as error:
            self._sent = np.inf
            _warn(str(error))
            return
        self._seen, self._limits.helper = self._limits.work, self._process.pid
        self._listener = Thread(target=self._listen, args=[self._process, task], daemon=True)
        self._listener.start()

    def _listen(self, process: "subprocess.Popen[bytes]", task: object) -> None:
        assert process.stdin
        assert process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            while not isinstance(news := pickle.load(process.stdout), str):
                self._news.append(news)
                self._stamp = news[0]
                self._state.sighted = news[1].cost if news[1] else self._state.sighted
                self._has_news.set()
            _warn(news)
        self._stamp = np.inf


def _checked(problem: Problem, centres: Ints, radii: Floats) -> Solution | None:
    """Nothing that the scout says is taken on trust."""
    left = problem.clients[problem.metric.nearest(centres, radii)[0][problem.clients] > 0]
    is_valid = problem.uses[centres].sum() <= problem.k and np.isfinite(problem.penalties[left])
    return problem.solution(centres, radii) if np.all(is_valid) else None


def _warn(cause: str) -> None:
    text = f"the search for good solutions failed, so a stopped run may have a poor one: {cause}"
    warnings.warn(text, RuntimeWarning, stacklevel=1)
