"""Refusing to work in a forked process in which polars would hang.

A fork copies polars' record of its threads, but not the threads, so work that is handed to them
waits for ever. A fork made before polars started them is sound. The child tells the two apart by
looking for the threads, which needs no help from its parent. Only Linux shows them.
"""

import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import sleep

_SELF = Path("/proc/self")
_FORKED_WITHOUT_EXEC = 0x40
"""The kernel's flag PF_FORKNOEXEC."""


def refuse_broken_fork() -> None:
    """Raises if polars would hang in this process. Call it before the first work with polars."""
    if _is_broken(os.getpid()):
        raise RuntimeError(
            "this process was forked from one that had already used polars, so it would hang: "
            "use msrdc_tab.solve_many in the parent, or start the processes with "
            'multiprocessing.get_context("spawn")'
        )


@cache
def _is_broken(pid: int) -> bool:
    """The answer is kept by `pid`, as a child inherits the cache."""
    if not _is_forked():
        return False
    import polars as pl

    before = _threads().keys()
    size = pl.thread_pool_size()  # This starts the pool, unless polars believes that it runs.
    if len(_threads().keys() - before) >= size:
        return False
    pooled = re.compile(re.escape(os.environ.get("POLARS_THREAD_NAME", "polars")) + r"-\d+")
    for _ in range(25):  # A thread that has only just been started has no name yet.
        if any(map(pooled.fullmatch, _threads().values())):
            return False
        sleep(0.01)
    return True


def _is_forked() -> bool:
    try:
        after_name = (_SELF / "stat").read_bytes().rpartition(b")")[2]
    except OSError:
        return False
    return bool(int(after_name.split()[6]) & _FORKED_WITHOUT_EXEC)


def _threads() -> dict[str, str]:
    """The name of each thread of this process, by its id."""
    names = {}
    for task in (_SELF / "task").iterdir():
        with suppress(OSError):  # It has ended meanwhile.
            names[task.name] = (task / "comm").read_text(errors="replace").strip()
    return names
