"""Reads a task from stdin, and writes solutions to stdout for as long as stdin stays open."""

import os
import pickle
import signal
import sys
from threading import Thread

from msrdc_tab.base import settings


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the search.
    if hasattr(os, "nice"):
        os.nice(5)  # A pass of the search can use every core.
    os.environ["POLARS_MAX_THREADS"] = "1"
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        terrain, start, settings.SETTINGS = pickle.load(sys.stdin.buffer)
        Thread(target=_end_with_the_search, daemon=True).start()
        from msrdc_tab.scout.rounds import Exploration

        for news in Exploration(terrain, start):
            pickle.dump(news, pipe)
            pipe.flush()
    except Exception as error:
        pickle.dump(repr(error), pipe)
    pipe.flush()
    os._exit(0)


def _end_with_the_search() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    serve()
