"""Finding contigs and genomes by their digests, in every collection and version."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from sqlalchemy import Select, exists, func, select
from sqlalchemy.orm import Session

from kinseq.catalog.models import Collection, Contig, Genome, Version

Algorithm = Literal["md5", "ga4gh"]


class Holder(NamedTuple):
    """One of the contigs that have a sequence."""

    collection: str
    genome: str
    version_digest: str
    contig: Contig


def _contigs(algorithm: Algorithm, digest: str, *columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        select(*columns)
        .join_from(Contig, Genome)
        .join(Collection, Collection.id == Genome.collection_id)
        .where(getattr(Contig, algorithm) == digest)
    )


def holder(session: Session, algorithm: Algorithm, digest: str) -> Holder | None:
    """One in a newest version if there is any, since that is the quickest to read."""
    query = _contigs(algorithm, digest, Collection.name, Genome.name, Version.digest, Contig).join(
        Version, (Version.genome_id == Genome.id) & (Version.number == Contig.version)
    )
    row = session.execute(query.order_by(Genome.version - Contig.version).limit(1)).first()
    return Holder(*row) if row else None


def is_circular(session: Session, ga4gh: str) -> bool:
    return bool(session.scalar(select(exists().where(Contig.ga4gh == ga4gh, Contig.circular))))


def aliases(session: Session, ga4gh: str) -> Sequence[Any]:
    """Each collection and contig name that a sequence has."""
    names = Collection.name, Contig.name
    return session.execute(_contigs("ga4gh", ga4gh, *names).distinct().order_by(*names)).all()


def _digest_of(attribute: str | None) -> Any:
    return Version.attributes[attribute].as_string() if attribute else Version.seqcol


def version_with(session: Session, attribute: str | None, digest: str) -> Version | None:
    """Without an attribute, the digest is that of the whole."""
    return session.scalar(select(Version).where(_digest_of(attribute) == digest).limit(1))


def columns(session: Session, version: Version) -> list[list[Any]]:
    """Its contigs' names, lengths and digests."""
    query = select(Contig.name, Contig.length, Contig.ga4gh).order_by(Contig.number)
    rows = session.execute(query.filter_by(genome_id=version.genome_id, version=version.number))
    return [list(column) for column in zip(*rows, strict=True)]


def page(
    session: Session, attribute: str | None, having: Mapping[str, str], skip: int, limit: int
) -> tuple[list[str], int]:
    """Distinct digests in order, and how many there are in all."""
    conditions = [_digest_of(name) == digest for name, digest in having.items()]
    found = select(_digest_of(attribute).label("digest")).where(*conditions).distinct().subquery()
    listed = session.scalars(select(found).order_by(found.c.digest).offset(skip).limit(limit))
    return list(listed), session.scalar(select(func.count()).select_from(found)) or 0
