"""Find and locate in one genome."""

from typing import Annotated

from fastapi import Depends, Query, Response

from kinseq.api import hit_lists
from kinseq.api.access import needs
from kinseq.api.answers import large
from kinseq.api.routing import (
    GENOME,
    TheStore,
    TheVersion,
    Versions,
    check_batch,
    check_patterns,
    new_router,
)
from kinseq.api.schemas.base import Pasted
from kinseq.api.schemas.queries import (
    MISMATCHES,
    MOST_MISMATCHES,
    PATTERN,
    STRAND,
    Counts,
    FindBatch,
    Found,
    GenomeFindBatch,
    GenomeLocateBatch,
    HitList,
    HitLists,
)
from kinseq.api.threads import compute
from kinseq.choices import Strand
from kinseq.queries import hits
from kinseq.queries.patterns import Search
from kinseq.queries.search import count, occurrences
from kinseq.store.store import Store

router = new_router("Search")

QUICK_PATTERN = 1000


async def _sought(
    store: TheStore,
    pattern: Annotated[Pasted, Query(description=PATTERN, examples=["GAATTC"])],
    strand: Annotated[Strand, Query(description=STRAND)] = "both",
    mismatches: Annotated[
        int | None, Query(ge=0, le=MOST_MISMATCHES, description=MISMATCHES)
    ] = None,
) -> Search:
    check_patterns(store, [pattern])
    return Search([pattern], strand, mismatches, store.settings.max_work)


Sought = Annotated[Search, Depends(_sought)]


def batch_search(store: Store, batch: FindBatch) -> Search:
    check_batch(store, batch.patterns)
    check_patterns(store, batch.patterns)
    return Search(batch.patterns, batch.strand, batch.mismatches, store.settings.max_work)


@router.get(GENOME + "/find")
async def find(genome: TheVersion, search: Sought) -> Found:
    """Counts a pattern's hits, overlapping ones too."""
    is_its_rows = search.is_exact and search.strand == "both"

    def work() -> Found:
        start, end = genome.index.find(search.packed)[0].tolist() if search.is_exact else (0, 0)
        total = end - start if is_its_rows else count(genome.index, search).item()
        return Found(count=total, rows=(start, end) if end else None)

    return await compute(work, quick=is_its_rows and len(search.patterns[0]) <= QUICK_PATTERN)


@router.post(GENOME + "/find", response_model=Counts)
@needs("read")
def find_many(store: TheStore, versions: Versions, batch: GenomeFindBatch) -> Response:
    """Counts many patterns at once, which is many times faster."""
    return large({"counts": count(versions(batch.version).index, batch_search(store, batch))})


@router.get(GENOME + "/locate", response_model=HitList, responses=hit_lists.STREAMS)
def locate(genome: TheVersion, search: Sought, wanted: hit_lists.Hits) -> Response:
    """Lists a pattern's hits: by position if there are at most 100,000, else in index order."""
    return wanted.answer(genome, occurrences(genome.index, search), search)


@router.post(GENOME + "/locate", response_model=HitLists)
@needs("read")
def locate_many(store: TheStore, versions: Versions, batch: GenomeLocateBatch) -> Response:
    """Gives the first page of each pattern's hits."""
    genome, search = versions(batch.version), batch_search(store, batch)
    found = occurrences(genome.index, search)
    pages = hits.locate(genome.index, found, search, batch.limit, store.settings.max_hits)
    return large(
        {"results": [hit_lists.hit_list(genome, search, *each) for each in enumerate(pages)]}
    )
