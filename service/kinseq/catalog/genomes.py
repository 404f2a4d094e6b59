"""Queries on genomes, their contigs and their references."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from sqlalchemy import exists, func, insert, select
from sqlalchemy.orm import Session, undefer

from kinseq.catalog.models import Collection, Contig, Genome, Reference
from kinseq.errors import quoted, unknown

_NAMES_PER_QUERY = 500  # databases limit the number of parameters


@dataclass(frozen=True)
class ReferenceUse:
    id: int
    name: str
    dependants: int
    index_bytes: int
    hidden: bool


def named(session: Session, collection_id: int, names: Iterable[str]) -> dict[str, Genome]:
    """Those of the genomes that exist."""
    found: dict[str, Genome] = {}
    remaining = iter(names)
    while some := list(islice(remaining, _NAMES_PER_QUERY)):
        query = select(Genome).where(Genome.collection_id == collection_id, Genome.name.in_(some))
        found |= {genome.name: genome for genome in session.scalars(query)}
    return found


def get(session: Session, collection: Collection, name: str) -> Genome:
    if found := named(session, collection.id, [name]):
        return found[name]
    names = session.scalars(select(Genome.name).where(Genome.collection_id == collection.id))
    raise unknown("genome", name, names, f"collection {quoted(collection.name)}")


def page(session: Session, collection: Collection, after: str, limit: int) -> list[Genome]:
    query = select(Genome).where(Genome.collection_id == collection.id, Genome.name > after)
    return list(session.scalars(query.order_by(Genome.name).limit(limit)))


def count(session: Session) -> int:
    return session.scalar(select(func.count()).select_from(Genome)) or 0


def contigs(
    session: Session, genome: Genome, after: int = -1, limit: int | None = None
) -> list[Contig]:
    query = select(Contig).where(Contig.genome_id == genome.id, Contig.number > after)
    return list(session.scalars(query.order_by(Contig.number).limit(limit)))


def add(session: Session, genome: Genome, its_contigs: Sequence[Mapping[str, Any]]) -> None:
    session.add(genome)
    session.flush()
    session.execute(
        insert(Contig),
        [{"genome_id": genome.id, "number": n, **contig} for n, contig in enumerate(its_contigs)],
    )


def remove(session: Session, genome: Genome) -> list[str]:
    """Returns the index files that are no longer needed."""
    files = [genome.file] if genome.file else []
    session.delete(genome)
    session.flush()
    if not session.scalar(select(exists().where(Genome.reference_id == genome.reference_id))):
        files.append(genome.reference.file)
        session.delete(genome.reference)
    return files


_IS_VISIBLE = exists().where(Genome.reference_id == Reference.id, Genome.file.is_(None))


def visible_references(session: Session, collection_id: int) -> list[Reference]:
    """The plain indexes whose own genomes are still there, with their sketches."""
    query = select(Reference).where(Reference.collection_id == collection_id, _IS_VISIBLE)
    return list(session.scalars(query.options(undefer(Reference.sketch)).order_by(Reference.id)))


def references_in_use(
    session: Session, collection: Collection, after: int, limit: int
) -> list[ReferenceUse]:
    dependants = func.count(Genome.file)
    query = (
        select(
            Reference.id,
            Reference.name,
            dependants,
            Reference.index_bytes,
            dependants == func.count(),
        )
        .join(Genome, Genome.reference_id == Reference.id)
        .where(Reference.collection_id == collection.id, Reference.id > after)
        .group_by(Reference.id)
        .having(dependants > 0)
    )
    rows = session.execute(query.order_by(Reference.id).limit(limit))
    return [ReferenceUse(*row) for row in rows]
