"""Queries on genomes, their contigs and their references."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session, undefer

from kinseq.catalog import packed_contigs, sequence_keys
from kinseq.catalog.batches import in_batches
from kinseq.catalog.models import Collection, Genome, Reference, Version
from kinseq.catalog.packed_contigs import Contig
from kinseq.errors import quoted, unknown
from kinseq.formats.digests import arrays_of, collection_digest, level_one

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


def named(session: Session, collection_id: int, names: Iterable[str]) -> dict[str, Genome]:
    """Those of the genomes that exist."""
    found: dict[str, Genome] = {}
    for some in in_batches(names):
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


def contig_layouts(session: Session, ids: Iterable[int]) -> dict[int, bytes]:
    """Returns the undecoded contig layout of each genome's newest version, by the genome's id.

    `packed_contigs.names_and_lengths` decodes one.
    """
    found: dict[int, bytes] = {}
    query = select(Genome.id, Version.contig_layout).join(
        Version, (Version.genome_id == Genome.id) & (Version.number == Genome.version)
    )
    for some in in_batches(ids):
        for genome_id, layout in session.execute(query.where(Genome.id.in_(some))):
            found[genome_id] = layout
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


def packed(session: Session, genome_id: int, version: int) -> tuple[bytes, bytes]:
    """Returns the undecoded layout and digests of the contigs of a version that exists."""
    query = select(Version.contig_layout, Version.contig_digests)
    layout, digests = session.execute(query.filter_by(genome_id=genome_id, number=version)).one()
    return layout, digests


def contigs(
    session: Session,
    genome: Genome,
    version: int | None = None,
    after: int = -1,
    limit: int | None = None,
) -> list[Contig]:
    """Returns contigs of the newest version, unless another is given, in order of number."""
    layout, digests = packed(session, genome.id, version or genome.version)
    following = range(max(after + 1, 0), packed_contigs.count(digests))
    return packed_contigs.unpack(layout, digests, following[:limit])


def set_circular(session: Session, genome: Genome, circular: Mapping[str, bool]) -> None:
    """Marks the named contigs of a genome's newest version as circular or as linear."""
    old_layout, digests = packed(session, genome.id, genome.version)
    by_name = {contig.name: contig for contig in packed_contigs.unpack(old_layout, digests)}
    for name, is_circular in circular.items():
        if name not in by_name:
            raise unknown("contig", name, by_name, f"genome {quoted(genome.name)}")
        by_name[name] = replace(by_name[name], circular=is_circular)
    new_layout = packed_contigs.pack_layout(list(by_name.values()))
    statement = update(Version).filter_by(genome_id=genome.id, number=genome.version)
    session.execute(statement.values(contig_layout=new_layout))
    old_keys = sequence_keys.keys_of(old_layout, digests)
    new_keys = sequence_keys.keys_of(new_layout, digests)
    sequence_keys.remove(session, genome.id, genome.version, old_keys - new_keys)
    sequence_keys.add(session, [(genome.id, genome.version, new_keys - old_keys)])


def add_all(session: Session, entries: Sequence[Entry], **version: Any) -> None:
    """Records new genomes, or new versions of them, in few statements: other writers wait."""
    digests = []
    for genome, its_contigs in entries:
        columns = ([each[field] for each in its_contigs] for field in ("name", "length", "ga4gh"))
        digests.append(level_one(arrays_of(*columns)))
        genome.seqcol = collection_digest(digests[-1])
        session.add(genome)
    session.flush()
    rows = []
    for (genome, its_contigs), attributes in zip(entries, digests, strict=True):
        numbered = [Contig(number, **fields) for number, fields in enumerate(its_contigs)]
        facts = {fact: getattr(genome, fact) for fact in _VERSIONED}
        row = Version(
            genome_id=genome.id,
            number=genome.version,
            attributes=attributes,
            contig_layout=packed_contigs.pack_layout(numbered),
            contig_digests=packed_contigs.pack_digests(numbered),
            **facts,
            **version,
        )
        rows.append(row)
    session.add_all(rows)
    keys = (
        (row.genome_id, row.number, sequence_keys.keys_of(row.contig_layout, row.contig_digests))
        for row in rows
    )
    sequence_keys.add(session, keys)


def remove_if_unused(session: Session, reference: Reference) -> list[str | None]:
    session.flush()
    if session.scalar(select(exists().where(Genome.reference_id == reference.id))):
        return []
    session.delete(reference)
    return [reference.file, reference.merged_file, reference.graph_file]


def remove(session: Session, genome: Genome) -> list[str]:
    """Returns the index files that are no longer needed."""
    files, reference = [genome.file, genome.graph_file, genome.history_file], genome.reference
    sequence_keys.remove_genome(session, genome.id)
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
