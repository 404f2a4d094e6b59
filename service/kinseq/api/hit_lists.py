"""Hit lists as pages or as streams, for every route that has one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Response
from fastapi.responses import StreamingResponse

from kinseq.api import paging
from kinseq.api.routing import TheStore
from kinseq.api.schemas.base import DEFAULT_LIMIT, Json
from kinseq.api.schemas.queries import Hit, HitList, Strand
from kinseq.errors import BadInputError
from kinseq.formats.hits import MEDIA_TYPES, HitFormat, write_hits
from kinseq.queries import search
from kinseq.store.genome_cache import OpenGenome

ROUTE: dict[str, Any] = {
    "response_model": HitList,
    "responses": {200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}},
}


def hit_list(genome: OpenGenome, scope: Sequence[object], page: search.Page) -> Json:
    resume = page.resume
    return {
        "count": page.count,
        "hits": search.named_hits(genome, page.hits, page.length),
        "next": resume and paging.encode([genome.digest, *scope], resume.passed, resume.count),
    }


@dataclass(frozen=True)
class HitsWanted:
    """The page or the stream that a request asks for."""

    max_hits: int
    limit: int
    cursor: str | None = None
    stream: HitFormat | None = None

    def page(
        self, genome: OpenGenome, scope: Sequence[object], found: search.Occurrences, strand: Strand
    ) -> Json:
        resume = None
        if self.cursor:
            resume = search.Resume(*paging.decode([genome.digest, *scope], self.cursor, int, int))
        [page] = search.locate(genome.index, found, strand, self.limit, self.max_hits, resume)
        return hit_list(genome, scope, page)

    def answer(
        self, genome: OpenGenome, scope: Sequence[object], found: search.Occurrences, strand: Strand
    ) -> Json | Response:
        if not self.stream:
            return self.page(genome, scope, found, strand)
        located = search.all_hits(genome.index, found, strand)
        chunks = (search.named_hits(genome, hits, found.lengths.item()) for hits in located)
        return StreamingResponse(
            write_hits(list(Hit.model_fields), chunks, self.stream),
            headers={"X-Content-Type-Options": "nosniff"},
            media_type=MEDIA_TYPES[self.stream],
        )


async def _wanted(
    store: TheStore,
    limit: Annotated[
        int | None, Query(ge=0, description="The most hits; 1,000 unless given.")
    ] = None,
    cursor: paging.Cursor = None,
    form: Annotated[
        Literal["json", HitFormat],
        Query(alias="format", description="Any but `json` streams all the hits, without pages."),
    ] = "json",
) -> HitsWanted:
    if form != "json" and (limit is not None or cursor):
        detail = f"format={form} streams every hit, so leave out `limit` and `cursor`."
        raise BadInputError("bad-request", detail)
    limit = DEFAULT_LIMIT if limit is None else limit
    return HitsWanted(store.settings.max_hits, limit, cursor, None if form == "json" else form)


Hits = Annotated[HitsWanted, Depends(_wanted)]
