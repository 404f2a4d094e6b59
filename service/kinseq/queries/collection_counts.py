"""Counting patterns in many genomes: in all of them together, or in each.

A segment counts a pattern by locating its rows in the dictionary. One that has very many rows is
set aside, and counted in whichever way is then the quickest.
"""

from collections.abc import Iterator

import numpy as np

from kinseq.index import FORWARD, REVERSE, Collection, Numbers, Tolerance, in_parts
from kinseq.letters import STANDING_FOR, normalised
from kinseq.queries import search as one_genome
from kinseq.queries.collection import GENOME, PATTERN, UNLIMITED, Selection
from kinseq.queries.hits import too_many
from kinseq.queries.patterns import Search, wanted_strand
from kinseq.store.roster import Roster

# The last column of a table of counts, after its pattern and its genome.
_HITS = 2
_MOST_ROWS = 10_000
# A batch is counted in slices of at most so many patterns times genomes, to bound its tables.
_MOST_CELLS = 1 << 20


def _tolerance(search: Search, wanted: int | None) -> Tolerance:
    """Exact patterns cost in proportion to their number, so each part of them has the limit."""
    is_plain = search.is_exact and wanted is None
    return search.tolerance.for_each_part() if is_plain else search.tolerance


def _table(pattern: int | Numbers, genome: int | Numbers, hits: Numbers) -> Numbers:
    table = np.column_stack(np.broadcast_arrays(pattern, genome, hits))
    return table[hits > 0]


def _of_letter(collection: Collection, letter: str, wanted: int | None) -> Numbers:
    """Returns each genome's hits of one letter, from the composition that its record has."""
    is_meant = np.array([normalised(letter) in STANDING_FOR[base] for base in "ACGT"])
    weights = np.zeros(4, dtype=np.int64)
    if wanted != REVERSE:
        weights += is_meant
    if wanted != FORWARD and collection.reference.info.both_strands:
        weights += is_meant[::-1]
    return collection.forward_bases() @ weights


def _count_frequent(
    roster: Roster, collection: Collection, search: Search, numbers: Numbers, wanted: int | None
) -> Iterator[Numbers]:
    """Yields tables of counts for the patterns of these numbers, which have very many rows."""
    is_letter = search.packed.lengths[numbers] == 1
    for number in numbers[is_letter].tolist():
        hits = _of_letter(collection, search.patterns[number], wanted)
        yield _table(number, collection.genomes, hits)
    if not len(longer := numbers[~is_letter]):
        return
    genomes = collection.genomes.tolist()
    if wanted is None and all(roster.stored(genome).has_own_index for genome in genomes):
        some = search.only(longer)
        for genome in genomes:
            yield _table(
                longer, genome, one_genome.count(roster.open_own_index(genome).index, some)
            )
        return

    def count_one(part: slice) -> Numbers:
        tables = []
        for number in longer[part].tolist():
            one = search.only([number])
            tolerance = one.tolerance.for_each_part() if wanted is None else one.tolerance
            table, _ = collection.counts(one.packed, tolerance, wanted, UNLIMITED)
            table[:, PATTERN] = number
            tables.append(table)
        return np.concatenate(tables)

    yield from in_parts(len(longer), 1, count_one)


def totals(selection: Selection, search: Search) -> Numbers:
    """Returns a row for each pattern: its hits, and how many genomes have one."""
    roster, found = selection.roster, np.zeros((len(search.patterns), 2), dtype=np.int64)
    wanted = wanted_strand(roster.both_strands, search.strand)
    for collection in selection.collections():
        own, skipped = collection.totals(
            search.packed, _tolerance(search, wanted), wanted, _MOST_ROWS
        )
        found += own
        for table in _count_frequent(roster, collection, search, np.flatnonzero(skipped), wanted):
            np.add.at(found[:, 0], table[:, PATTERN], table[:, _HITS])
            np.add.at(found[:, 1], table[:, PATTERN], 1)
    return found


def _tables(selection: Selection, search: Search) -> Iterator[Numbers]:
    roster = selection.roster
    wanted = wanted_strand(roster.both_strands, search.strand)
    for collection in selection.collections():
        size = max(_MOST_CELLS // len(collection.genomes), 1)
        for first in range(0, len(search.patterns), size):
            some = search.only(np.arange(first, min(first + size, len(search.patterns))))
            tolerance = _tolerance(some, wanted)
            table, skipped = collection.counts(some.packed, tolerance, wanted, _MOST_ROWS)
            table[:, PATTERN] += first
            yield table
            frequent = first + np.flatnonzero(skipped)
            yield from _count_frequent(roster, collection, search, frequent, wanted)


def _in_order_of_genome(selection: Selection, search: Search, max_hits: int) -> list[list[int]]:
    tables, size = [np.empty((0, 3), dtype=np.int64)], 0
    for table in _tables(selection, search):
        tables.append(table)
        if (size := size + len(table)) > max_hits:
            raise too_many(max_hits)
    whole = np.concatenate(tables)
    return list(whole[whole[:, GENOME].argsort()].tolist())


def by_genome(selection: Selection, search: Search, max_hits: int) -> list[dict[str, int]]:
    """Returns each pattern's hits in each genome that has any, in order of name."""
    counts: list[dict[str, int]] = [{} for _ in range(len(search.patterns))]
    for pattern, genome, hits in _in_order_of_genome(selection, search, max_hits):
        counts[pattern][selection.roster.names[genome]] = hits
    return counts


def of_one_pattern(selection: Selection, search: Search) -> dict[int, int]:
    """Returns the hits in each genome that has any, by its number and in order."""
    return {genome: hits for _, genome, hits in _in_order_of_genome(selection, search, UNLIMITED)}
