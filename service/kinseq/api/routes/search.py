"""Find and locate in one genome."""

from typing import Annotated

from fastapi import Query, Response

from kinseq.api import hit_lists
from kinseq.api.routing import (
    GENOME,
    Pattern,
    TheGenome,
    TheStore,
    check_batch,
    compute,
    new_router,
)
from kinseq.api.schemas.base import Json
from kinseq.api.schemas.queries import (
    STRAND,
    Counts,
    FindBatch,
    Found,
    HitLists,
    LocateBatch,
    Strand,
)
from kinseq.queries import search

router = new_router("Search")

_QUICK_PATTERN = 1000
_Strand = Annotated[Strand, Query(description=STRAND)]


@router.get(GENOME + "/find")
async def find(genome: TheGenome, pattern: Pattern, strand: _Strand = "both") -> Found:
    """Counts a pattern's hits, overlapping ones too."""

    def work() -> Found:
        start, end = search.find(genome.index, [pattern])[0].tolist()
        count = (
            end - start if strand == "both" else search.count(genome.index, [pattern], strand)[0]
        )
        return Found(count=count, rows=(start, end) if end else None)

    return await compute(work, quick=strand == "both" and len(pattern) <= _QUICK_PATTERN)


@router.post(GENOME + "/find")
def find_many(store: TheStore, genome: TheGenome, batch: FindBatch) -> Counts:
    """Counts many patterns at once, which is many times faster."""
    check_batch(store, batch.patterns)
    return Counts(counts=search.count(genome.index, batch.patterns, batch.strand).tolist())


@router.get(GENOME + "/locate", **hit_lists.ROUTE)
def locate(
    genome: TheGenome, pattern: Pattern, wanted: hit_lists.Hits, strand: _Strand = "both"
) -> Json | Response:
    """Lists a pattern's hits: by position if there are at most 100,000, else in index order."""
    found = search.occurrences(genome.index, [pattern])
    return wanted.answer(genome, [pattern.upper(), strand], found, strand)


@router.post(GENOME + "/locate", response_model=HitLists)
def locate_many(store: TheStore, genome: TheGenome, batch: LocateBatch) -> Json:
    """Gives the first page of each pattern's hits."""
    check_batch(store, batch.patterns)
    found, strand = search.occurrences(genome.index, batch.patterns), batch.strand
    pages = search.locate(genome.index, found, strand, batch.limit, store.settings.max_hits)
    return {
        "results": [
            hit_lists.hit_list(genome, [pattern.upper(), strand], page)
            for pattern, page in zip(batch.patterns, pages, strict=True)
        ]
    }
