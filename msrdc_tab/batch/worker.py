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
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePath
from typing import IO, Any

import highspy
import psutil

from msrdc_tab import Instance, load_instance
from msrdc_tab.base.errors import InputWarning
from msrdc_tab.batch import solving
from msrdc_tab.batch.family import Family, is_alive
from msrdc_tab.batch.jobs import Files, Job, Outcome, Report, failure

_PR_SET_PDEATHSIG = 1


def serve(parent: int) -> None:
    """Answers each job with a report for each phase, and then the outcome."""
    jobs, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A cost function that prints or reads must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _die_with(parent)
    # A job scheduler signals every process, and a case that it stops has not crashed.
    signal.signal(signal.SIGTERM, lambda *_: None)
    _pin_highs()
    family = cache(Family)

    while jobs.peek(1):
        # The root is this process or its launcher: the guard measures from there, so we do too.
        job, scratch, root = pickle.load(jobs)
        _answer(job, scratch, family(root), reports)


def _answer(job: Job, scratch: Path, family: Family, reports: IO[bytes]) -> None:
    began = time.monotonic()

    def report(phase: str, outcome: Outcome | None = None) -> None:
        doubts = (str(each.message) for each in caught if issubclass(each.category, InputWarning))
        lines = _with_own_names("\n".join(dict.fromkeys(doubts)), job, scratch)
        pickle.dump(Report(phase, outcome, family.resident(), lines or None), reports)
        reports.flush()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        report("loading")
        try:
            instance, decomposition = _load(job.source, scratch)
            reading = time.monotonic() - began
            report("solving")
            outcome = solving.solved(instance, decomposition, job.settings, scratch / "tables")
        except BaseException as error:  # A panic in polars and a call of exit() are no Exception.
            outcome = failure(error)
            reason = _with_own_names(outcome.reason or "", job, scratch)
            report("idle", replace(outcome, reason=reason, seconds=time.monotonic() - began))
            return
        outcome = replace(outcome, seconds=time.monotonic() - began)
        outcome.stats["seconds_reading"] = reading
        if job.settings.is_kept:
            report("measuring", outcome)
            width = solving.graph_width(instance, decomposition, job.settings, outcome)
            outcome.stats["graph_width"] = width
        report("idle", outcome)


def _with_own_names(message: str, job: Job, scratch: Path) -> str:
    """The message with each file named as the user wrote it, not by its copy."""
    if isinstance(job.source, Files):
        for option, attachment in job.source.attachments.items():
            copy = _place(scratch, option, attachment.name)
            message = message.replace(str(copy), attachment.name)
    return message


def _load(source: bytes | Files, scratch: Path) -> tuple[Instance, Any]:
    """The instance, and its decomposition if it has one."""
    if isinstance(source, bytes):
        instance, decomposition = pickle.loads(source)
        return instance, decomposition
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
