"""Queries on genomes, their contigs and their references."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import exists, func, insert, select
from sqlalchemy.orm import Session, undefer

from kinseq.catalog.models import Collection, Contig, Genome, Reference, Version
from kinseq.errors import quoted, unknown
from kinseq.formats.digests import arrays_of, collection_digest, level_one

_Value = TypeVar("_Value")
_VALUES_PER_QUERY = 500  # databases limit the number of parameters
_VERSIONED = "digest", "length", "contig_count", "seqcol"

Entry = tuple[Genome, Sequence[Mapping[str, Any]]]
"""A genome with its contigs."""


@dataclass(frozen=True)
class ReferenceUse:
    id: int
    name: str
    version: int
    dependants: int
    index_bytes: int
    merged_bytes: int
    unmerged: int
    hidden: bool


def _in_batches(values: Iterable[_Value]) -> Iterator[list[_Value]]:
    remaining = iter(values)
    while some := list(islice(remaining, _VALUES_PER_QUERY)):
        yield some


def named(session: Session, collection_id: int, names: Iterable[str]) -> dict[str, Genome]:
    """Those of the genomes that exist."""
    found: dict[str, Genome] = {}
    for some in _in_batches(names):
        query = select(Genome).where(Genome.collection_id == collection_id, Genome.name.in_(some))
        found |= {genome.name: genome for genome in session.scalars(query)}
    return found


def brief(session: Session, collection_id: int) -> Sequence[Any]:
    """Some columns of every genome, which is much quicker than loading them whole."""
    columns = Genome.id, Genome.name, Genome.digest, Genome.annotations, Genome.reference_id
    query = select(
        *columns, Genome.version, Genome.file, Genome.member, Genome.colour, Genome.graph_file
    )
    return session.execute(query.where(Genome.collection_id == collection_id)).all()


def brief_contigs(session: Session, ids: Iterable[int]) -> dict[int, tuple[list[str], list[int]]]:
    """The names and lengths of each genome's contigs."""
    found: dict[int, tuple[list[str], list[int]]] = defaultdict(lambda: ([], []))
    query = (
        select(Contig.genome_id, Contig.name, Contig.length)
        .join(Genome, (Genome.id == Contig.genome_id) & (Genome.version == Contig.version))
        .order_by(Contig.number)
    )
    for some in _in_batches(ids):
        for key, name, length in session.execute(query.where(Genome.id.in_(some))):
            found[key][0].append(name)
            found[key][1].append(length)
    return found


def is_listed(session: Session, file: str) -> bool:
    """Whether an index file should still be there."""
    return any(
        session.scalar(select(exists().where(each.file == file))) for each in (Genome, Reference)
    )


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
    session: Session,
    genome: Genome,
    version: int | None = None,
    after: int = -1,
    limit: int | None = None,
) -> list[Contig]:
    """Those of the newest version, unless another is given."""
    query = select(Contig).filter_by(genome_id=genome.id, version=version or genome.version)
    query = query.where(Contig.number > after).order_by(Contig.number)
    return list(session.scalars(query.limit(limit)))


def add_all(session: Session, entries: Sequence[Entry], **version: Any) -> None:
    """Records new genomes, or new versions of them, in few statements: other writers wait."""
    digests = []
    for genome, its_contigs in entries:
        columns = ([each[field] for each in its_contigs] for field in ("name", "length", "ga4gh"))
        digests.append(level_one(arrays_of(*columns)))
        genome.seqcol = collection_digest(digests[-1])
        session.add(genome)
    session.flush()
    contig_rows = (
        {**contig, "genome_id": genome.id, "version": genome.version, "number": number}
        for genome, its_contigs in entries
        for number, contig in enumerate(its_contigs)
    )
    for some in _in_batches(contig_rows):
        session.execute(insert(Contig), some)
    for (genome, _), attributes in zip(entries, digests, strict=True):
        facts = {fact: getattr(genome, fact) for fact in _VERSIONED}
        key = {"genome_id": genome.id, "number": genome.version}
        session.add(Version(**key, **facts, attributes=attributes, **version))


def remove_if_unused(session: Session, reference: Reference) -> list[str | None]:
    session.flush()
    if session.scalar(select(exists().where(Genome.reference_id == reference.id))):
        return []
    session.delete(reference)
    return [reference.file, reference.merged_file, reference.graph_file]


def remove(session: Session, genome: Genome) -> list[str]:
    """Returns the index files that are no longer needed."""
    files, reference = [genome.file, genome.graph_file, genome.history_file], genome.reference
    session.delete(genome)
    return [file for file in (*files, *remove_if_unused(session, reference)) if file]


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
            Reference.version,
            dependants,
            Reference.index_bytes,
            Reference.merged_bytes,
            func.count() - func.count(Genome.member),
            dependants == func.count(),
        )
        .join(Genome, Genome.reference_id == Reference.id)
        .where(Reference.collection_id == collection.id, Reference.id > after)
        .group_by(Reference.id)
        .having(dependants > 0)
    )
    rows = session.execute(query.order_by(Reference.id).limit(limit))
    return [ReferenceUse(*row) for row in rows]
