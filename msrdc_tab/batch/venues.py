"""Where tasks run: on this machine, on the user's executor, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any
from uuid import uuid4

import polars as pl

from msrdc_tab.base.errors import InputError
from msrdc_tab.base.extras import require
from msrdc_tab.base.limits import safe_share
from msrdc_tab.batch import crew
from msrdc_tab.batch.jobs import Job, Outcome

_UNKNOWN_SLOTS = 32
"""An executor does not tell its size, so unless the user does, it is fed as if it had this."""


class _Roll:
    """Says so whenever a Dask cluster is left with no workers."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._was_empty = False

    def call(self) -> None:
        try:
            is_empty = not self._client.nthreads(callback_timeout=5)
            address = self._client.scheduler.address
        except Exception:  # A scheduler that is lost fails the tasks, and their rows tell of it.
            return
        if is_empty and not self._was_empty:
            logging.getLogger("msrdc_tab").warning(
                "The Dask scheduler has no workers, so the batch waits. "
                "Start one with: dask worker %s",
                address,
            )
        self._was_empty = is_empty


@dataclass(frozen=True)
class Venue:
    executor: Executor
    slots: int
    """How many tasks can run at once."""
    threads: int = 1
    """For polars in each worker. A slot of an executor usually stands for one core."""
    memory: float | None = None
    """The limit of a job that has none. None leaves it to the solver."""
    explain_wait: Callable[[], None] = lambda: None
    """Tells the user if no task can start. It is called while no results come in."""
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
    client = getattr(executor, "_client", None)  # Dask's executor has no public way to it.
    if hasattr(client, "nthreads"):
        venue = replace(venue, explain_wait=_Roll(client).call)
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
        executor = client.get_executor(pure=False)
        venue = Venue(executor, _checked(workers, slots), explain_wait=_Roll(client).call)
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
