"""Counting and locating patterns in many genomes.

The genomes that a merged index holds are searched together. Those that wait for a merge are
searched through their own indexes, and so is a pattern that is so frequent that this is quicker.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from kinseq.index import STEPS_PER_RESULT, Flags, Index, MergedIndex, Numbers
from kinseq.queries import search as one_genome
from kinseq.queries.hits import too_many
from kinseq.queries.patterns import Search, wanted_strand
from kinseq.queries.search import Occurrences
from kinseq.store.roster import Roster

UNLIMITED = 2**62
# The columns of a table of hits. A genome is its number in the roster.
PATTERN, GENOME, CONTIG, START, STRAND, MISMATCHES = range(6)

_FEWEST_MERGED = 3
_MOST_COUNTED_ROWS = 10_000
_MOST_CELLS = 1 << 20


class Selection:
    """Some of a roster's genomes."""

    def __init__(self, roster: Roster, chosen: Flags) -> None:
        self.roster = roster
        self.chosen = chosen

    def names(self) -> list[str]:
        return [self.roster.names[number] for number in np.flatnonzero(self.chosen).tolist()]

    def within(self, roster: Roster) -> "Selection":
        """The same genomes in a later roster, as far as they are still there."""
        names = set(self.names())
        return Selection(roster, np.array([name in names for name in roster.names], dtype=np.bool_))

    def parts(self) -> Iterator[tuple[MergedIndex | None, Numbers]]:
        """Each merged index with its members' genomes, -1 for one to leave out; then the others."""
        is_chosen = np.append(self.chosen, False)
        alone = self.chosen.copy()
        for group in self.roster.merged_groups:
            kept = is_chosen[group.members]
            if kept.sum() >= _FEWEST_MERGED and (merged := self.roster.open_merged(group)):
                alone[group.members[kept]] = False
                yield merged, np.where(kept, group.members, -1)
        yield None, np.flatnonzero(alone)


def _count_alone(roster: Roster, genomes: Numbers, search: Search) -> Iterator[Numbers]:
    for genome, opened in roster.open_each(genomes):
        counts = one_genome.count(opened.index, search)
        patterns = np.flatnonzero(counts)
        yield np.column_stack([patterns, np.full_like(patterns, genome), counts[patterns]])


def _batches(search: Search, wanted: int | None, size: int) -> Iterator[tuple[Numbers, int]]:
    """The numbers of some patterns, and the most rows that are worth locating for each."""
    # A genome's own index counts one strand by locating too, unless the pattern is one letter.
    is_quick_alone = (search.packed.lengths == 1) | (wanted is None)
    for kind, most_rows in ((is_quick_alone, _MOST_COUNTED_ROWS), (~is_quick_alone, UNLIMITED)):
        numbers = np.flatnonzero(kind)
        for first in range(0, len(numbers), size):
            yield numbers[first : first + size], most_rows


def _count_merged(
    roster: Roster, merged: MergedIndex, genomes: Numbers, search: Search, wanted: int | None
) -> Iterator[Numbers]:
    for numbers, most_rows in _batches(search, wanted, max(_MOST_CELLS // len(genomes), 1)):
        part = search.only(numbers)
        counts, skipped = merged.count(part.packed, part.tolerance, wanted, most_rows)
        patterns, members = np.nonzero(counts * (genomes >= 0))
        yield np.column_stack([numbers[patterns], genomes[members], counts[patterns, members]])
        if len(frequent := numbers[skipped]):
            for found in _count_alone(roster, genomes[genomes >= 0], search.only(frequent)):
                found[:, PATTERN] = frequent[found[:, PATTERN]]
                yield found


def count(selection: Selection, search: Search, max_hits: int) -> list[dict[str, int]]:
    """For each pattern, its hits in each genome that has any, in order of name."""
    roster, tables, size = selection.roster, [np.empty((0, 3), dtype=np.int64)], 0
    wanted = wanted_strand(roster.both_strands, search.strand)
    for merged, genomes in selection.parts():
        for table in (
            _count_merged(roster, merged, genomes, search, wanted)
            if merged
            else _count_alone(roster, genomes, search)
        ):
            tables.append(table)
            if (size := size + len(table)) > max_hits:
                raise too_many(max_hits)
    table = np.concatenate(tables)
    counts: list[dict[str, int]] = [{} for _ in search.patterns]
    for pattern, genome, hits in table[table[:, GENOME].argsort()].tolist():
        counts[pattern][roster.genomes[genome].name] = hits
    return counts


def tabulated(
    index: Index, genome: int, found: Occurrences, search: Search, wanted: int | None
) -> Iterator[Numbers]:
    """One genome's hits, as tables."""
    search.tolerance.spend(STEPS_PER_RESULT * found.total)
    for patterns, hits in found.located(index, wanted):
        yield np.column_stack([patterns, np.full_like(patterns, genome), hits])


def in_order(tables: Iterable[Numbers]) -> Numbers:
    table = np.concatenate([np.empty((0, 6), dtype=np.int64), *tables])
    return table[np.lexsort(table[:, STRAND::-1].T)]


def locate(selection: Selection, search: Search, most_rows: int) -> tuple[Numbers, Flags]:
    """A sorted table of hits, and the patterns that it leaves out for having too many rows."""
    roster, tables = selection.roster, []
    wanted = wanted_strand(roster.both_strands, search.strand)
    frequent = np.zeros(len(search.patterns), dtype=np.bool_)
    for merged, genomes in selection.parts():
        if merged:
            hits, skipped = merged.locate(search.packed, search.tolerance, wanted, most_rows)
            hits[:, GENOME] = genomes[hits[:, GENOME]]
            tables.append(hits[hits[:, GENOME] >= 0])
            frequent |= skipped
            continue
        for genome, opened in roster.open_each(genomes):
            found = one_genome.occurrences(opened.index, search)
            frequent |= found.sizes > most_rows
            tables += tabulated(opened.index, genome, found.only(~frequent), search, wanted)
    table = in_order(tables)
    return table[~frequent[table[:, PATTERN]]], frequent
