"""The program of a worker process: jobs come in on stdin, and reports go out on stdout.

It is started as a module of its own, since a forked polars hangs, and multiprocessing's other
ways to start run the user's script again.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePath
from typing import IO, cast

import highspy
import psutil

from msrdc_tab import load_instance
from msrdc_tab.base.errors import InputWarning
from msrdc_tab.base.labels import spell
from msrdc_tab.batch.family import Family, is_alive
from msrdc_tab.batch.jobs import Ball, Files, Job, Outcome, Report, RowStatus, Uncovered, failure
from msrdc_tab.model.instance import Instance, indexed
from msrdc_tab.solver import solve

_PR_SET_PDEATHSIG = 1


def serve(parent: int) -> None:
    """Answers each job with three reports: "loading", "solving" and the outcome."""
    jobs, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A cost function that prints or reads must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _die_with(parent)
    _pin_highs()
    family = cache(Family)

    while jobs.peek(1):
        # The root is this process or its launcher: the guard measures from there, so we do too.
        job, scratch, root = pickle.load(jobs)
        _answer(job, scratch, family(root), reports)


def _answer(job: Job, scratch: Path, family: Family, reports: IO[bytes]) -> None:
    began = time.monotonic()

    def report(news: str | Outcome) -> None:
        doubts = (str(each.message) for each in caught if issubclass(each.category, InputWarning))
        lines = _with_own_names("\n".join(dict.fromkeys(doubts)), job, scratch)
        pickle.dump(Report(news, family.resident(), lines or None), reports)
        reports.flush()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        report("loading")
        try:
            outcome = _solve(job, scratch, report)
        except BaseException as error:  # A panic in polars and a call of exit() are no Exception.
            outcome = failure(error)
            outcome = replace(outcome, reason=_with_own_names(outcome.reason or "", job, scratch))
        report(replace(outcome, seconds=time.monotonic() - began))


def _with_own_names(message: str, job: Job, scratch: Path) -> str:
    """The message with each file named as the user wrote it, not by its copy."""
    if isinstance(job.source, Files):
        for option, attachment in job.source.attachments.items():
            copy = _place(scratch, option, attachment.name)
            message = message.replace(str(copy), attachment.name)
    return message


def _solve(job: Job, scratch: Path, report: Callable[[str], None]) -> Outcome:
    instance, decomposition = _load(job.source, scratch)
    report("solving")
    settings = job.settings
    result = solve(
        instance,
        settings.prune,
        settings.time_limit,
        settings.memory_limit,
        gap=settings.gap,
        decomposition=decomposition,
        tables_dir=scratch / "tables" if settings.tables else None,
    )
    sites, homes = map(indexed(instance).network.index_of, ("facilities", "clients"))
    columns = (result.balls[name].to_list() for name in ("facility", "radius", "cost"))
    return Outcome(
        cast(RowStatus, result.status),
        result.cost,
        result.lower_bound,
        width=result.stats.width,
        reason=result.reason,
        balls=[Ball(*spell(f), sites[f], r, c) for f, r, c in zip(*columns, strict=True)],
        uncovered=[Uncovered(*spell(c), homes[c], p) for c, p in result.uncovered.iter_rows()],
    )


def _load(source: bytes | Files, scratch: Path) -> tuple[Instance, Path | None]:
    """The instance, and the file of its decomposition if it has one."""
    if isinstance(source, bytes):
        return pickle.loads(source), None
    options = dict(source.options)
    for option, attachment in source.attachments.items():
        options[option] = path = _place(scratch, option, attachment.name)
        path.parent.mkdir()
        path.write_bytes(attachment.content)
    decomposition = options.pop("td", None)
    return load_instance(**options), decomposition


def _place(scratch: Path, option: str, name: str) -> Path:
    """A copy keeps the last part of its name, as the readers go by its extension."""
    return scratch / option / PurePath(name).name


def _pin_highs() -> None:
    """Holds HiGHS to one thread, where it would take half of the machine's cores in each worker.

    The first model that a thread runs fixes the number, and its later models with the default
    option use the same. Jobs are solved in the thread that calls this.
    """
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    model.addVar(0, 1)
    model.run()


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        # The kernel's help works even while compiled code holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        # If the machine runs out of memory, the victim should be one instance, not the batch.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while is_alive(process):
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    serve(int(sys.argv[1]))
