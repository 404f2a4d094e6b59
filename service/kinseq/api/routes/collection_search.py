"""Find, count, locate, maximal matches and in-silico PCR in a whole collection."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from fastapi import Response

from kinseq.api import hit_lists, paging, tables
from kinseq.api.access import needs
from kinseq.api.answers import large, large_results
from kinseq.api.narrowing import Narrowing, select
from kinseq.api.routes.search import Sought, batch_search
from kinseq.api.routing import (
    COLLECTION,
    CollectionName,
    TheStore,
    check_batch,
    check_patterns,
    new_router,
    one_of,
)
from kinseq.api.schemas.base import Json
from kinseq.api.schemas.collection import (
    CollectionFindBatch,
    CollectionLocateBatch,
    GenomeCountLists,
    GenomeCounts,
    GenomeHitList,
    GenomeHitLists,
    PcrQuery,
    PcrResult,
    Totals,
)
from kinseq.api.schemas.matching import (
    CollectionMatches,
    CollectionMatchLists,
    CollectionMatchQuery,
)
from kinseq.errors import BadInputError
from kinseq.formats.primers import PrimerPair
from kinseq.index import Numbers
from kinseq.queries import collection_counts, collection_hits, collection_matches
from kinseq.queries.collection import Selection
from kinseq.queries.collection_hits import Page, Resume
from kinseq.queries.patterns import Search
from kinseq.queries.pcr import Pcr
from kinseq.store.store import Store

router = new_router("Collection search")


def _counts(store: Store, selection: Selection, search: Search) -> list[Json]:
    counts = collection_counts.by_genome(selection, search, store.settings.max_hits)
    return [{"count": sum(each.values()), "genomes": each} for each in counts]


def _hit_list(collection: str, search: Search, number: int, page: Page) -> Json:
    scope = [collection, *hit_lists.scope(search, number)]
    following = page.resume and paging.encode(scope, *astuple(page.resume))
    return {"count": page.count, "hits": page.hits, "next": following}


@router.get(COLLECTION + "/find", response_model=GenomeCounts)
def find_across(
    store: TheStore, collection: CollectionName, search: Sought, narrowed: Narrowing
) -> Json:
    """Counts a pattern's hits in each genome."""
    return _counts(store, select(store.roster(collection), narrowed), search)[0]


@router.post(COLLECTION + "/find", response_model=GenomeCountLists)
@needs("read")
def find_many_across(
    store: TheStore, collection: CollectionName, batch: CollectionFindBatch
) -> Response:
    """Counts many patterns' hits in each genome."""
    selection = select(store.roster(collection), batch)
    return large({"results": _counts(store, selection, batch_search(store, batch))})


def _totals_by_column(patterns: Sequence[str], totals: Numbers) -> Iterator[list[Sequence[object]]]:
    for start in range(0, len(totals), tables.ROWS_AT_ONCE):
        rows = slice(start, start + tables.ROWS_AT_ONCE)
        yield [patterns[rows], *totals[rows].T.tolist()]


@router.post(COLLECTION + "/count", response_model=Totals, responses=tables.RESPONSES)
@needs("read")
def count_totals(
    store: TheStore,
    collection: CollectionName,
    batch: CollectionFindBatch,
    form: tables.Format = "json",
) -> Response:
    """Counts many patterns' hits in all the genomes together, and the genomes that have one."""
    selection = select(store.roster(collection), batch)
    totals = collection_counts.totals(selection, batch_search(store, batch))
    if form == "tsv":
        header = "pattern", "count", "genome_count"
        return tables.table(header, _totals_by_column(batch.patterns, totals))
    return large({"counts": totals[:, 0], "genome_counts": totals[:, 1]})


def _query_names(names: list[str] | None, count: int, form: str) -> Sequence[str | int]:
    if names is None:
        return range(count)
    if form != "tsv":
        raise BadInputError("bad-request", "`names` label a table's rows, so give format=tsv.")
    if len(names) != count:
        detail = f"`names` has {len(names):,} entries, and there are {count:,} sequences."
        raise BadInputError("bad-request", detail)
    return names


@router.post(
    COLLECTION + "/mems",
    response_model=CollectionMatches | CollectionMatchLists,
    responses=tables.RESPONSES,
)
@needs("read")
def mems_across(
    store: TheStore,
    collection: CollectionName,
    query: CollectionMatchQuery,
    form: tables.Format = "json",
) -> Response:
    """The parts of a sequence that occur in some genome, and in none when extended either way."""
    one_of(sequence=query.sequence, sequences=query.sequences)
    sequences = [query.sequence or ""] if query.sequences is None else query.sequences
    check_batch(store, sequences)
    names = _query_names(query.names, len(sequences), form)
    found = collection_matches.maximal_matches(
        select(store.roster(collection), query),
        sequences,
        query.min_length,
        query.max_hits,
        store.settings.max_work,
        store.settings.max_hits,
    )
    if form == "tsv":
        header, slices = found.as_table(names, tables.ROWS_AT_ONCE, with_hits=query.max_hits > 0)
        return tables.table(header, slices)
    results = found.by_query()
    return large(next(results)[0]) if query.sequences is None else large_results(results)


@router.get(COLLECTION + "/locate", response_model=GenomeHitList, responses=hit_lists.STREAMS)
def locate_across(
    store: TheStore,
    collection: CollectionName,
    search: Sought,
    narrowed: Narrowing,
    wanted: hit_lists.Hits,
) -> Response:
    """Lists a pattern's hits, in order of genome name."""
    selection, resume = select(store.roster(collection), narrowed), Resume()
    if wanted.stream:
        located = collection_hits.all_hits(selection, search)
        return hit_lists.streamed(located, ["genome", *hit_lists.columns(search)], wanted.stream)
    if wanted.cursor:
        scope = [collection, *hit_lists.scope(search, 0)]
        resume = Resume(*paging.decode(scope, wanted.cursor, str, int))
    [page] = collection_hits.pages(selection, search, wanted.limit, wanted.max_hits, resume)
    return large(_hit_list(collection, search, 0, page))


@router.post(COLLECTION + "/locate", response_model=GenomeHitLists)
@needs("read")
def locate_many_across(
    store: TheStore, collection: CollectionName, batch: CollectionLocateBatch
) -> Response:
    """Gives the first page of each pattern's hits."""
    selection, search = select(store.roster(collection), batch), batch_search(store, batch)
    pages = collection_hits.pages(selection, search, batch.limit, store.settings.max_hits, Resume())
    return large({"results": [_hit_list(collection, search, *each) for each in enumerate(pages)]})


@router.post(COLLECTION + "/amplicons", response_model=PcrResult)
@needs("read")
def amplicons(store: TheStore, collection: CollectionName, query: PcrQuery) -> Response:
    """Every amplicon of every primer pair, and each pair's outcome in each genome."""
    check_batch(store, query.primers)
    check_patterns(store, (each for pair in query.primers for each in (pair.forward, pair.reverse)))
    pairs = [PrimerPair(each.name, each.forward, each.reverse) for each in query.primers]
    limits = store.settings.max_work, store.settings.max_hits
    pcr = Pcr(pairs, query.mismatches, query.exact_3prime, query.max_length, *limits)
    return large(pcr.run(select(store.roster(collection), query)))
