"""Find and locate in one genome."""

from typing import Annotated, Literal

from fastapi import Query, Response
from fastapi.responses import StreamingResponse

from kinseq.api import paging
from kinseq.api.routing import GENOME, TheGenome, TheStore, check_batch, compute, new_router
from kinseq.api.schemas.base import DEFAULT_LIMIT, Json
from kinseq.api.schemas.queries import (
    STRAND,
    Counts,
    FindBatch,
    Found,
    Hit,
    HitList,
    HitLists,
    LocateBatch,
    Strand,
)
from kinseq.errors import BadInputError
from kinseq.formats.hits import MEDIA_TYPES, HitFormat, write_hits
from kinseq.queries import search
from kinseq.store.genome_cache import OpenGenome

router = new_router("Search")

_QUICK_PATTERN = 1000
_Pattern = Annotated[
    str, Query(description="A, C, G, T and U, in either case.", examples=["GAATTC"])
]
_Strand = Annotated[Strand, Query(description=STRAND)]
_Limit = Annotated[int | None, Query(ge=0, description="The most hits; 1,000 unless given.")]
_Format = Annotated[
    Literal["json", HitFormat],
    Query(alias="format", description="Any but `json` streams all the hits, without pages."),
]


@router.get(GENOME + "/find")
async def find(genome: TheGenome, pattern: _Pattern, strand: _Strand = "both") -> Found:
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


def _scope(genome: OpenGenome, pattern: str, strand: Strand) -> list[str]:
    return [genome.digest, pattern.upper(), strand]


def _hit_list(genome: OpenGenome, pattern: str, strand: Strand, page: search.Page) -> Json:
    resume = page.resume
    return {
        "count": page.count,
        "hits": search.named_hits(genome, page.hits, len(pattern)),
        "next": resume
        and paging.encode(_scope(genome, pattern, strand), resume.passed, resume.count),
    }


def _stream(genome: OpenGenome, pattern: str, strand: Strand, form: HitFormat) -> Response:
    found = search.all_hits(genome.index, pattern, strand)
    chunks = (search.named_hits(genome, hits, len(pattern)) for hits in found)
    return StreamingResponse(
        write_hits(list(Hit.model_fields), chunks, form),
        headers={"X-Content-Type-Options": "nosniff"},
        media_type=MEDIA_TYPES[form],
    )


@router.get(
    GENOME + "/locate",
    response_model=HitList,
    responses={200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}},
)
def locate(
    store: TheStore,
    genome: TheGenome,
    pattern: _Pattern,
    strand: _Strand = "both",
    limit: _Limit = None,
    cursor: paging.Cursor = None,
    form: _Format = "json",
) -> Json | Response:
    """Lists a pattern's hits: by position if there are at most 100,000, else in index order."""
    if form != "json":
        if limit is not None or cursor:
            detail = f"format={form} streams every hit, so leave out `limit` and `cursor`."
            raise BadInputError("bad-request", detail)
        return _stream(genome, pattern, strand, form)
    resume = None
    if cursor:
        resume = search.Resume(*paging.decode(_scope(genome, pattern, strand), cursor, int, int))
    limit = DEFAULT_LIMIT if limit is None else limit
    [page] = search.locate(genome.index, [pattern], strand, limit, store.settings.max_hits, resume)
    return _hit_list(genome, pattern, strand, page)


@router.post(GENOME + "/locate", response_model=HitLists)
def locate_many(store: TheStore, genome: TheGenome, batch: LocateBatch) -> Json:
    """Gives the first page of each pattern's hits."""
    check_batch(store, batch.patterns)
    patterns, strand = batch.patterns, batch.strand
    pages = search.locate(genome.index, patterns, strand, batch.limit, store.settings.max_hits)
    pairs = zip(patterns, pages, strict=True)
    return {"results": [_hit_list(genome, pattern, strand, page) for pattern, page in pairs]}
