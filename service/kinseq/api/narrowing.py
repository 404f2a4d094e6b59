"""The `genomes` and `where` of every route on a whole collection."""

from typing import Annotated

from fastapi import Depends, Query

from kinseq.api.routing import Where
from kinseq.api.schemas.collection import GENOMES, Narrowed
from kinseq.queries import filters
from kinseq.queries.collection import Selection
from kinseq.store.roster import Roster


async def _narrowed(
    genomes: Annotated[list[str], Query(description=GENOMES + " Commas separate several.")] = [],
    where: Where = [],
) -> Narrowed:
    names = [name.strip() for each in genomes for name in each.split(",")]
    return Narrowed(genomes=names or None, where=where)


Narrowing = Annotated[Narrowed, Depends(_narrowed)]


def select(roster: Roster, narrowed: Narrowed) -> Selection:
    where = [narrowed.where] if isinstance(narrowed.where, str) else narrowed.where
    return filters.select(roster, narrowed.genomes, where)
