"""One attempt at a job: its progress, its waits, and its tasks in the build processes."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Generic, TypeVar

from kinseq.catalog import jobs
from kinseq.catalog.database import Database, Session
from kinseq.catalog.models import Job
from kinseq.settings import Settings
from kinseq.store.disk import Directory, Lock
from kinseq.store.memory import Ledger
from kinseq.store.workers import Workers

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")
_HEARTBEAT_SECONDS = 0.25
_POLL_SECONDS = 0.01


class InterruptedJobError(Exception):
    """The job has ended, as by being cancelled, or the server is stopping."""


@dataclass(frozen=True)
class Task(Generic[_Result]):
    """Work for a build process, and about how many bytes of memory it needs."""

    work: Callable[[], _Result]
    memory: int


@dataclass(frozen=True)
class Workshop:
    """What the jobs of a process share."""

    settings: Settings
    database: Database
    directory: Directory
    workers: Workers
    ledger: Ledger
    stopping: threading.Event


class Run:
    """What a job's work is given. Every wait here ends if the job is interrupted."""

    def __init__(
        self, shop: Workshop, job: Job, upload: Path, earlier: Callable[[], dict[Future[None], Job]]
    ) -> None:
        self.job = job
        self.upload = upload
        self.settings = shop.settings
        self.database = shop.database
        self.directory = shop.directory
        self.memory_limit = shop.ledger.limit
        self.progress: Callable[[], float] = lambda: 0.0
        self._shop = shop
        self._earlier = earlier
        self._reported = 0.0
        self._last_beat = time.monotonic()

    def update(self, session: Session, **changes: Any) -> None:
        if self._shop.stopping.is_set() or not jobs.update(session, self.job.id, **changes):
            raise InterruptedJobError

    def new_path(self) -> Path:
        """Returns where to write a file that the catalogue is to list."""
        return self.directory.indexes / self.directory.new_index_file(self.job.id)

    def _heartbeat(self) -> None:
        if time.monotonic() - self._last_beat < _HEARTBEAT_SECONDS:
            return
        self._last_beat = time.monotonic()
        self._reported = max(self._reported, round(self.progress(), 3))
        with self.database.writing() as session:
            self.update(session, progress=self._reported)

    def _pause(self) -> None:
        time.sleep(_POLL_SECONDS)
        self._heartbeat()

    def acquire(self, lock: Lock) -> None:
        while not lock.acquire(wait=False):
            self._pause()

    def follow(self, is_related: Callable[[Job], bool]) -> None:
        """Waits for such jobs as this process started before this one."""
        related = [ended for ended, job in self._earlier().items() if is_related(job)]
        while futures.wait(related, _HEARTBEAT_SECONDS).not_done:
            self._heartbeat()

    def _submit(self, task: Task[_Result]) -> Future[_Result]:
        reserved = self._shop.ledger.await_room(task.memory, self._pause)
        try:
            future = self._shop.workers.submit(task.work)
        except BaseException:
            reserved.close()
            raise
        future.add_done_callback(lambda _: reserved.close())
        return future

    def compute_all(
        self, tasks: Iterable[tuple[_Key, Task[_Result]]]
    ) -> Iterator[tuple[_Key, _Result]]:
        """Runs tasks in the build processes, few at a time so that other jobs get their turns."""
        workers, waiting = self._shop.workers, iter(tasks)
        running: dict[Future[_Result], _Key] = {}
        try:
            while True:
                for key, task in islice(waiting, max(workers.count + 1 - len(running), 0)):
                    running[self._submit(task)] = key
                if not running:
                    return
                futures.wait(running, _HEARTBEAT_SECONDS, futures.FIRST_COMPLETED)
                for done in [each for each in running if each.done()]:
                    yield running.pop(done), workers.result(done)
                self._heartbeat()
        finally:
            # So that nothing writes a file once the job has been cleaned up after. A cluster's
            # tasks are cancelled without a wait, and the janitor removes what they leave.
            futures.wait([each for each in running if not each.cancel()])

    def compute(self, task: Task[_Result]) -> _Result:
        [(_, result)] = self.compute_all([(None, task)])
        return result
