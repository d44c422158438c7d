"""Keeps the suite short. Two workers share the cores, and many tests start a process."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin for 0.2 s at each start.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()
