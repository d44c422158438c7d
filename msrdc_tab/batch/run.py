"""One run of a batch: skip what is finished, keep the workers fed, and file what they send."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue
from time import monotonic

import polars as pl

from msrdc_tab.batch.collection import Case, Collection
from msrdc_tab.batch.folder import Folder
from msrdc_tab.batch.jobs import Job, Outcome, RowStatus, Settings, failure
from msrdc_tab.batch.venues import Venue

_AHEAD = 2
"""Jobs handed out for each slot, so that a worker's next one is ready when it finishes."""
_PUBLISH_SECONDS = 10.0
_PUBLISH_SHARE = 0.01
"""The parquet files are rewritten whole, so a long run does it less often, to this share."""


@dataclass
class Tally:
    """How far a run has come."""

    statuses: Counter[RowStatus] = field(default_factory=Counter)
    kept: int = 0
    """How many of them an earlier run had finished."""


@dataclass(frozen=True)
class _Ticket:
    name: str
    key: str
    settings: Settings


class Run:
    """The calling thread hands out jobs. A second one files outcomes the moment they arrive.

    So neither a slow source of instances nor Ctrl-C comes between a result and the disk.
    """

    def __init__(
        self,
        collection: Collection,
        settings: Settings,
        folder: Folder,
        on_progress: Callable[[Tally], None] = lambda tally: None,
    ) -> None:
        self.tally = Tally()
        self._collection = collection
        self._settings = settings
        self._folder = folder
        self._on_progress = on_progress
        self._pending: dict[Future[Outcome], _Ticket] = {}
        self._arrived: SimpleQueue[Future[Outcome] | None] = SimpleQueue()
        self._filed: SimpleQueue[tuple[Future[Outcome], RowStatus] | Exception] = SimpleQueue()
        self._publish_at = monotonic() + _PUBLISH_SECONDS

    def complete(self, venue: Venue) -> pl.DataFrame:
        """The results. If this raises, the folder still shows all that had finished."""
        finished = self._survey()
        self._folder.begin(self._collection.columns)
        try:
            with self._filing():
                for position, case in enumerate(self._collection.cases()):
                    if position not in finished:
                        self._begin(position, case, venue)
                    self._wait_until(_AHEAD * venue.slots - 1, venue)
                self._wait_until(0, venue)
        finally:
            results = self._publish()
        return results

    def _survey(self) -> set[int]:
        """The positions of finished cases, found first so that an early stop drops no row."""
        if self._collection.count is None or self._folder.journal.is_empty:
            return set()
        cases = enumerate(self._collection.cases())
        return {place for place, case in cases if self._keep(self._enrol(place, case)[0])}

    def _enrol(self, position: int, case: Case) -> tuple[_Ticket, Job | Outcome]:
        work: Job | Outcome
        try:
            key, work = self._prepared(case)
            ticket = _Ticket(case.name, key + work.settings.variant, work.settings)
        except Exception as error:
            ticket, work = _Ticket(case.name, "", self._settings), failure(error)
        self._folder.journal.want(position, ticket.name, ticket.key)
        return ticket, work

    def _prepared(self, case: Case) -> tuple[str, Job]:
        """A case's own margin replaces the batch's, also where only one of them is a share."""
        usual = self._settings
        key, job = case.prepare(replace(usual, margin=None, margin_amount=None))
        if job.settings.has_margin:
            return key, job
        settings = replace(job.settings, margin=usual.margin, margin_amount=usual.margin_amount)
        return key, replace(job, settings=settings)

    def _keep(self, ticket: _Ticket) -> bool:
        """Counts the case as done, if an earlier run left all that this one asks for."""
        found = self._folder.journal.finished(ticket.name, ticket.key, ticket.settings)
        if found is None or (ticket.settings.tables and not self._folder.has(found[1])):
            return False
        self.tally.kept += 1
        self._count(found[0])
        return True

    def _begin(self, position: int, case: Case, venue: Venue) -> None:
        ticket, work = self._enrol(position, case)
        if self._keep(ticket):
            return
        future: Future[Outcome] = Future()
        if isinstance(work, Outcome):
            future.set_result(work)
        else:
            try:
                future = venue.submit(work)
            except Exception as error:
                future.set_exception(error)
        self._pending[future] = ticket
        future.add_done_callback(self._arrived.put)

    def _wait_until(self, most_pending: int, venue: Venue) -> None:
        while len(self._pending) > most_pending or not self._filed.empty():
            if monotonic() > self._publish_at and self._folder.path:
                self._publish()
            try:
                news = self._filed.get(timeout=1)
            except Empty:
                venue.explain_wait()
                continue
            if isinstance(news, Exception):
                raise news
            del self._pending[news[0]]
            self._count(news[1])

    def _count(self, status: RowStatus) -> None:
        self.tally.statuses[status] += 1
        self._on_progress(self.tally)

    @contextmanager
    def _filing(self) -> Iterator[None]:
        clerk = threading.Thread(target=self._file_arrivals, daemon=True)
        clerk.start()
        try:
            yield
        finally:
            self._arrived.put(None)
            for future in self._pending:
                future.cancel()
            clerk.join()

    def _file_arrivals(self) -> None:
        try:
            for future in iter(self._arrived.get, None):
                ticket, outcome = self._pending[future], _outcome_of(future)
                tables = None
                try:
                    if outcome.tables and outcome.status != "error":
                        tables = self._folder.write_tables(ticket.name, outcome.tables)
                finally:  # A result is kept even if its tables cannot be.
                    self._folder.journal.record(
                        ticket.name, ticket.key, ticket.settings, outcome, tables
                    )
                self._filed.put((future, outcome.status))
        except Exception as error:
            self._filed.put(error)

    def _publish(self) -> pl.DataFrame:
        began = monotonic()
        results = self._folder.publish(self._collection.columns, tables=self._settings.tables)
        spent = monotonic() - began
        self._publish_at = began + max(_PUBLISH_SECONDS, spent / _PUBLISH_SHARE)
        return results


def _outcome_of(future: Future[Outcome]) -> Outcome:
    if future.cancelled():
        return Outcome("error", reason="the executor cancelled the task, or was shut down")
    error = future.exception()
    return future.result() if error is None else failure(error, "the executor failed: ")
