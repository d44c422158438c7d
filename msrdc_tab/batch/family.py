"""A process together with its descendants.

The process that a batch starts may be a mere launcher of the real interpreter, as in a virtual
environment on Windows, and a cost function may start processes of its own.
"""

import math
from contextlib import suppress
from time import monotonic, sleep

import psutil

_CENSUS_SECONDS = 0.5
"""Finding descendants reads the system's whole table of processes, so it is done only so often."""
_DYING_SECONDS = 5.0


class Family:
    def __init__(self, pid: int) -> None:
        self._members: set[psutil.Process] = set()
        self._counted = -math.inf
        self._root: psutil.Process | None = None
        with suppress(psutil.Error):
            self._root = psutil.Process(pid)

    def resident(self) -> int:
        """The bytes that all of them hold in memory."""
        if monotonic() - self._counted > _CENSUS_SECONDS:
            self._take_census()
        total = 0
        for member in self._members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def kill(self) -> None:
        """Kills all of them and waits for that. The root's exit code is left for its parent."""
        self._take_census()
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()
        deadline = monotonic() + _DYING_SECONDS
        while any(map(is_alive, self._members)) and monotonic() < deadline:
            sleep(0.002)

    def _take_census(self) -> None:
        """A member stays one when its parent ends, though it is no descendant from then on."""
        self._members = set(filter(is_alive, self._members))
        if self._root is not None:
            with suppress(psutil.Error):
                self._members |= {self._root, *self._root.children(recursive=True)}
        self._counted = monotonic()


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
