"""The scout's process, and the pipes to it. However it fails, the search only gets a `failure`."""

import os
import pickle
import subprocess
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

import numpy as np

from msrdc_tab.problem.problem import Solution

_GREETING = "msrdc-tab scout"
"""The scout's first line. A site's own start-up code may print others before it."""
_PATIENCE = 3.0, 120.0
"""The seconds to wait for that line, and then for any news, which may need the compiler."""
_POLL = 0.05


class Link:
    """Raises `OSError` if the process cannot start."""

    def __init__(self, task: object) -> None:
        # Inside an application such as QGIS, this would open another window of that.
        if "python" not in Path(sys.executable or "").name.lower():
            raise OSError(f"sys.executable is {sys.executable!r}, which is not Python")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "msrdc_tab.scout", _GREETING],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self.pid = self._process.pid
        self.news: deque[tuple[float, Solution | None]] = deque()
        self.stamp = 0.0
        """The work that the scout has done."""
        self.sighted = np.inf
        """The cost of its best solution."""
        self.failure: str | None = None
        self._has_greeted, self._rests = False, False
        self._has_news, self._silence = Event(), 0.0
        self._listener = Thread(target=self._listen, args=[task], daemon=True)
        self._listener.start()

    def wait(self) -> None:
        """Waits a moment for news. Too long a silence is a failure."""
        self._silence = 0 if self._has_news.wait(_POLL) else self._silence + _POLL
        self._has_news.clear()
        if self._silence > _PATIENCE[self._has_greeted]:
            self.failure = f"{sys.executable} gave no answer"

    def rest(self, rests: bool) -> None:
        assert self._process.stdin
        if rests != self._rests:
            self._rests = rests
            with suppress(OSError):
                os.write(self._process.stdin.fileno(), b"0" if rests else b"1")

    def close(self) -> None:
        self._process.kill()
        self._listener.join(1)  # A child of the process could hold the pipes open for ever.
        if not self._listener.is_alive():
            with suppress(OSError):  # It may have ended before it read its task.
                self._process.__exit__(None, None, None)
        self._process.wait()

    def _listen(self, task: object) -> None:
        try:
            self.failure = self._talk(task)
        except (EOFError, BrokenPipeError):
            self.failure = f"its process ended with the code {self._process.wait()}"
        except Exception as error:  # Unpickling can raise anything.
            self.failure = repr(error)

    def _talk(self, task: object) -> str:
        """Hands over the task, and takes news until the scout sends an error."""
        into, out = self._process.stdin, self._process.stdout
        assert into
        assert out
        if _GREETING.encode() not in map(bytes.strip, out):
            raise EOFError
        self._has_greeted = True
        pickle.dump(task, into, pickle.HIGHEST_PROTOCOL)
        into.flush()
        while not isinstance(news := pickle.load(out), str):
            self.news.append(news)
            self.stamp, found = news
            self.sighted = found.cost if found else self.sighted
            self._has_news.set()
        return news
