"""The job that merges a reference's genomes into one index, and when it runs."""

import contextlib
import logging
from concurrent import futures
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from kinseq.catalog import collections, merges
from kinseq.catalog.models import Job
from kinseq.index import Merger
from kinseq.store.disk import write_durably
from kinseq.store.index_files import IndexFile, UnreadableIndexError
from kinseq.store.jobs import Run, Runner

# While genomes only arrive, a merge waits until they are this share of those merged. So its cost
# for each genome stays constant however large the collection grows.
_GROWTH = 0.25
_log = logging.getLogger(__name__)


def write_merged(path: Path, reference: IndexFile, files: list[Path]) -> tuple[int, list[Path]]:
    """Returns the size and the members. A file that is gone or damaged is left out."""
    with contextlib.suppress(UnreadableIndexError):
        plain = reference.open()
        merger, members = Merger(plain), []
        for file in files:
            with contextlib.suppress(UnreadableIndexError):
                merger.add(plain if file == reference.path else IndexFile(file, "").open(plain))
                members.append(file)
        image = merger.image()
        write_durably(path, image)
        return len(image), members
    return 0, []


def merge(run: Run) -> None:
    job, folder = run.job, run.directory.indexes
    with run.database.reading() as session:
        due = {
            reference: merges.files_of(session, reference)
            for reference in merges.due(session, job.collection_id, **job.parameters)
        }
    written = {reference: run.directory.new_index_file(job.id) for reference in due}
    built: dict[merges.Reference, tuple[int, list[Path]]] = {}
    run.progress = lambda: len(built) / (len(due) + 1)
    built.update(
        run.compute_all(
            (
                reference,
                partial(
                    write_merged,
                    folder / written[reference],
                    IndexFile(folder / reference.file, reference.name),
                    [folder / file for file in files],
                ),
            )
            for reference, files in due.items()
            if len(files) > 1
        )
    )
    unused = []
    with run.database.writing() as session:
        collections.lock(session, job.collection_id)
        for reference in due:
            size, members = built.get(reference, (0, []))
            names = [member.name for member in members]
            unused += merges.replace(session, reference.id, written[reference], size, names)
        run.update(session, state="done", progress=1.0)
        run.directory.changes.advance()
    run.directory.remove_indexes(unused)


class Merges:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._running: set[Future[None]] = set()

    def start(self, name: str, least: int = 1, share: float = 0) -> tuple[Job, Future[None]]:
        """Merges each reference that has so many genomes added or deleted, and such a share."""
        runner = self._runner
        with runner.database.writing() as session:
            collection = collections.get(session, name)
            job = Job(
                id=runner.staging.begin(),
                kind="merge",
                collection_id=collection.id,
                collection=name,
                parameters={"least": least, "share": share},
            )
            session.add(job)
        ended = runner.start(job)
        self._running.add(ended)
        ended.add_done_callback(self._running.discard)
        return job, ended

    def consider(self, name: str, *, is_searched: bool) -> None:
        """Starts a merge if one is due and none is running. Its failure is no one else's."""
        runner = self._runner
        least, share = runner.settings.merge_after, 0 if is_searched else _GROWTH
        try:
            with runner.database.reading() as session:
                collection_id = collections.get(session, name).id
                if not merges.due(session, collection_id, least, share):
                    return
            with contextlib.ExitStack() as stack:
                lock = stack.enter_context(runner.directory.lock(f"merging-{collection_id}"))
                if lock.acquire(wait=False):
                    _, ended = self.start(name, least, share)
                    held = stack.pop_all()
                    ended.add_done_callback(lambda _: held.close())
        except Exception:
            _log.exception("A merge of collection %s could not be started", name)

    def wait(self) -> None:
        futures.wait(self._running.copy())
