"""Listing the hits in many genomes, by the page or whole. They come in order of genome name."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from kinseq.index import Numbers
from kinseq.queries import collection, collection_counts, hits
from kinseq.queries.collection import CONTIG, GENOME, PATTERN, Selection
from kinseq.queries.hits import NamedHit
from kinseq.queries.patterns import Search
from kinseq.queries.rendering import Rendered
from kinseq.queries.search import occurrences
from kinseq.store.roster import Roster


@dataclass(frozen=True)
class Resume:
    """Where a page starts. It holds a name, so other genomes may come and go between pages."""

    genome: str = ""
    passed: int = 0


@dataclass(frozen=True)
class Page:
    count: int
    hits: Rendered
    resume: Resume | None


def _most_rows(selection: Selection) -> int:
    """With more, a page is quicker from the few genomes that are on it."""
    return max(hits.MOST_SORTED // max(int(selection.chosen.sum()), 1), 256)


def _named(roster: Roster, genome: int, found: Numbers, search: Search) -> list[NamedHit]:
    member, length = roster.genomes[genome], len(search.patterns[0])
    named = hits.named_hits(
        member.contigs, found, length, with_mismatches=search.mismatches is not None
    )
    return [{"genome": member.name, **hit} for hit in named]


def _named_table(roster: Roster, search: Search, table: Numbers) -> list[NamedHit]:
    starts = np.flatnonzero(np.diff(table[:, GENOME], prepend=-1)).tolist()
    return [
        hit
        for start, end in pairwise([*starts, len(table)])
        for hit in _named(roster, table[start, GENOME], table[start:end, CONTIG:], search)
    ]


def _rendered(roster: Roster, search: Search, *tables: Numbers) -> Rendered:
    table = np.concatenate([np.empty((0, 6), dtype=np.int64), *tables])
    return Rendered(table, partial(_named_table, roster, search))


def _of_genome(genome: int, found: Numbers) -> Numbers:
    return np.column_stack([np.broadcast_to([0, genome], (len(found), CONTIG)), found])


def _page_of_table(
    roster: Roster, table: Numbers, search: Search, limit: int, resume: Resume
) -> Page:
    genomes, number = table[:, GENOME], bisect_left(roster.names, resume.genome)
    start, end_of_genome = np.searchsorted(genomes, [number, number + 1]).tolist()
    if resume.genome in roster.numbers:
        start = min(start + resume.passed, end_of_genome)
    end, following = start + limit, None
    if end < len(table):
        passed = end - int(np.searchsorted(genomes, genomes[end]))
        following = Resume(roster.names[genomes[end]], passed)
    return Page(len(table), _rendered(roster, search, table[start:end]), following)


def _in_runs(counts: Mapping[int, int], search: Search, most_hits: int) -> Iterator[list[int]]:
    """Cuts genomes into runs of about so many hits. A crowded genome is a run by itself."""
    run, hits_in_run = list[int](), 0
    for genome, count in counts.items():
        if _is_crowded(count, search):
            yield from [run, [genome]] if run else [[genome]]
            run, hits_in_run = [], 0
            continue
        run.append(genome)
        if (hits_in_run := hits_in_run + count) >= most_hits:
            yield run
            run, hits_in_run = [], 0
    if run:
        yield run


def _is_crowded(count: int, search: Search) -> bool:
    """Whether a genome's hits may come in the order of its own index, which is then needed."""
    return count * (1 if search.strand == "both" else 2) > hits.MOST_SORTED


def _page_of_crowded(
    roster: Roster, genome: int, search: Search, limit: int, resume: hits.Resume
) -> tuple[Numbers, Resume | None]:
    opened = roster.open_own_index(genome)
    found = occurrences(opened.index, search)
    [page] = hits.locate(opened.index, found, search, limit, limit, resume)
    following = Resume(opened.name, page.resume.passed) if page.resume else None
    return _of_genome(genome, page.hits), following


def _page_of_genomes(selection: Selection, search: Search, limit: int, resume: Resume) -> Page:
    roster, tables, room, following = selection.roster, [], limit, None
    counts = collection_counts.of_one_pattern(selection, search)
    first = bisect_left(roster.names, resume.genome)
    remaining = {genome: count for genome, count in counts.items() if genome >= first}
    for run in _in_runs(remaining, search, limit + resume.passed + 1):
        passed = resume.passed if roster.names[run[0]] == resume.genome else 0
        if _is_crowded(counts[run[0]], search):
            start = hits.Resume(passed, counts[run[0]])
            table, following = _page_of_crowded(roster, run[0], search, room, start)
        else:
            whole, _ = collection.locate(selection.only(run), search, collection.UNLIMITED)
            page = _page_of_table(roster, whole, search, room, Resume(roster.names[run[0]], passed))
            table, following = page.hits.table, page.resume
        tables.append(table)
        room -= len(table)
        if following:
            break
    return Page(sum(counts.values()), _rendered(roster, search, *tables), following)


def pages(
    selection: Selection, search: Search, limit: int, max_hits: int, resume: Resume
) -> list[Page]:
    """A page of at most `limit` hits for each pattern, and at most `max_hits` in all."""
    table, frequent = collection.locate(selection, search, _most_rows(selection))
    bounds = np.searchsorted(table[:, PATTERN], np.arange(len(frequent) + 1)).tolist()
    made, returned, limit = [], 0, min(limit, max_hits + 1)
    for number, (start, end) in enumerate(pairwise(bounds)):
        one = search.only([number])
        if frequent[number]:
            made.append(_page_of_genomes(selection, one, limit, resume))
        else:
            made.append(_page_of_table(selection.roster, table[start:end], one, limit, resume))
        if (returned := returned + len(made[-1].hits)) > max_hits:
            raise hits.too_many(max_hits)
    return made


def _run_by_run(
    selection: Selection, search: Search, counts: Mapping[int, int]
) -> Iterator[Rendered]:
    roster = selection.roster
    for run in _in_runs(counts, search, hits.MOST_SORTED):
        search.tolerance.renew()  # a stream has no limit on its length
        if not _is_crowded(counts[run[0]], search):
            table, _ = collection.locate(selection.only(run), search, collection.UNLIMITED)
            yield _rendered(roster, search, table)
            continue
        index = roster.open_own_index(run[0]).index
        for found in hits.all_hits(index, occurrences(index, search), search):
            yield _rendered(roster, search, _of_genome(run[0], found))


def all_hits(selection: Selection, search: Search) -> Iterator[Rendered]:
    """Every hit of one pattern, in chunks. Bad input is refused before the first."""
    table, frequent = collection.locate(selection, search, _most_rows(selection))
    if frequent[0]:
        return _run_by_run(selection, search, collection_counts.of_one_pattern(selection, search))
    return iter([_rendered(selection.roster, search, table)])
