"""Greets, reads a task from stdin, and writes solutions to stdout while stdin stays open.

After the task, a byte 0 on stdin asks it to rest, and a 1 to go on.
"""

import os
import pickle
import signal
import sys
from threading import Event, Thread

from msrdc_tab.base import settings


def serve(greeting: str) -> None:
    for stop in signal.SIGINT, signal.SIGTERM:  # These are for the search, which ends the scout.
        signal.signal(stop, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # A pass of the search can use every core.
    os.environ["POLARS_MAX_THREADS"] = "1"
    print(f"\n{greeting}", flush=True)
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever is printed from now on stays out of the pipe.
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
    serve(sys.argv[1])
