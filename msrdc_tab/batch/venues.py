"""Where tasks run: on this machine, on the user's executor, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from numbers import Integral
from uuid import uuid4

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.limits import safe_share
from msrdc_tab.batch import crew
from msrdc_tab.batch.jobs import Job, Outcome

_UNKNOWN_SLOTS = 32
"""An executor does not tell its size, so unless the user does, it is fed as if it had this."""


@dataclass(frozen=True)
class Venue:
    executor: Executor
    slots: int
    """How many tasks can run at once."""
    threads: int = 1
    """For polars in each worker. A slot of an executor usually stands for one core."""
    memory: float | None = None
    """The limit of a job that has none. None leaves it to the solver."""
    batch: str = field(default_factory=lambda: uuid4().hex)

    def submit(self, job: Job) -> Future[Outcome]:
        if job.settings.memory_limit is None:
            job = replace(job, settings=replace(job.settings, memory_limit=self.memory))
        return self.executor.submit(crew.attempt, self.batch, self.threads, job)


@contextmanager
def local(workers: int | None, count: int | None) -> Iterator[Venue]:
    """Shares this machine's cores and memory among the workers for `count` instances."""
    cores = pl.thread_pool_size()  # It heeds affinity, containers and POLARS_MAX_THREADS.
    slots = _checked(workers, cores)
    slots = min(slots, count or slots)
    with ThreadPoolExecutor(slots, "msrdc-tab") as executor:
        venue = Venue(executor, slots, max(1, cores // slots), safe_share() / slots)
        try:
            yield venue
        finally:
            crew.dismiss(venue.batch)


@contextmanager
def borrowed(executor: Executor, workers: int | None) -> Iterator[Venue]:
    """The user's executor, which stays open."""
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor has the type {type(executor).__name__}: "
            "give a concurrent.futures.Executor, "
            "such as get_executor() of a Dask client"
        )
    venue = Venue(executor, _checked(workers, _UNKNOWN_SLOTS))
    try:
        yield venue
    finally:
        crew.dismiss(venue.batch)


@contextmanager
def cluster(address: str, workers: int | None) -> Iterator[Venue]:
    """A Dask cluster. Its scheduler itself gives the tasks of a lost worker to another."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}): "
            "give the address that `dask scheduler` printed, such as tcp://HOST:8786"
        ) from None
    with client:
        slots = max(sum(client.nthreads().values()), _UNKNOWN_SLOTS)
        venue = Venue(client.get_executor(pure=False), _checked(workers, slots))
        try:
            yield venue
        finally:
            # If the cluster is out of reach, its workers end by themselves once they are idle.
            with suppress(Exception):
                client.run(crew.dismiss, venue.batch, on_error="ignore", callback_timeout=5)


def _checked(workers: int | None, default: int) -> int:
    if workers is None:
        return default
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers is {workers!r}: give a whole number of at least 1")
    return int(workers)
