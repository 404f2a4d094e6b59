"""From a genome's name to its open index, with no trip to the catalogue once it is known."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

from kinseq.catalog import collections, genomes, versions
from kinseq.catalog.database import Database, Session
from kinseq.catalog.models import Genome
from kinseq.errors import ConflictError, quoted
from kinseq.formats.faidx import FastaLayout
from kinseq.index import Index, PastIndex, Searchable, line_places
from kinseq.store.bases import Base
from kinseq.store.disk import Directory
from kinseq.store.index_files import IndexFile, OpenIndexes, UnreadableIndexError

_MOST_KNOWN = 20_000
_Result = TypeVar("_Result")

REFERENCE = 0
"""Stands for a genome's reference among the numbers of its versions."""


@dataclass(frozen=True)
class Contigs:
    names: list[str]
    lengths: list[int]
    descriptions: Sequence[str] = ()  # which a collection's searches do without

    @classmethod
    def of(cls, contigs: Sequence[Mapping[str, Any]]) -> Self:
        names, lengths = ([each[field] for each in contigs] for field in ("name", "length"))
        return cls(names, lengths, [each.get("description", "") for each in contigs])

    @cached_property
    def fasta(self) -> FastaLayout:
        return FastaLayout(self.names, self.descriptions, self.lengths)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}


@dataclass(frozen=True, slots=True)
class OpenVersion:
    name: str
    version: int
    digest: str
    contigs: Contigs
    index: Searchable


@dataclass(frozen=True, slots=True)
class OpenGenome(OpenVersion):
    """The newest version, which has a full index."""

    index: Index


@dataclass(frozen=True)
class _Known:
    version: int
    digest: str
    contigs: Contigs
    file: IndexFile


@dataclass(frozen=True)
class _KnownPast(_Known):
    places: list[int]
    both_strands: bool


def file_of(genome: Genome, folder: Path) -> IndexFile:
    plain = IndexFile(folder / genome.reference.file, genome.reference.name)
    return IndexFile(folder / genome.file, genome.name, plain) if genome.file else plain


def _places(session: Session, genome: Genome, number: int, contigs: Contigs) -> list[int]:
    lengths = contigs.lengths
    return versions.get(session, genome, number).places or line_places(lengths, range(len(lengths)))


def base_of(session: Session, genome: Genome, folder: Path) -> Base:
    contigs = versions.contigs(session, genome, genome.version)
    places = _places(session, genome, genome.version, Contigs.of(contigs))
    history = IndexFile(folder / genome.history_file, genome.name) if genome.history_file else None
    return Base(genome.name, contigs, places, file_of(genome, folder), history)


class GenomeCache:
    """An unknown name is always looked up, so only a deletion or an update advances the epoch.

    A writer advances it within its transaction. A reader that sees a new token waits for the
    writer, so once a change shows in the catalogue, no process answers as before it.
    """

    def __init__(self, database: Database, directory: Directory, indexes: OpenIndexes) -> None:
        self._database = database
        self._directory = directory
        self._indexes = indexes
        self._epoch = directory.replacements
        # One pair, so that a thread never puts what it read in one epoch into the next.
        self._known: tuple[bytes, dict[tuple[str, str, int | None], _Known]] = b"", {}

    @contextmanager
    def replacing(self) -> Iterator[tuple[Session, list[str]]]:
        """A transaction, after which the files that it has added to the list are removed."""
        unused: list[str] = []
        self._directory.make_room()
        with self._database.writing() as session:
            self._epoch.advance()
            yield session, unused
        self._directory.remove_indexes(unused)
        self._indexes.drop_deleted()

    def peek(self, collection: str, name: str) -> OpenGenome | None:
        """The genome if it is at hand. This reads neither the catalogue nor an index file."""
        epoch, known = self._known
        entry = known.get((collection, name, None)) if epoch == self._epoch.read() else None
        if entry and (index := self._indexes.peek(entry.file)):
            return OpenGenome(name, entry.version, entry.digest, entry.contigs, index)
        return None

    def get(self, collection: str, name: str) -> OpenGenome:
        return self._opened(collection, name, [None], lambda found: self._full(name, *found))

    def version(self, collection: str, name: str, number: int) -> OpenVersion:
        newest = self.get(collection, name)
        return newest if newest.version == number else self.several(collection, name, [number])[0]

    def several(
        self, collection: str, name: str, numbers: Sequence[int | None]
    ) -> list[OpenVersion]:
        """None is the newest version's full index. Numbered ones come from the history, if any."""
        return self._opened(
            collection, name, numbers, lambda found: [self._any(name, each) for each in found]
        )

    def _full(self, name: str, entry: _Known) -> OpenGenome:
        index = self._indexes.get(entry.file)
        return OpenGenome(name, entry.version, entry.digest, entry.contigs, index)

    def _any(self, name: str, entry: _Known) -> OpenVersion:
        if not isinstance(entry, _KnownPast):
            return self._full(entry.file.genome, entry)
        history = self._indexes.get_history(entry.file)
        index = PastIndex(history, entry.version, entry.places, entry.both_strands)
        return OpenVersion(name, entry.version, entry.digest, entry.contigs, index)

    def _current(self) -> dict[tuple[str, str, int | None], _Known]:
        epoch, known = self._known
        if epoch != (current := self._epoch.read()) or len(known) >= _MOST_KNOWN:
            self._database.await_writer()
            known = {}
            self._known = current, known
            self._indexes.drop_deleted()
        return known

    def _opened(
        self,
        collection: str,
        name: str,
        numbers: Sequence[int | None],
        open_all: Callable[[list[_Known]], _Result],
    ) -> _Result:
        keys = [(collection, name, number) for number in numbers]
        while True:
            known = self._current()
            # Several are looked up together, so that they are of one moment.
            if len(keys) > 1 or keys[0] not in known:
                found = self._look_up(collection, name, numbers)
                known.update(zip(keys, found, strict=True))
            else:
                found = [known[keys[0]]]
            try:
                return open_all(found)
            except UnreadableIndexError:  # it may just have been replaced, or deleted
                if known is self._current():
                    raise

    def _look_up(self, collection: str, name: str, numbers: Sequence[int | None]) -> list[_Known]:
        with self._database.reading() as session:
            found = collections.get(session, collection)
            genome = genomes.get(session, found, name)
            return [self._entry(session, genome, n, found.strands == "both") for n in numbers]

    def _entry(
        self, session: Session, genome: Genome, number: int | None, both_strands: bool
    ) -> _Known:
        file = file_of(genome, self._directory.indexes)
        if number == REFERENCE:
            if not file.reference:
                raise ConflictError(
                    "no-reference",
                    f"Genome {quoted(genome.name)} is stored plain, so it has no reference to be "
                    "compared with. Give the numbers of two versions in `from` and `to`.",
                )
            contigs = Contigs.of(genome.reference.contigs)
            return _Known(
                genome.reference.version, genome.reference.digest, contigs, file.reference
            )
        row = versions.get(session, genome, number or genome.version)
        contigs = Contigs.of(versions.contigs(session, genome, row.number))
        if not number or not genome.history_file:
            return _Known(row.number, row.digest, contigs, file)
        file = IndexFile(self._directory.indexes / genome.history_file, genome.name)
        places = _places(session, genome, number, contigs)
        return _KnownPast(number, row.digest, contigs, file, places, both_strands)
