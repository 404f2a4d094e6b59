"""The job that merges a reference's genomes into one index."""

import contextlib
from functools import partial
from pathlib import Path

from kinseq.catalog import collections, merges
from kinseq.index import Merger
from kinseq.store import memory
from kinseq.store.index_files import IndexFile, UnreadableIndexError, write_index
from kinseq.store.runs import Run, Task


def write_merged(path: Path, reference: IndexFile, files: list[Path]) -> tuple[int, list[Path]]:
    """Returns the size and the members.

    A file that is gone or damaged is left out, as are all if it is the reference. Those genomes
    stay pending, so a search opens their own files, and names the one that it cannot read.
    """
    with contextlib.suppress(UnreadableIndexError):
        plain = reference.open()
        merger, members = Merger(plain), []
        for file in files:
            with contextlib.suppress(UnreadableIndexError):
                merger.add(plain if file == reference.path else IndexFile(file, "").open(plain))
                members.append(file)
        image = merger.image()
        write_index(path, image)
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

    def task(reference: merges.Reference) -> Task[tuple[int, list[Path]]]:
        plain = IndexFile(folder / reference.file, reference.name)
        files = [folder / file for file in due[reference]]
        work = partial(write_merged, folder / written[reference], plain, files)
        return Task(work, memory.to_derive(set(files) - {plain.path}))

    built.update(run.compute_all((each, task(each)) for each in due if len(due[each]) > 1))
    unused = []
    with run.database.writing() as session:
        collections.by_id(session, job.collection_id)
        for reference in due:
            size, members = built.get(reference, (0, []))
            names = [member.name for member in members]
            unused += merges.replace(session, reference.id, written[reference], size, names)
        run.update(session, state="done", progress=1.0)
        run.directory.changes.advance()
    run.directory.remove_indexes(unused)
