"""What a search of a whole collection needs of the catalogue, kept in memory until that changes."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinseq.catalog import collections, genomes, graphs, merges, packed_contigs, versions
from kinseq.catalog.database import Database
from kinseq.errors import KinseqError
from kinseq.index import Graph, Index, Integers, MergedIndex, Numbers
from kinseq.store.disk import Directory
from kinseq.store.genome_cache import Contigs, OpenGenome
from kinseq.store.index_files import IndexFile, OpenIndexes, UnreadableIndexError

_MOST_ROSTERS = 64
_log = logging.getLogger(__name__)


class OutdatedError(KinseqError):
    status = 503

    def __init__(self) -> None:
        super().__init__(
            "collection-changing", "A genome was updated during the search. Try again."
        )


@dataclass(slots=True)
class Member:
    """One genome of a roster, whose contigs are decoded only when they are first needed."""

    name: str
    version: int
    digest: str
    stored_contigs: bytes | Contigs  # the catalogue's layout, until `contigs` decodes it
    metadata: Mapping[str, Any]
    file: IndexFile
    graph: IndexFile | None  # its own

    @property
    def contigs(self) -> Contigs:
        """The names and lengths of its contigs."""
        # Threads that race here each decode the same layout, so no lock is needed.
        stored = self.stored_contigs
        if isinstance(stored, bytes):
            stored = Contigs(*packed_contigs.names_and_lengths(stored))
            self.stored_contigs = stored
        return stored


@dataclass(frozen=True)
class Group:
    """The genomes of one reference, by their numbers in the roster."""

    reference: IndexFile
    genomes: list[int]
    merged: IndexFile | None
    members: Numbers  # the genome of each member of the merged index, or -1 if it is deleted


class Roster:
    """A collection's genomes at one moment, numbered in order of name.

    One that has been deleted since is left out when it is opened. One that has been updated
    cannot be, so the search has to start again.
    """

    def __init__(self, source: "Rosters", name: str, older: "Roster | None") -> None:
        self._source = source
        self.name = name
        self.genomes: list[Member] = []
        folder = source.directory.indexes
        known = older._by_file if older else {}
        with source.database.reading() as session:
            collection = collections.get(session, name)
            references = merges.references(session, collection.id)
            rows = sorted(genomes.brief(session, collection.id), key=lambda row: row.name)
            files = {row.id: row.file or references[row.reference_id].file for row in rows}
            layouts = genomes.contig_layouts(session, (n for n in files if files[n] not in known))
        self.both_strands = collection.strands == "both"
        self.k, self.unitigs = collection.k, collection.unitigs
        self._collection_id = collection.id
        self._versions = {row.id: row.version for row in rows}

        def located(
            file: str | None, name: str, plain: IndexFile | None = None
        ) -> IndexFile | None:
            return IndexFile(folder / file, name, plain) if file else None

        self.graph = located(collection.graph_file, name)
        self.colours = np.full(collection.colours, -1)  # each one's genome, or -1 if it is deleted
        plain_graphs = {
            key: located(each.graph_file, each.name) for key, each in references.items()
        }
        groups = {}
        for key, each in references.items():
            plain = IndexFile(folder / each.file, each.name)
            merged = located(each.merged_file, each.name, plain)
            groups[key] = Group(plain, [], merged, np.full(each.merged_members, -1))
        for number, row in enumerate(rows):
            group = groups[row.reference_id]
            group.genomes.append(number)
            if row.member is not None:
                group.members[row.member] = number
            if row.colour is not None:
                self.colours[row.colour] = number
            plain_graph, same = plain_graphs[row.reference_id], known.get(files[row.id])
            if row.file:
                file = (
                    same.file if same else IndexFile(folder / row.file, row.name, group.reference)
                )
                graph = located(row.graph_file, row.name, plain_graph)
            else:
                file, graph = group.reference, plain_graph
            own = same.stored_contigs if same else layouts[row.id]
            self.genomes.append(
                Member(row.name, row.version, row.digest, own, row.annotations, file, graph)
            )
        self._by_file: dict[str, Member] = dict(zip(files.values(), self.genomes, strict=True))
        self.groups = list(groups.values())
        self.merged_groups = [group for group in self.groups if group.merged]
        self.names = [each.name for each in self.genomes]
        self.numbers = {name: number for number, name in enumerate(self.names)}

    @cached_property
    def fields(self) -> list[str]:
        return sorted({field for each in self.genomes for field in each.metadata})

    def _open(self, file: IndexFile) -> Index | None:
        try:
            return self._source.indexes.get(file)
        except UnreadableIndexError:
            with self._source.database.reading() as session:
                if genomes.is_listed(session, file.path.name):
                    raise
                newest = versions.newest(session, self._collection_id)
            if any(newest.get(key, version) != version for key, version in self._versions.items()):
                raise OutdatedError from None
            return None

    def open_each(self, numbers: Integers) -> Iterator[tuple[int, OpenGenome]]:
        for number in np.asarray(numbers, dtype=np.int64).tolist():
            member = self.genomes[number]
            if index := self._open(member.file):
                yield (
                    number,
                    OpenGenome(member.name, member.version, member.digest, member.contigs, index),
                )

    def open_reference(self, group: Group) -> Index | None:
        return self._open(group.reference)

    def open_merged(self, group: Group) -> MergedIndex | None:
        """It holds nothing of its own, so one that is damaged is dropped, to be made again."""
        if not group.merged or not (reference := self.open_reference(group)):
            return None
        try:
            return self._source.indexes.get_merged(group.merged, reference)
        except UnreadableIndexError as error:
            with self._source.database.writing() as session:
                if merges.drop(session, group.merged.path.name):
                    _log.warning("A merged index was dropped. %s", error)
                    self._source.directory.changes.advance()
            self._source.directory.remove_indexes([group.merged.path.name])
            return None

    def open_graph(self, file: IndexFile) -> Graph | None:
        """Likewise."""
        plain = None
        if file.reference and not (plain := self.open_graph(file.reference)):
            return None
        try:
            return self._source.indexes.get_graph(file, plain)
        except UnreadableIndexError as error:
            with self._source.database.writing() as session:
                collection = collections.by_id(session, self._collection_id)
                if dropped := graphs.drop(session, collection, file.path.name):
                    _log.warning("A graph was dropped. %s", error)
                    self._source.directory.changes.advance()
            self._source.directory.remove_indexes(dropped)
            return None


class Rosters:
    """Writers advance the directory's `changes` within their transaction.

    A reader that sees a new token waits for the writer, so it never reads before the commit.
    """

    def __init__(self, database: Database, directory: Directory, indexes: OpenIndexes) -> None:
        self.database = database
        self.directory = directory
        self.indexes = indexes
        self._known: dict[str, tuple[bytes, Roster]] = {}

    def get(self, name: str) -> tuple[Roster, bool]:
        """Also says whether it was read just now."""
        token, known = self.directory.changes.read(), self._known.get(name)
        if known and known[0] == token:
            return known[1], False
        self.database.await_writer()
        roster = Roster(self, name, known[1] if known else None)
        if len(self._known) >= _MOST_ROSTERS:
            self._known = {}
        self._known[name] = token, roster
        self.indexes.drop_deleted()
        return roster, True
