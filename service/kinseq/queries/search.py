"""Counting and locating exact patterns in one genome."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from kinseq.errors import BadInputError, ConflictError, past_limit, quoted
from kinseq.index import FORWARD, REVERSE, Index, IndexFaultError, Numbers, Patterns
from kinseq.store.genome_cache import OpenGenome

Strand = Literal["both", "forward", "reverse"]
NamedHit = dict[str, str | int]

# Sorting a pattern's hits means locating them all for every page. With more than this, they come
# in the order of their rows instead, where a page costs only its own hits.
MOST_SORTED = 100_000
_CHUNK = 1 << 18
_NO_BASE = re.compile("[^ACGTUacgtu]")
_NO_HITS = np.empty((0, 3), dtype=np.int64)


@dataclass(frozen=True)
class Resume:
    """Where a page ended: after so many sorted hits, or so many rows."""

    passed: int
    count: int


@dataclass(frozen=True)
class Occurrences:
    """For each of some strings, its range of rows and its length."""

    ranges: Numbers
    lengths: Numbers

    def __getitem__(self, chosen: Any) -> "Occurrences":
        return Occurrences(self.ranges[chosen], self.lengths[chosen])

    @property
    def sizes(self) -> Numbers:
        return self.ranges[:, 1] - self.ranges[:, 0]


@dataclass(frozen=True)
class Page:
    count: int
    length: int
    hits: Numbers  # of contig, start and strand
    resume: Resume | None


def refuse_patterns(patterns: Sequence[str]) -> None:
    """Raises for the first pattern that is empty or holds anything but bases."""
    for number, pattern in enumerate(patterns):
        subject = "The pattern" if len(patterns) == 1 else f"patterns[{number}]"
        if not pattern:
            raise BadInputError("bad-pattern", f"{subject} is empty. Give at least one base.")
        if stray := _NO_BASE.search(pattern):
            raise BadInputError(
                "bad-pattern",
                f"{subject} has {quoted(stray[0])} at position {stray.start():,}. Use only A, C, "
                "G, T and U, in either case.",
            )


def find(index: Index, patterns: Sequence[str]) -> Numbers:
    """The rows of each pattern, on every indexed strand."""
    try:
        return index.find(Patterns.of(patterns))
    except IndexFaultError:
        refuse_patterns(patterns)
        raise


def wanted_strand(index: Index, strand: Strand) -> int | None:
    """The strand that hits must be filtered for, if any."""
    if index.info.both_strands:
        return {"forward": FORWARD, "reverse": REVERSE}.get(strand)
    if strand == "reverse":
        raise needs_both_strands("Searching the reverse strand")
    return None


def needs_both_strands(operation: str) -> ConflictError:
    return ConflictError(
        "forward-only",
        f"{operation} needs both strands, and this collection indexes only the forward one. "
        "Store the genome in a collection with strands=both.",
    )


def occurrences(index: Index, patterns: Sequence[str]) -> Occurrences:
    lengths = np.fromiter(map(len, patterns), dtype=np.int64, count=len(patterns))
    return Occurrences(find(index, patterns), lengths)


def _located(
    index: Index, found: Occurrences, wanted: int | None
) -> Iterator[tuple[Numbers, Numbers]]:
    """The hits of many ranges in chunks of bounded size, each with the number of its range."""
    ends = np.cumsum(found.sizes)
    total = int(ends[-1]) if len(ends) else 0
    for first in range(0, total, _CHUNK):
        serial = np.arange(first, min(first + _CHUNK, total))
        owners = np.searchsorted(ends, serial, side="right")
        rows = found.ranges[owners, 1] - (ends[owners] - serial)
        hits = index.locate(rows, found.lengths[owners])
        kept = slice(None) if wanted is None else hits[:, 2] == wanted
        yield owners[kept], hits[kept]


def _count_rows(index: Index, found: Occurrences, wanted: int | None) -> Numbers:
    if wanted is None:
        return found.sizes
    counts = np.zeros(len(found.ranges), dtype=np.int64)
    for owners, _ in _located(index, found, wanted):
        counts += np.bincount(owners, minlength=len(counts))
    return counts


def count(index: Index, patterns: Sequence[str], strand: Strand) -> Numbers:
    """The index does not tell strands apart, so counting one of two locates every hit."""
    wanted = wanted_strand(index, strand)
    if wanted is not None:
        return _count_rows(index, occurrences(index, patterns), wanted)
    try:
        return index.count(Patterns.of(patterns))
    except IndexFaultError:
        refuse_patterns(patterns)
        raise


def sorted_hits(index: Index, found: Occurrences, wanted: int | None) -> Iterator[Numbers]:
    """Each range's hits by contig, start and strand. Ranges are located together, in groups."""
    groups = np.cumsum(found.sizes) // _CHUNK
    for members in np.split(np.arange(len(groups)), np.flatnonzero(np.diff(groups)) + 1):
        chunks = list(_located(index, found[members], wanted))
        owners = np.concatenate([_NO_HITS[:, 0], *(owners for owners, _ in chunks)])
        hits = np.concatenate([_NO_HITS, *(hits for _, hits in chunks)])
        hits = hits[np.lexsort((hits[:, 2], hits[:, 1], hits[:, 0], owners))]
        bounds = np.searchsorted(owners, np.arange(len(members) + 1)).tolist()
        yield from (hits[start:end] for start, end in pairwise(bounds))


def _sorted_page(hits: Numbers, length: int, limit: int, resume: Resume | None) -> Page:
    passed = resume.passed if resume else 0
    more = passed + limit < len(hits)
    page = hits[passed : passed + limit].copy()
    return Page(len(hits), length, page, Resume(passed + limit, len(hits)) if more else None)


def _page_of_rows(
    index: Index, one: Occurrences, wanted: int | None, limit: int, resume: Resume | None
) -> Page:
    (start, end), length = one.ranges[0].tolist(), one.lengths.item()
    resume = resume or Resume(0, _count_rows(index, one, wanted).item())
    # One hit more than the page holds shows whether there is another page, and where it starts.
    found_rows, found_hits, row = [_NO_HITS[:, 0]], [_NO_HITS], start + resume.passed
    while row < end and sum(map(len, found_rows)) <= limit:
        some = np.arange(row, min(row + max(limit + 1, 1024), end))
        hits = index.locate(some, length)
        kept = slice(None) if wanted is None else hits[:, 2] == wanted
        found_rows.append(some[kept])
        found_hits.append(hits[kept])
        row += len(some)
    beyond = np.concatenate(found_rows)[limit:]
    following = Resume(int(beyond[0]) - start, resume.count) if len(beyond) else None
    return Page(resume.count, length, np.concatenate(found_hits)[:limit], following)


def locate(
    index: Index,
    found: Occurrences,
    strand: Strand,
    limit: int,
    max_hits: int,
    resume: Resume | None = None,
) -> list[Page]:
    """A page of at most `limit` hits for each string, and at most `max_hits` in all."""
    wanted = wanted_strand(index, strand)
    sortable = found.sizes <= MOST_SORTED
    in_order = sorted_hits(index, found[sortable], wanted)
    pages, returned = [], 0
    limit = min(limit, max_hits + 1)
    for number, length in enumerate(found.lengths.tolist()):
        if sortable[number]:
            pages.append(_sorted_page(next(in_order), length, limit, resume))
        else:
            pages.append(_page_of_rows(index, found[[number]], wanted, limit, resume))
        returned += len(pages[-1].hits)
        if returned > max_hits:
            raise past_limit("The number of hits in one answer", "max_hits", max_hits)
    return pages


def all_hits(index: Index, one: Occurrences, strand: Strand) -> Iterator[Numbers]:
    """Every hit, in chunks and in the order of the pages. Bad input is refused before the first."""
    wanted = wanted_strand(index, strand)
    if one.sizes.item() <= MOST_SORTED:
        return sorted_hits(index, one, wanted)
    return (hits for _, hits in _located(index, one, wanted))


def named_hits(genome: OpenGenome, hits: Numbers, length: int) -> list[NamedHit]:
    names = genome.contigs.names
    return [
        {"contig": names[contig], "start": start, "end": start + length, "strand": "+-"[strand]}
        for contig, start, strand in hits.tolist()
    ]
