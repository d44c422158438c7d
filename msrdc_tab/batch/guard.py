"""One worker process seen from outside: started, fed, and killed if it overruns a limit."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from time import monotonic
from typing import IO, cast

from msrdc_tab.batch.family import Family
from msrdc_tab.batch.jobs import Job, Outcome, Settings

# The solver keeps its own limits and then has a solution to show, so it gets room to act first.
_MARGIN = 1.1
_SPARE_SECONDS = {"starting": 120.0, "loading": 10.0, "solving": 2.0, "measuring": 2.0}
_SPARE_BYTES = 128e6

_LOOK_SECONDS = 0.05
_IDLE_SECONDS = 5.0
"""A worker on another machine may never hear that the batch is over, so an idle one ends."""
_BLOAT_BYTES = 512e6
"""Allocators keep what they once took, so a worker that has grown this much is replaced."""
_THREAD_COUNTS = ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


class NeverBegan(Exception):
    """The process ended before it took up the job, so the job is not to blame."""


@dataclass(frozen=True)
class _Allowance:
    """What the process and its descendants may use in its present phase."""

    phase: str
    settings: Settings
    since: float
    resident: float

    def breach(self, resident: float) -> str | None:
        elapsed = monotonic() - self.since
        seconds, size = self.settings.time_limit, self.settings.memory_limit
        if self.phase == "idle":
            return "it had no work" if elapsed > _IDLE_SECONDS else None
        if seconds is not None and elapsed > seconds * _MARGIN + _SPARE_SECONDS[self.phase]:
            limit = f"time limit of {seconds:g} s"
        elif size is not None and resident - self.resident > size * _MARGIN + _SPARE_BYTES:
            limit = f"memory limit of {size / 1e6:,.0f} MB"
        else:
            return None
        return f"the {limit} was overrun while {self.phase}, so the worker was killed"


class Worker:
    """A process that solves one job at a time, with a thread here that watches it."""

    def __init__(self, threads: int) -> None:
        self._log = TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._allowance = _Allowance("starting", Settings(), monotonic(), math.inf)
        self._breach: str | None = None
        self._breach_since = math.inf
        """When the allowance began that was overrun."""
        self._first_size = math.inf
        self._doomed = threading.Event()
        started: Future[subprocess.Popen[bytes]] = Future()
        self._guard = threading.Thread(target=self._keep, args=(threads, started), daemon=True)
        self._guard.start()
        self._process = started.result()
        self._jobs = cast(IO[bytes], self._process.stdin)
        self._reports = cast(IO[bytes], self._process.stdout)

    @property
    def is_usable(self) -> bool:
        return not self._doomed.is_set()

    def run(self, job: Job) -> Outcome:
        """The job's outcome, also if the process dies over it."""
        if isinstance(job.source, bytes) and not job.settings.tables:
            return self._converse(job, Path(os.devnull))  # It touches no file.
        with TemporaryDirectory(prefix="msrdc-tab-", ignore_cleanup_errors=True) as scratch:
            outcome = self._converse(job, Path(scratch))
            export = Path(scratch, "tables")
            files = [path for path in export.rglob("*") if path.is_file()]
            tables = {path.relative_to(export).as_posix(): path.read_bytes() for path in files}
        return replace(outcome, tables=tables)

    def kill(self) -> None:
        """Returns once the process is gone. Any thread may call this."""
        self._doomed.set()
        self._guard.join()

    def close(self) -> None:
        """Kills the process and closes its files, for the thread that holds the worker."""
        self.kill()
        for file in (self._jobs, self._reports, self._log):
            with suppress(OSError):
                file.close()

    def _converse(self, job: Job, scratch: Path) -> Outcome:
        sent = monotonic()
        began = warnings = None
        outcome: Outcome | None = None
        self._allowance = _Allowance("starting", job.settings, sent, math.inf)
        try:
            self._log.truncate(0)
            pickle.dump((job, scratch, self._process.pid), self._jobs)
            self._jobs.flush()
            while self._allowance.phase != "idle":
                phase, outcome, resident, warnings = pickle.load(self._reports)
                began = began or monotonic()
                self._first_size = min(self._first_size, resident)
                self._allowance = _Allowance(phase, job.settings, monotonic(), resident)
            if resident > self._first_size + _BLOAT_BYTES:
                self._doomed.set()
        except (OSError, EOFError, pickle.UnpicklingError):
            # A process that is on its way out should end with its own code, not by our kill.
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.kill()
            outcome = outcome or self._lost(sent, began)
        assert outcome is not None
        return replace(outcome, warnings=warnings)

    def _lost(self, sent: float, began: float | None) -> Outcome:
        """The row of a job over which the process died."""
        # A kill for idling, or for the job before, can land after this job was taken up.
        if began is None or self._breach_since < sent:
            raise NeverBegan(self._cause_of_death()) from None
        seconds = monotonic() - began
        if self._breach is None:
            return Outcome("error", seconds=seconds, reason=self._cause_of_death())
        return Outcome("limit", lower_bound=0.0, seconds=seconds, reason=self._breach)

    def _keep(self, threads: int, started: "Future[subprocess.Popen[bytes]]") -> None:
        """Linux ends a worker with the thread that started it, so this one sees it through."""
        try:
            process = _start(threads, self._log)
        except OSError as error:
            started.set_exception(error)
            return
        started.set_result(process)
        family = Family(process.pid)
        while not (self._breach or self._doomed.wait(_LOOK_SECONDS)) and process.poll() is None:
            allowance = self._allowance
            if breach := allowance.breach(family.resident()):
                self._breach, self._breach_since = breach, allowance.since
        self._doomed.set()
        family.kill()
        process.kill()  # In case psutil may not see it.
        process.wait()

    def _cause_of_death(self) -> str:
        code = self._process.returncode
        cause = f"the worker exited with code {code}"
        if code < 0:
            name = next((known.name for known in signal.Signals if known == -code), -code)
            cause = f"the worker was killed by signal {name}"
            if name == "SIGKILL":
                cause += ", sent by hand or by a system out of memory"
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 500))
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-3:]
        return f"{cause}. Its last output: {' '.join(last_words)}" if last_words else cause


def _start(threads: int, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    # With the same import path, the worker finds the modules that cost functions come from.
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "msrdc_tab.batch.worker", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env={**os.environ, **dict.fromkeys(_THREAD_COUNTS, str(threads)), "PYTHONPATH": path},
        start_new_session=True,  # Ctrl-C is for the parent, which knows what to keep.
    )
