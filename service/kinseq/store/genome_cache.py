"""From a genome's name to its open index, with no trip to the catalogue once it is known."""

from dataclasses import dataclass
from functools import cached_property

from kinseq.catalog import collections, genomes
from kinseq.catalog.database import Database
from kinseq.catalog.models import Genome
from kinseq.index import Index
from kinseq.store.disk import Directory
from kinseq.store.index_files import IndexFile, OpenIndexes, UnreadableIndexError

_MOST_KNOWN = 20_000


@dataclass(frozen=True)
class Contigs:
    names: list[str]
    lengths: list[int]

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}


@dataclass(frozen=True, slots=True)
class OpenGenome:
    name: str
    digest: str
    contigs: Contigs
    index: Index


@dataclass(frozen=True)
class _Known:
    digest: str
    contigs: Contigs
    file: IndexFile


class GenomeCache:
    """An unknown name is always looked up, so only a deletion has to advance the epoch."""

    def __init__(self, database: Database, directory: Directory, indexes: OpenIndexes) -> None:
        self._database = database
        self._directory = directory
        self._indexes = indexes
        self._epoch = directory.deletions
        # One pair, so that a thread never puts what it read in one epoch into the next.
        self._known: tuple[bytes, dict[tuple[str, str], _Known]] = b"", {}

    def invalidate(self) -> None:
        """Makes every process forget what it knows. Call it after the commit."""
        self._epoch.advance()
        self._indexes.drop_deleted()

    def peek(self, collection: str, name: str) -> OpenGenome | None:
        """The genome if it is at hand. This touches neither the catalogue nor the disk."""
        epoch, known = self._known
        entry = known.get((collection, name)) if epoch == self._epoch.read() else None
        if entry and (index := self._indexes.peek(entry.file)):
            return OpenGenome(name, entry.digest, entry.contigs, index)
        return None

    def get(self, collection: str, name: str) -> OpenGenome:
        epoch, known = self._known
        if epoch != (current := self._epoch.read()) or len(known) >= _MOST_KNOWN:
            known = {}
            self._known = current, known
            self._indexes.drop_deleted()
        entry = known.get((collection, name)) or self._look_up(collection, name)
        try:
            index = self._indexes.get(entry.file)
        except UnreadableIndexError:  # it may just have been deleted, which is a plain 404
            entry = self._look_up(collection, name)
            index = self._indexes.get(entry.file)
        known[collection, name] = entry
        return OpenGenome(name, entry.digest, entry.contigs, index)

    def _file(self, genome: Genome) -> IndexFile:
        indexes = self._directory.indexes
        plain = IndexFile(indexes / genome.reference.file, genome.reference.name)
        return IndexFile(indexes / genome.file, genome.name, plain) if genome.file else plain

    def _look_up(self, collection: str, name: str) -> _Known:
        with self._database.reading() as session:
            genome = genomes.get(session, collections.get(session, collection), name)
            rows = genomes.contigs(session, genome)
        contigs = Contigs([row.name for row in rows], [row.length for row in rows])
        return _Known(genome.digest, contigs, self._file(genome))
