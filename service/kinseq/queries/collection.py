"""A choice of a collection's genomes, and locating patterns in them."""

from collections.abc import Iterable, Iterator

import numpy as np

from kinseq.index import Collection, Flags, Integers, Numbers, Segment
from kinseq.queries.patterns import Search, wanted_strand
from kinseq.store.roster import Roster

UNLIMITED = 2**62
# The columns of a table of hits. A genome is its number in the roster.
PATTERN, GENOME, CONTIG, START, STRAND, MISMATCHES = range(6)

# Each holds up to three files open.
_MOST_HELD_SEGMENTS = 64


class Selection:
    """Some of a roster's genomes.

    It holds on to the segments that it has opened, so that a merge does not disturb its query.
    """

    def __init__(
        self, roster: Roster, chosen: Flags, held: dict[int, Segment] | None = None
    ) -> None:
        self.roster = roster
        self.chosen = chosen
        self._held = {} if held is None else held

    def names(self) -> list[str]:
        return [self.roster.names[number] for number in np.flatnonzero(self.chosen).tolist()]

    def within(self, roster: Roster) -> "Selection":
        """The same genomes in a later roster, as far as they are still there."""
        names = set(self.names())
        return Selection(roster, np.array([name in names for name in roster.names], dtype=np.bool_))

    def only(self, genomes: Integers) -> "Selection":
        """Returns a selection of these genomes, which shares the segments that this one holds."""
        chosen = np.zeros_like(self.chosen)
        chosen[genomes] = True
        return Selection(self.roster, chosen, self._held)

    def collections(self) -> Iterator[Collection]:
        """Opens the chosen genomes, those of one reference at a time."""
        is_chosen = np.append(self.chosen, False)
        for group in self.roster.groups:
            parts = []
            for stored, genomes in group.segments:
                if not (kept := is_chosen[genomes]).any():
                    continue
                segment = self._held.get(stored.id) or self.roster.open_segment(stored)
                if len(self._held) < _MOST_HELD_SEGMENTS:
                    self._held[stored.id] = segment
                parts.append((segment, np.where(kept, genomes, -1)))
            if parts:
                yield Collection(parts)


def in_order(tables: Iterable[Numbers]) -> Numbers:
    table = np.concatenate([np.empty((0, 6), dtype=np.int64), *tables])
    return table[np.lexsort(table[:, STRAND::-1].T)]


def locate(selection: Selection, search: Search, most_rows: int) -> tuple[Numbers, Flags]:
    """A sorted table of hits, and the patterns that it leaves out for having too many rows."""
    wanted, tables = wanted_strand(selection.roster.both_strands, search.strand), []
    frequent = np.zeros(len(search.patterns), dtype=np.bool_)
    for collection in selection.collections():
        hits, skipped = collection.locate(search.packed, search.tolerance, wanted, most_rows)
        tables.append(hits)
        frequent |= skipped
    table = in_order(tables)
    return table[~frequent[table[:, PATTERN]]], frequent
