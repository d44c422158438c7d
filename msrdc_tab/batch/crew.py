"""The worker processes that a batch keeps in one process, between the tasks of an executor.

A task never solves in the executor's own process. It borrows a worker, so limits hold and a
crash costs one row on threads, process pools and clusters alike.
"""

import threading
from concurrent.futures import CancelledError
from dataclasses import dataclass, field

from msrdc_tab.batch.guard import NeverBegan, Worker
from msrdc_tab.batch.jobs import Job, Outcome

_STARTS = 3


@dataclass
class _Crew:
    idle: list[Worker] = field(default_factory=list)
    busy: set[Worker] = field(default_factory=set)
    dismissed: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)

    def borrow(self, threads: int) -> Worker:
        with self.lock:
            if self.dismissed:
                raise CancelledError
            while self.idle and not self.idle[-1].is_usable:
                self.idle.pop().close()
            worker = self.idle.pop() if self.idle else Worker(threads)
            self.busy.add(worker)
            return worker

    def give_back(self, worker: Worker) -> None:
        with self.lock:
            self.busy.remove(worker)
            if worker.is_usable:
                self.idle.append(worker)
                return
        worker.close()

    def dismiss(self) -> None:
        with self.lock:
            self.dismissed = True
            for worker in self.busy:
                worker.kill()
            while self.idle:
                self.idle.pop().close()


_crews: dict[str, _Crew] = {}


def attempt(batch: str, threads: int, job: Job) -> Outcome:
    """Solves the job in one of the batch's workers, each of which gives polars `threads`."""
    crew = _crews.setdefault(batch, _Crew())
    for _ in range(_STARTS):
        worker = crew.borrow(threads)
        try:
            outcome = worker.run(job)
        except NeverBegan as error:
            outcome = Outcome("error", reason=f"no worker could be started: {error}")
            continue
        finally:
            crew.give_back(worker)
        if crew.dismissed and outcome.status == "error":
            raise CancelledError
        break
    return outcome


def dismiss(batch: str) -> None:
    """Ends the batch's workers in this process, and refuses its tasks from now on."""
    _crews.setdefault(batch, _Crew()).dismiss()
