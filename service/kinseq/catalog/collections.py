"""Queries on collections."""

from dataclasses import dataclass

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from kinseq.catalog.models import Collection, Genome, Reference, Strands
from kinseq.errors import NotFoundError, unknown


@dataclass(frozen=True)
class Summary:
    name: str
    description: str
    strands: Strands
    k: int
    genomes: int
    bases: int
    index_bytes: int


def find(session: Session, name: str) -> Collection | None:
    return session.scalar(select(Collection).where(Collection.name == name))


def get(session: Session, name: str) -> Collection:
    if found := find(session, name):
        return found
    raise unknown("collection", name, session.scalars(select(Collection.name)))


def lock(session: Session, collection_id: int) -> Collection:
    """Makes other writers of the collection wait for this transaction."""
    if found := session.get(Collection, collection_id, with_for_update=True):
        return found
    raise NotFoundError("no-such-collection", "The collection was deleted in the meantime.")


def page(session: Session, after: str, limit: int) -> list[Collection]:
    query = select(Collection).where(Collection.name > after).order_by(Collection.name)
    return list(session.scalars(query.limit(limit)))


def summarise(session: Session, collection: Collection) -> Summary:
    genomes, bases, history_bytes, relative_bytes = session.execute(
        select(
            func.count(),
            func.sum(Genome.length),
            func.sum(Genome.history_bytes),
            func.sum(Genome.index_bytes + Genome.graph_bytes).filter(Genome.file.is_not(None)),
        ).where(Genome.collection_id == collection.id)
    ).one()
    plain_bytes = session.scalar(
        select(
            func.sum(Reference.index_bytes + Reference.merged_bytes + Reference.graph_bytes)
        ).where(Reference.collection_id == collection.id)
    )
    return Summary(
        collection.name,
        collection.description,
        collection.strands,
        collection.k,
        genomes,
        int(bases or 0),
        sum(int(each or 0) for each in (history_bytes, relative_bytes, plain_bytes))
        + collection.graph_bytes,
    )


def remove(session: Session, collection: Collection) -> list[str]:
    """Returns the index files that are no longer needed."""
    merged = select(Reference.merged_file).where(Reference.collection_id == collection.id)
    histories = select(Genome.history_file).where(Genome.collection_id == collection.id)
    files = [collection.graph_file, *session.scalars(merged), *session.scalars(histories)]
    for table in (Genome, Reference):
        within = table.collection_id == collection.id
        for column in (table.file, table.graph_file):
            files += session.scalars(select(column).where(within))
        session.execute(delete(table).where(within))
    session.delete(collection)
    return [file for file in files if file]
