"""Finding and counting patterns in one genome."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kinseq.index import REVERSE, STEPS_PER_ROW, Flags, Numbers, Rows, Searchable
from kinseq.queries.patterns import Search, wanted_strand

CHUNK = 1 << 18


@dataclass(frozen=True)
class Occurrences:
    """The rows at which some patterns occur."""

    lengths: Numbers
    ranges: Numbers  # of pattern, start, end and mismatches, in order

    @classmethod
    def exact(cls, rows: Numbers, lengths: Numbers) -> Self:
        """One range of rows for each pattern."""
        ranges: Numbers = np.zeros((len(rows), 4), dtype=np.int64)
        ranges[:, 0], ranges[:, 1:3] = np.arange(len(rows)), rows
        return cls(lengths, ranges)

    @classmethod
    def of_label(cls, index: Searchable, rows: Rows, length: int) -> Self:
        """Of a node's first `length` bases. An empty label stands for every single base."""
        return cls.exact(np.maximum([rows], index.info.first_base_row), np.array([max(length, 1)]))

    def only(self, chosen: Flags) -> "Occurrences":
        """The patterns keep their numbers."""
        return Occurrences(self.lengths, self.ranges[chosen[self.ranges[:, 0]]])

    def between(self, first: int, end: int) -> "Occurrences":
        """Some consecutive patterns, numbered from 0."""
        ranges = self.ranges[slice(*np.searchsorted(self._owners, [first, end]))]
        return Occurrences(self.lengths[first:end], ranges - np.array([first, 0, 0, 0]))

    @cached_property
    def _owners(self) -> Numbers:
        return np.ascontiguousarray(self.ranges[:, 0])

    @cached_property
    def _ends(self) -> Numbers:
        return np.cumsum(self.ranges[:, 2] - self.ranges[:, 1])

    @property
    def total(self) -> int:
        return int(self._ends[-1]) if len(self.ranges) else 0

    @cached_property
    def sizes(self) -> Numbers:
        sizes = np.zeros(len(self.lengths), dtype=np.int64)
        np.add.at(sizes, self._owners, self.ranges[:, 2] - self.ranges[:, 1])
        return sizes

    def locate(self, index: Searchable, first: int, end: int) -> tuple[Numbers, Numbers]:
        """For a stretch of all the rows, the patterns and the hits.

        A hit is a contig, a start, a strand and its mismatches.
        """
        serial = np.arange(first, min(end, self.total))
        numbers = np.searchsorted(self._ends, serial, side="right")
        owners, _, ends, mismatches = self.ranges[numbers].T
        places = index.locate(ends - (self._ends[numbers] - serial), self.lengths[owners])
        return owners, np.column_stack([places, mismatches])

    def located(self, index: Searchable, wanted: int | None) -> Iterator[tuple[Numbers, Numbers]]:
        """The same for all the rows, in chunks of bounded size, on one strand or on any."""
        for first in range(0, self.total, CHUNK):
            owners, hits = self.locate(index, first, first + CHUNK)
            kept = slice(None) if wanted is None else hits[:, 2] == wanted
            yield owners[kept], hits[kept]


def occurrences(index: Searchable, search: Search) -> Occurrences:
    """On every indexed strand."""
    if search.is_exact:
        return Occurrences.exact(index.find(search.packed), search.packed.lengths)
    return Occurrences(search.packed.lengths, index.find_inexact(search.packed, search.tolerance))


def count_rows(
    index: Searchable, found: Occurrences, wanted: int | None, search: Search
) -> Numbers:
    """The index does not tell strands apart, so counting one of two locates every hit."""
    if wanted is None:
        return found.sizes
    counts = np.zeros(len(found.lengths), dtype=np.int64)
    # A single base needs no locating, since each strand's composition is known.
    single = found.ranges[found.lengths[found.ranges[:, 0]] == 1]
    if len(single):
        composition = np.array(index.info.forward_bases)
        firsts = index.info.first_base_row + np.cumsum(composition + composition[::-1])
        bases = np.searchsorted(firsts, single[:, 1], side="right")
        np.add.at(counts, single[:, 0], composition[3 - bases if wanted == REVERSE else bases])
    longer = found.only(found.lengths > 1)
    search.tolerance.spend(STEPS_PER_ROW * longer.total)
    for owners, _ in longer.located(index, wanted):
        counts += np.bincount(owners, minlength=len(counts))
    return counts


def count(index: Searchable, search: Search) -> Numbers:
    wanted = wanted_strand(index.info.both_strands, search.strand)
    if search.is_exact and wanted is None:
        return index.count(search.packed)
    return count_rows(index, occurrences(index, search), wanted, search)
