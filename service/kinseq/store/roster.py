"""What a search of a whole collection needs of the catalogue, kept in memory until that changes."""

import logging
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from kinseq.catalog import changes, collections, genomes, graphs, packed_contigs, segments
from kinseq.catalog.database import Database
from kinseq.index import Graph, Index, Numbers, Segment
from kinseq.store.damage import diagnosed
from kinseq.store.derived import DerivedIndexes
from kinseq.store.disk import Directory
from kinseq.store.genome_cache import Contigs, OpenGenome
from kinseq.store.index_files import UnreadableIndexError
from kinseq.store.stored import StoredGenome, StoredReference, StoredSegment

_MOST_ROSTERS = 64
# The columns of the roster's table, which has a row for each genome. No colour is -1.
_SEGMENT, _MEMBER, _COLOUR = range(3)
_log = logging.getLogger(__name__)


class Member:
    """One genome of a roster, whose contigs are decoded only when they are first needed."""

    __slots__ = "_contigs", "metadata", "name", "row"

    def __init__(self, row: Any) -> None:
        self.row = row
        self.name: str = row.name
        self.metadata: Mapping[str, Any] = row.annotations
        self._contigs: Contigs | None = None

    @property
    def contigs(self) -> Contigs:
        """The names and lengths of its contigs."""
        # Threads that race here each decode the same layout, so no lock is needed.
        if not self._contigs:
            self._contigs = Contigs(*packed_contigs.names_and_lengths(self.row.contig_layout))
        return self._contigs


@dataclass(frozen=True)
class Group:
    """A reference, and each of its segments with its members' numbers in the roster.

    A member that has been deleted or updated has the number -1.
    """

    reference: StoredReference
    segments: list[tuple[StoredSegment, Numbers]]

    @property
    def genomes(self) -> Numbers:
        return np.concatenate([numbers[numbers >= 0] for _, numbers in self.segments])


@dataclass(frozen=True)
class GraphFile:
    """A graph, and the reference's graph if it is relative to that."""

    path: Path
    reference: "GraphFile | None" = None


class _Numbers(Mapping[str, int]):
    """Each name's place in a sorted list, without the cost of making a dictionary."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    def __getitem__(self, name: str) -> int:
        number = bisect_left(self._names, name)
        if number == len(self._names) or self._names[number] != name:
            raise KeyError(name)
        return number

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Roster:
    """A collection's genomes at one moment, numbered in order of name.

    It is made from an older one by reading only the genomes that have changed since. If a file
    that it names has been replaced by the time that it is opened, the search has to start again.
    """

    def __init__(self, source: "Rosters", name: str, older: "Roster | None") -> None:
        self._source = source
        self.name = name
        with source.database.reading() as session:
            collection = collections.get(session, name)
            changed = None
            if older and older._collection_id == collection.id:
                changed = changes.since(session, collection, older._revision)
            rows = genomes.brief(session, collection.id, changed)
            by_reference = segments.by_reference(session, collection.id)
        self._collection_id: int = collection.id
        self._revision: int = collection.revision
        self.both_strands = collection.strands == "both"
        self.k, self.unitigs = collection.k, collection.unitigs
        self._colour_count = collection.colours
        self.graph = self._graph_file(collection.graph_file)
        self._reference_graphs = {each.id: each.graph_file for each in by_reference}

        self.genomes: list[Member] = []
        self.names: list[str] = []
        self._table: Numbers = np.empty((0, 3), dtype=np.int64)
        if older and changed is not None:
            self._take_unchanged(older, changed)
        self._insert(sorted(rows, key=lambda row: row.name))
        self.numbers: Mapping[str, int] = _Numbers(self.names)
        self._segments: dict[int, StoredSegment] = {}
        for reference, its_segments in by_reference.items():
            stored = StoredReference.of(reference, source.directory.indexes)
            self._segments |= {each.id: StoredSegment.of(each, stored) for each in its_segments}
        self.groups = self._grouped()
        self._stored: dict[int, StoredGenome] = {}

    def _take_unchanged(self, older: "Roster", changed: Set[str]) -> None:
        gone = sorted(older.numbers[name] for name in changed if name in older.numbers)
        self.genomes, self.names = older.genomes.copy(), older.names.copy()
        for number in reversed(gone):
            del self.genomes[number], self.names[number]
        self._table = np.delete(older._table, gone, axis=0)

    def _insert(self, rows: Sequence[Any]) -> None:
        """Adds genomes, which come in order of name."""
        places = [bisect_left(self.names, row.name) for row in rows]
        for inserted, (place, row) in enumerate(zip(places, rows, strict=True)):
            self.genomes.insert(place + inserted, Member(row))
            self.names.insert(place + inserted, row.name)
        if rows:
            columns = [
                (row.segment_id, row.member, -1 if row.colour is None else row.colour)
                for row in rows
            ]
            self._table = np.insert(self._table, places, columns, axis=0)

    def _grouped(self) -> list[Group]:
        # All the segments' members lie in one array, which is filled in a single step.
        ids = sorted(self._segments)
        starts = np.cumsum([0, *(self._segments[key].members for key in ids)])
        numbers = np.full(starts[-1], -1)
        first_members = starts[np.searchsorted(ids, self._table[:, _SEGMENT])]
        numbers[first_members + self._table[:, _MEMBER]] = np.arange(len(self._table))
        groups: dict[int, Group] = {}
        for key, start in zip(ids, starts.tolist(), strict=False):
            segment = self._segments[key]
            group = groups.setdefault(segment.reference.id, Group(segment.reference, []))
            group.segments.append((segment, numbers[start : start + segment.members]))
        return list(groups.values())

    @cached_property
    def fields(self) -> list[str]:
        return sorted({field for each in self.genomes for field in each.metadata})

    @cached_property
    def colours(self) -> Numbers:
        """The genome of each colour of the union graph, or -1 if it is deleted."""
        numbers = np.full(self._colour_count, -1)
        coloured = np.flatnonzero(self._table[:, _COLOUR] >= 0)
        numbers[self._table[coloured, _COLOUR]] = coloured
        return numbers

    def stored(self, number: int) -> StoredGenome:
        if number not in self._stored:  # it keeps its paths, which are slow to make
            row = self.genomes[number].row
            self._stored[number] = StoredGenome.within(row, self._segments[row.segment_id])
        return self._stored[number]

    @contextmanager
    def _opening(self) -> Iterator[DerivedIndexes]:
        try:
            yield self._source.derived
        except UnreadableIndexError as error:
            raise diagnosed(self._source.database, error) from None

    def open_segment(self, segment: StoredSegment) -> Segment:
        with self._opening() as derived:
            return derived.segment(segment)

    def open_reference(self, group: Group) -> Index:
        """Returns a group's reference, which finds and locates but may have no suffix tree."""
        with self._opening() as derived:
            return derived.records.reference(group.reference)

    def open_letters(self, number: int) -> OpenGenome:
        """Returns a genome whose index has its letters and its parse, but perhaps no rows."""
        with self._opening() as derived:
            return self._opened(number, derived.records.letters(self.stored(number)))

    def open_own_index(self, number: int) -> OpenGenome:
        """Returns a genome with its full index, which may first have to be derived."""
        with self._opening() as derived:
            return self._opened(number, derived.own_index(self.stored(number)))

    def _opened(self, number: int, index: Index) -> OpenGenome:
        member = self.genomes[number]
        return OpenGenome(member.name, member.row.version, member.row.digest, member.contigs, index)

    def _graph_file(self, file: str | None, reference: GraphFile | None = None) -> GraphFile | None:
        return GraphFile(self._source.directory.indexes / file, reference) if file else None

    def own_graph(self, number: int) -> GraphFile | None:
        """Returns the graph of a genome that the union graph lacks, if it has one yet."""
        row = self.genomes[number].row
        reference_id = self._segments[row.segment_id].reference.id
        plain = self._graph_file(self._reference_graphs[reference_id])
        return plain if row.is_plain else self._graph_file(row.graph_file, plain)

    def open_graph(self, file: GraphFile) -> Graph | None:
        """A graph holds nothing of its own, so one that is damaged is dropped, to be made again."""
        plain = None
        if file.reference and not (plain := self.open_graph(file.reference)):
            return None
        try:
            return self._source.derived.files.get(
                file.path, lambda image: Graph(image, plain), plain
            )
        except UnreadableIndexError as error:
            with self._source.database.writing() as session:
                collection = collections.by_id(session, self._collection_id)
                if dropped := graphs.drop(session, collection, file.path.name):
                    _log.warning("The graph %s was dropped: %s.", error.file, error.cause)
                    changes.record(session, collection, None)
                    self._source.directory.changes.advance()
            self._source.directory.remove_indexes(dropped)
            return None


class Rosters:
    """Writers advance the directory's `changes` within their transaction.

    A reader that sees a new token waits for the writer, so it never reads before the commit.
    """

    def __init__(self, database: Database, directory: Directory, derived: DerivedIndexes) -> None:
        self.database = database
        self.directory = directory
        self.derived = derived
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
        self.derived.files.drop_deleted()
        return roster, True
