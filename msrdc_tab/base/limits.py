"""The limits of a run, and the account of its time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from time import perf_counter

import psutil

from msrdc_tab.base.cgroups import memory_allowed
from msrdc_tab.base.forks import refuse_broken_fork

_BLOCK = 1 << 20
"""Array elements that one piece of work should touch, so that limits are checked often."""


class Stopped(Exception):
    """A limit ended the run. The message is the result's reason."""


class _Spent(Exception):
    """A ration of work is used up."""


class Limits:
    """Raises `Stopped` when time or memory runs out, and adds up seconds by phase.

    Memory is the growth of the process's resident size since the limits was made. polars aborts
    the process when an allocation fails, so large ones are announced to `check` beforehand.

    `work` is a second clock, which reads the same in every run. It counts checks, bytes, pivots and
    searches, each at about the seconds that it takes. Whatever steers the search goes by it.
    """

    def __init__(self, time_limit: float | None = None, memory_limit: float | None = None) -> None:
        refuse_broken_fork()  # No limit could end that wait.
        self._time_limit = math.inf if time_limit is None else time_limit
        self.memory = safe_share() if memory_limit is None else memory_limit
        self._started = self._switched = self._measured = self._waited = perf_counter()
        self._process = psutil.Process()
        self._resident = self._process.memory_info().rss
        self._grown = 0
        self._seconds: dict[str, float] = defaultdict(float)
        self.current, self.work = "setup", 0.0
        self.helper: int | None = None
        """The id of a second process whose memory counts too."""
        self.has_lost_helper = False
        self.meanwhile: Callable[[], None] | None = None
        """Is called now and then during a `wait`."""
        self._watchers: list[Callable[[], None]] = []

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return self._time_limit - self.elapsed

    @contextmanager
    def allowing(self, seconds: float) -> Iterator[None]:
        """Inside, the time limit is so many seconds from now."""
        usual, self._time_limit = self._time_limit, self.elapsed + seconds
        try:
            yield
        finally:
            self._time_limit = usual

    def check(self, about_to_allocate: float = 0, work: float = 0) -> None:
        self.enforce(about_to_allocate)
        self.work += 1e-4 + 2e-10 * about_to_allocate + work
        watchers, self._watchers = self._watchers, []  # A watcher's own work calls no watcher.
        try:
            for watcher in watchers:
                watcher()
        finally:
            self._watchers = watchers

    def wait(self) -> None:
        """For the time in which another process or a library does the work."""
        if self.meanwhile and perf_counter() - self._waited > 0.2:
            self._waited = perf_counter()
            self.meanwhile()
        self.enforce()

    def enforce(self, about_to_allocate: float = 0) -> None:
        """Like `check`, but counts no work."""
        now = perf_counter()
        if now - self._started >= self._time_limit:
            raise Stopped(f"the time limit of {self._time_limit:g} s was reached")
        if now - self._measured > 0.02:
            self._measured, self._grown = now, self._process.memory_info().rss - self._resident
            with suppress(psutil.Error):
                self._grown += psutil.Process(self.helper).memory_info().rss if self.helper else 0
        if self._grown + about_to_allocate > self.memory:
            raise Stopped(f"the memory limit of {self.memory / 1e6:,.4g} MB was reached")

    def blocks(self, count: int, breadth: int) -> Iterator[slice]:
        """Cuts `count` items of `breadth` elements each into pieces, checking before each."""
        step = max(1, _BLOCK // max(breadth, 1))
        for start in range(0, max(count, 1), step):
            self.check(32 * breadth * min(step, count))
            yield slice(start, start + step)

    @contextmanager
    def watched(self, watcher: Callable[[], None]) -> Iterator[None]:
        """Calls `watcher` at each check inside."""
        self._watchers.append(watcher)
        try:
            yield
        finally:
            self._watchers.remove(watcher)

    @contextmanager
    def rationed(self, work: float) -> Iterator[None]:
        """Leaves the block at the first check after this much work."""
        end = self.work + work

        def watcher() -> None:
            if self.work > end:
                raise _Spent

        with suppress(_Spent), self.watched(watcher):
            yield

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Books the time inside to `name`, apart from that of phases within it."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def seconds(self) -> dict[str, float]:
        self._switch(self.current)
        return {**self._seconds, "total": self.elapsed}

    def _switch(self, name: str) -> str:
        now, previous = perf_counter(), self.current
        self._seconds[previous] += now - self._switched
        self._switched, self.current = now, name
        return previous


@cache
def safe_share() -> float:
    """Half of the machine's memory, or of what a container or a job allows if that is less."""
    return min(psutil.virtual_memory().total, memory_allowed()) / 2
