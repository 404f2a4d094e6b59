"""Listing the hits in one genome, by the page or whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinseq.errors import TooLargeError, past_limit
from kinseq.index import STEPS_PER_ROW, Numbers, Searchable
from kinseq.queries.patterns import Search, wanted_strand
from kinseq.queries.search import CHUNK, Occurrences, count_rows
from kinseq.store.genome_cache import Contigs

NamedHit = dict[str, str | int]

# Sorting a pattern's hits means locating them all for every page. With more than this, they come
# in the order of their rows instead, where a page costs only its own hits.
MOST_SORTED = 100_000
_NO_HITS = np.empty((0, 4), dtype=np.int64)


@dataclass(frozen=True)
class Resume:
    """Where a page ended: after so many sorted hits, or so many rows."""

    passed: int
    count: int


@dataclass(frozen=True)
class Page:
    count: int
    length: int
    hits: Numbers
    resume: Resume | None


def too_many(max_hits: int) -> TooLargeError:
    return past_limit("The number of results in one answer", "max_hits", max_hits)


def sorted_hits(index: Searchable, found: Occurrences, wanted: int | None) -> Iterator[Numbers]:
    """Each pattern's hits by contig, start and strand. Patterns are located together, in groups."""
    cuts = np.flatnonzero(np.diff(np.cumsum(found.sizes) // CHUNK)) + 1
    for first, end in pairwise([0, *cuts.tolist(), len(found.lengths)]):
        chunks = list(found.between(first, end).located(index, wanted))
        owners = np.concatenate([_NO_HITS[:, 0], *(owners for owners, _ in chunks)])
        hits = np.concatenate([_NO_HITS, *(hits for _, hits in chunks)])
        hits = hits[np.lexsort((hits[:, 2], hits[:, 1], hits[:, 0], owners))]
        bounds = np.searchsorted(owners, np.arange(end - first + 1)).tolist()
        yield from (hits[start:stop] for start, stop in pairwise(bounds))


def _sorted_page(hits: Numbers, length: int, limit: int, resume: Resume | None) -> Page:
    passed = resume.passed if resume else 0
    more = passed + limit < len(hits)
    page = hits[passed : passed + limit].copy()
    return Page(len(hits), length, page, Resume(passed + limit, len(hits)) if more else None)


def _page_of_rows(
    index: Searchable, one: Occurrences, wanted: int | None, limit: int, resume: Resume
) -> Page:
    # One hit more than the page holds shows whether there is another page, and where it starts.
    serials, found, passed = [_NO_HITS[:, 0]], [_NO_HITS], resume.passed
    while passed < one.total and sum(map(len, found)) <= limit:
        _, hits = one.locate(index, passed, passed + max(limit + 1, 1024))
        kept = np.arange(len(hits)) if wanted is None else np.flatnonzero(hits[:, 2] == wanted)
        serials.append(passed + kept)
        found.append(hits[kept])
        passed += len(hits)
    beyond = np.concatenate(serials)[limit:]
    following = Resume(int(beyond[0]), resume.count) if len(beyond) else None
    return Page(resume.count, one.lengths.item(), np.concatenate(found)[:limit], following)


def locate(
    index: Searchable,
    found: Occurrences,
    search: Search,
    limit: int,
    max_hits: int,
    resume: Resume | None = None,
) -> list[Page]:
    """A page of at most `limit` hits for each pattern, and at most `max_hits` in all."""
    wanted = wanted_strand(index.info.both_strands, search.strand)
    sortable = found.sizes <= MOST_SORTED
    search.tolerance.spend(STEPS_PER_ROW * int(found.sizes[sortable].sum()))
    pages, returned, limit = [], 0, min(limit, max_hits + 1)
    for number, hits in enumerate(sorted_hits(index, found.only(sortable), wanted)):
        if sortable[number]:
            pages.append(_sorted_page(hits, int(found.lengths[number]), limit, resume))
        else:
            one = found.between(number, number + 1)
            start = resume or Resume(0, count_rows(index, one, wanted, search).item())
            pages.append(_page_of_rows(index, one, wanted, limit, start))
        if (returned := returned + len(pages[-1].hits)) > max_hits:
            raise too_many(max_hits)
    return pages


def all_hits(index: Searchable, one: Occurrences, search: Search) -> Iterator[Numbers]:
    """Every hit, in chunks and in the order of the pages. Bad input is refused before the first."""
    wanted = wanted_strand(index.info.both_strands, search.strand)
    if one.total <= MOST_SORTED:
        return sorted_hits(index, one, wanted)
    return (hits for _, hits in one.located(index, wanted))


def named_hits(
    contigs: Contigs, hits: Numbers, length: int, *, with_mismatches: bool = False
) -> list[NamedHit]:
    names = contigs.names
    named: list[NamedHit] = [
        {"contig": names[contig], "start": start, "end": start + length, "strand": "+-"[strand]}
        for contig, start, strand, _ in hits.tolist()
    ]
    if with_mismatches:
        for hit, mismatches in zip(named, hits[:, 3].tolist(), strict=True):
            hit["mismatches"] = mismatches
    return named
