"""Runs jobs, each in a thread that hands its heavy steps to the build processes."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice, takewhile
from typing import Any, TypeVar

from kinseq.catalog import jobs
from kinseq.catalog.database import Database, Session
from kinseq.catalog.models import UNFINISHED, Job
from kinseq.errors import KinseqError, explained
from kinseq.settings import Settings
from kinseq.store.disk import Directory, Lock
from kinseq.store.staging import Staging
from kinseq.store.workers import Workers

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")
_HEARTBEAT_SECONDS = 0.25
_log = logging.getLogger(__name__)


class _InterruptedError(Exception):
    """The job was cancelled, or the server is stopping."""


def _explained(error: Exception) -> KinseqError:
    if isinstance(error, BrokenProcessPool):
        return KinseqError(
            "build-died",
            "A build process was killed, most likely for lack of memory. Try again, or lower "
            "KINSEQ_BUILD_WORKERS.",
        )
    failure = explained(error)
    if failure.code == "internal-error":
        _log.error("A job failed", exc_info=error)
    return failure


class Run:
    """What a job's work is given. Every wait here ends if the job is interrupted."""

    def __init__(self, runner: "Runner", job: Job) -> None:
        self.job = job
        self.settings = runner.settings
        self.database = runner.database
        self.directory = runner.directory
        self.upload = runner.staging.upload_path(job.id)
        self.progress: Callable[[], float] = lambda: 0.0
        self._runner = runner
        self._reported = 0.0
        self._last_beat = time.monotonic()

    def update(self, session: Session, **changes: Any) -> None:
        if self._runner.stopping.is_set() or not jobs.update(session, self.job.id, **changes):
            raise _InterruptedError

    def _heartbeat(self) -> None:
        if time.monotonic() - self._last_beat < _HEARTBEAT_SECONDS:
            return
        self._last_beat = time.monotonic()
        self._reported = max(self._reported, round(self.progress(), 3))
        with self.database.writing() as session:
            self.update(session, progress=self._reported)

    def acquire(self, lock: Lock) -> None:
        while not lock.acquire(wait=False):
            time.sleep(0.01)
            self._heartbeat()

    def follow(self, is_related: Callable[[Job], bool]) -> None:
        """Waits for such jobs as this process started before this one."""
        earlier = takewhile(lambda each: each[1] is not self.job, self._runner.started().items())
        related = [ended for ended, job in earlier if is_related(job)]
        while futures.wait(related, _HEARTBEAT_SECONDS).not_done:
            self._heartbeat()

    def compute_all(
        self, tasks: Iterable[tuple[_Key, Callable[[], _Result]]]
    ) -> Iterator[tuple[_Key, _Result]]:
        """Runs tasks in the build processes, few at a time so that other jobs get their turns."""
        workers, waiting = self._runner.workers, iter(tasks)
        running: dict[Future[_Result], _Key] = {}
        try:
            while True:
                for key, task in islice(waiting, workers.count + 1 - len(running)):
                    running[workers.submit(task)] = key
                if not running:
                    return
                for done in futures.wait(running, _HEARTBEAT_SECONDS, futures.FIRST_COMPLETED).done:
                    yield running.pop(done), done.result()
                self._heartbeat()
        finally:
            # Nothing may write a file once the job has been cleaned up after.
            futures.wait(running)

    def compute(self, task: Callable[[], _Result]) -> _Result:
        [(_, result)] = self.compute_all([(None, task)])
        return result


class Runner:
    """`kinds` has the work of each kind of job, which marks it done as it commits its result."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        directory: Directory,
        kinds: Mapping[str, Callable[[Run], None]],
    ) -> None:
        self.settings = settings
        self.database = database
        self.directory = directory
        self.staging = Staging(directory.staging)
        self.workers = Workers(settings.build_workers, settings.simd)
        self.stopping = threading.Event()
        self._kinds = kinds
        self._threads = ThreadPoolExecutor(2 * settings.build_workers, "job")
        self._started: dict[Future[None], Job] = {}
        self._starting = threading.Lock()

    def start(self, job: Job) -> Future[None]:
        """The future is done when the job has ended, or the server is stopping."""
        with self._starting:
            ended = self._threads.submit(self._run, job)
            self._started[ended] = job
        ended.add_done_callback(self._started.pop)
        return ended

    def started(self) -> dict[Future[None], Job]:
        """The jobs that have not ended, in the order in which threads take them up."""
        with self._starting:
            return self._started.copy()

    def resume(self) -> None:
        """Starts the jobs that dead processes left unfinished."""
        adopted = self.staging.adopt()
        with self.database.reading() as session:
            unfinished = [job for job in jobs.unfinished(session) if job.id in adopted]
        for job_id in adopted - {job.id for job in unfinished}:
            self.staging.discard(job_id)
        for job in unfinished:
            self.directory.remove_indexes_of(job.id)
            self.start(job)

    def _run(self, job: Job) -> None:
        try:
            run = Run(self, job)
            with self.database.writing() as session:
                run.update(session, state="running")
            self._kinds[job.kind](run)
        except Exception as error:
            self._abandon(job, error)
        else:
            self.staging.discard(job.id)

    def _abandon(self, job: Job, error: Exception) -> None:
        with self.database.reading() as session:
            state = jobs.get(session, job.id).state
        # Files go first: on a full disk, that makes room to record the failure.
        if state != "done":
            self.directory.remove_indexes_of(job.id)
        if state in UNFINISHED and self.stopping.is_set():
            return
        self.staging.discard(job.id)
        if state in UNFINISHED:
            failure = _explained(error)
            problem = {"status": failure.status, "code": failure.code, "detail": failure.detail}
            with self.database.writing() as session:
                jobs.update(session, job.id, state="failed", error=problem)

    def close(self) -> None:
        """Unfinished jobs keep their uploads, and the next server resumes them."""
        self.stopping.set()
        self.workers.close()
        self._threads.shutdown(cancel_futures=True)
        self.staging.close()
