"""Reads a task from stdin, and writes solutions to stdout for as long as stdin stays open.

After the task, a byte 0 on stdin asks it to rest, and a 1 to go on.
"""

import os
import pickle
import signal
import sys
from threading import Event, Thread

from msrdc_tab.base import settings


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the search.
    if hasattr(os, "nice"):
        os.nice(5)  # A pass of the search can use every core.
    os.environ["POLARS_MAX_THREADS"] = "1"
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        terrain, start, settings.SETTINGS = pickle.load(sys.stdin.buffer)
        Thread(target=_obey, args=[awake := Event()], daemon=True).start()
        from msrdc_tab.scout.rounds import Exploration

        for news in Exploration(terrain, start):
            pickle.dump(news, pipe)
            pipe.flush()
            awake.wait()
    except Exception as error:
        pickle.dump(repr(error), pipe)
    pipe.flush()
    os._exit(0)


def _obey(awake: Event) -> None:
    awake.set()
    while order := os.read(0, 1):
        awake.set() if order == b"1" else awake.clear()
    os._exit(0)


if __name__ == "__main__":
    serve()
