"""The jobs that build a collection's union graph, and pending genomes' own graphs."""

import dataclasses
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from kinseq.catalog import collections, genomes, graphs
from kinseq.catalog.graphs import Source
from kinseq.errors import TooLargeError
from kinseq.index import (
    Graph,
    GraphMerger,
    Index,
    IndexFaultError,
    View,
    graph_of_genome,
)
from kinseq.store import memory
from kinseq.store.index_files import IndexFile, UnreadableIndexError, write_index
from kinseq.store.runs import Run, Task


class _Opener:
    """Opens genomes in a build process. It keeps the last reference, and notes what fails."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._reference: tuple[str, Index] | None = None
        self.failures: dict[str, UnreadableIndexError] = {}

    def open(self, source: Source) -> Index | None:
        try:
            if not self._reference or self._reference[0] != source.reference_file:
                file = IndexFile(self._folder / source.reference_file, source.reference_name)
                self._reference = source.reference_file, file.open()
            _, plain = self._reference
            own = IndexFile(self._folder / source.file, source.name)
            return plain if source.is_plain else own.open(plain)
        except UnreadableIndexError as error:
            self.failures[source.file] = error
            return None


@dataclasses.dataclass
class _Written:
    failures: dict[str, UnreadableIndexError]
    size: int = 0
    colours: list[str] = dataclasses.field(default_factory=list)
    unitigs: int = 0


def write_union(path: Path, k: int, sources: Sequence[Source]) -> _Written:
    opener, merger, colours = _Opener(path.parent), GraphMerger(k, len(sources)), []
    try:
        for source in sources:
            if index := opener.open(source):
                merger.add(index)
                colours.append(source.file)
        image = merger.image()
    except IndexFaultError as error:
        if error.code != "too-large":
            raise
        raise TooLargeError(error.code, f"The collection is too large: {error.detail}.") from None
    graph = Graph(image)
    write_index(path, image)
    unitigs = View(graph, np.arange(graph.sets) > 0).count_unitigs()
    return _Written(opener.failures, len(image), colours, unitigs)


def write_own(path: Path, k: int, source: Source) -> _Written:
    """It writes nothing if a file that it needs cannot be read."""
    opener, plain = _Opener(path.parent), None
    if not (index := opener.open(source)):
        return _Written(opener.failures)
    if not source.is_plain:
        name = str(source.reference_graph_file)
        try:
            plain = IndexFile(path.parent / name, source.reference_name).open_as(Graph)
        except UnreadableIndexError as error:
            return _Written({name: error})
    image = graph_of_genome(index, k, plain)
    write_index(path, image)
    return _Written({}, len(image))


def _raise_unless_deleted(run: Run, written: _Written) -> None:
    with run.database.reading() as session:
        for file, error in written.failures.items():
            if genomes.is_listed(session, file):
                raise error


def _memory(run: Run, sources: Sequence[Source]) -> int:
    """Refuses a graph that is too large with the k-mers of just one reference."""
    folder = run.directory.indexes
    plain = {folder / each.reference_file for each in sources}
    for path in plain:
        memory.check("The graph", memory.to_derive([path]), run.memory_limit)
    return memory.to_derive(plain | {folder / each.file for each in sources})


def merge_graph(run: Run) -> None:
    job = run.job
    with run.directory.lock(f"graph-{job.collection_id}") as lock:
        run.acquire(lock)
        with run.database.writing() as session:
            collection = collections.by_id(session, job.collection_id)
            if collection.graph_file and not graphs.changes(session, collection):
                run.update(session, state="done", progress=1.0)
                return
            sources = graphs.sources(session, collection.id)
        file = run.directory.new_index_file(job.id)
        path = run.directory.indexes / file
        work = partial(write_union, path, collection.k, sources)
        written = run.compute(Task(work, _memory(run, sources)))
        _raise_unless_deleted(run, written)
        with run.database.writing() as session:
            collection = collections.by_id(session, job.collection_id)
            collection.unitigs = written.unitigs
            unused = graphs.set_file(collection, file, written.size)
            unused += graphs.set_colours(session, collection, written.colours)
            run.update(session, state="done", progress=1.0)
            run.directory.changes.advance()
    run.directory.remove_indexes(unused)


def _reference_of(source: Source) -> Source:
    return dataclasses.replace(
        source, genome_id=None, name=source.reference_name, file=source.reference_file
    )


def build_own_graphs(run: Run) -> None:
    """References come first, since their dependants' graphs are relative to theirs."""
    job, folder = run.job, run.directory.indexes
    built: list[tuple[Source, str, _Written]] = []

    def build(sources: Iterable[Source]) -> None:
        files = {source: run.directory.new_index_file(job.id) for source in sources}
        tasks = (
            (source, Task(partial(write_own, folder / file, k, source), _memory(run, [source])))
            for source, file in files.items()
        )
        for source, written in run.compute_all(tasks):
            _raise_unless_deleted(run, written)
            built.append((source, files[source], written))

    with run.directory.lock(f"own-graphs-{job.collection_id}") as lock:
        run.acquire(lock)
        with run.database.writing() as session:
            k = collections.by_id(session, job.collection_id).k
            pending = [s for s in graphs.sources(session, job.collection_id) if s.colour is None]
        bare = {each.reference_id: each for each in pending if not each.reference_graph_file}
        build(map(_reference_of, bare.values()))
        new = {source.reference_id: file for source, file, _ in built}
        build(
            dataclasses.replace(
                each, reference_graph_file=each.reference_graph_file or new[each.reference_id]
            )
            for each in pending
            if not each.is_plain and not each.graph_file
        )
        unused = []
        with run.database.writing() as session:
            collection = collections.by_id(session, job.collection_id)
            for source, file, written in built:
                if written.size:
                    unused += graphs.set_own(session, source, file, written.size)
                for unreadable in written.failures:
                    unused += graphs.drop(session, collection, unreadable)
            run.update(session, state="done", progress=1.0)
            run.directory.changes.advance()
    run.directory.remove_indexes(unused)
