"""Timing one solver on one case, in a process of its own that can be stopped."""

import multiprocessing
import resource
import statistics
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING
from unittest.mock import patch

import psutil

if TYPE_CHECKING:
    from msrdc_tab import Instance

OURS = "msrdc-tab"
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"

Row = dict[str, str]
_WARM_UP: Row = {
    "graph": "surfnet.csv",
    "k": "10",
    "alpha": "2",
    "fixed": "0",
    "clients": "",
    "facilities": "",
}


@dataclass(frozen=True)
class Timing:
    seconds: float
    optimum: float | None = None
    """None if the limit came first."""
    megabytes: float | None = None
    """The peak resident size of the process and its children, imports included."""
    cost: float | None = None
    lower_bound: float | None = None
    passes: int | None = None
    width: int | None = None
    course: tuple[tuple[float, float | None, float], ...] = ()
    """The seconds, cost and lower bound at each change."""

    @property
    def gap(self) -> float | None:
        return 1 - self.lower_bound / self.cost if self.cost else None


class Runner:
    """A process that runs one solver. It is replaced after an overrun, and on request."""

    def __init__(self, solver: str, checkout: Path | None = None) -> None:
        """With a checkout, it runs the package that is there."""
        self._solver, self._first = solver, [str(checkout.resolve())] if checkout else []
        self._worker: tuple[multiprocessing.process.BaseProcess, Connection] | None = None

    def time(self, folder: Path, row: Row, limit: float) -> Timing:
        """From reading the file to the proof. Under a second, the median of three runs."""
        runs = [self._once(folder, row, limit)]
        while runs[0].seconds < 1 and len(runs) < 3:
            runs.append(self._once(folder, row, limit))
        middle = statistics.median_low(run.seconds for run in runs)
        return next(run for run in runs if run.seconds == middle)

    def stop(self) -> None:
        if self._worker:
            self._worker[0].kill()
            self._worker[0].join()
        self._worker = None

    def _once(self, folder: Path, row: Row, limit: float) -> Timing:
        if self._worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(self._solver, theirs), daemon=True)
            with patch("sys.path", self._first + sys.path):  # The new process inherits this.
                process.start()
            theirs.close()
            ours.recv()
            self._worker = process, ours
        pipe = self._worker[1]
        pipe.send((folder, row, limit))
        # The baselines look at the clock only between solves, so they are stopped from here.
        end, together = perf_counter() + (2 * limit + 10 if self._solver == OURS else limit), 0.0
        while perf_counter() < end:
            if pipe.poll(0.1):
                timing = pipe.recv()
                return replace(
                    timing, megabytes=timing.megabytes and max(timing.megabytes, together)
                )
            with suppress(psutil.Error):
                worker = psutil.Process(self._worker[0].pid)
                sizes = (part.memory_info().rss for part in [worker, *worker.children()])
                together = max(together, sum(sizes) / 1e6)
        self.stop()
        return Timing(limit)


def _serve(solver: str, pipe: Connection) -> None:
    """Imports and thread pools are not timed, so a small case comes first."""
    _solve(solver, EXAMPLES, _WARM_UP | ({"max_radius": "99"} if solver == "local" else {}), 60)
    pipe.send(None)
    while True:
        pipe.send(_solve(solver, *pipe.recv()))


def _solve(solver: str, folder: Path, row: Row, limit: float) -> Timing:
    if solver != OURS:
        import baselines

        start = perf_counter()
        try:
            optimum = float(baselines.SOLVERS[solver](baselines.Case(folder, row, limit)))
        except (baselines.OutOfTime, MemoryError):
            return Timing(limit)
        return Timing(perf_counter() - start, optimum, peak())

    import msrdc_tab as mt

    start = perf_counter()
    instance, seen = instance_of(folder, row), []
    gap = {"gap": float(row["gap"])} if row.get("gap") else {}  # Earlier releases take none.
    result = mt.solve(instance, time_limit=limit, progress=seen.append, **gap)
    seconds, stats = perf_counter() - start, result.stats
    optimum = result.cost if result.status == "optimal" else None
    found = result.cost, result.lower_bound, stats.passes, stats.width
    course = [(event.seconds, event.cost, event.lower_bound) for event in seen]
    return Timing(seconds, optimum, peak(), *found, (*course, (seconds, *found[:2])))


def instance_of(folder: Path, row: Row) -> "Instance":
    import msrdc_tab as mt

    # The earliest releases have it only among their readers.
    home = mt if hasattr(mt, "load_instance") else import_module("msrdc_tab.readers")
    roles = "clients", "facilities", "existing", "nodes"
    lists = {role: folder / row[role] for role in roles if row.get(role)}
    names = {
        "alpha": "alpha",
        "fixed": "fixed",
        "scale": "scale",
        "max_radius": "max_radius",
        "penalty": "client_penalty",
    }
    numbers = {name: float(row[column]) for name, column in names.items() if row.get(column)}
    words = {name: row[name] for name in ("weight", "travel", "penalty_column") if row.get(name)}
    flags = {name: True for name in ("hops", "points") if row.get(name) == "true"}
    options = numbers | lists | words | flags
    return home.load_instance(folder / row["graph"], int(row["k"]), **options)


def peak() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would include the peak of the parent.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
