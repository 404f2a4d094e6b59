"""Finding contigs and genomes by their digests, in every collection and version."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from sqlalchemy import BigInteger, Select, cast, func, literal, select
from sqlalchemy.orm import Session

from kinseq.catalog.collections import Visible, among
from kinseq.catalog.models import NAME, Collection, Contig, Genome, Version

Algorithm = Literal["md5", "ga4gh"]


class Holder(NamedTuple):
    """One of the contigs that have a sequence."""

    collection: str
    genome: str
    version_digest: str
    contig: Contig


def _seen(
    visible: Visible, table: type[Contig | Version], *columns: Any
) -> Select[*tuple[Any, ...]]:
    return (
        select(*columns)
        .join_from(table, Genome)
        .join(Collection, Collection.id == Genome.collection_id)
        .where(among(Collection.name, visible))
    )


def holder(session: Session, visible: Visible, algorithm: Algorithm, digest: str) -> Holder | None:
    """One in a newest version if there is any, since that is the quickest to read."""
    query = (
        _seen(visible, Contig, Collection.name, Genome.name, Version.digest, Contig)
        .join(Version, (Version.genome_id == Genome.id) & (Version.number == Contig.version))
        .where(getattr(Contig, algorithm) == digest)
    )
    row = session.execute(query.order_by(Genome.version - Contig.version).limit(1)).first()
    return Holder(*row) if row else None


def is_circular(session: Session, visible: Visible, ga4gh: str) -> bool:
    query = _seen(visible, Contig, Contig.number).where(Contig.ga4gh == ga4gh, Contig.circular)
    return bool(session.scalar(select(query.exists())))


def aliases(session: Session, visible: Visible, ga4gh: str) -> list[tuple[str, str]]:
    """Each collection and contig name that a sequence has."""
    query = _seen(visible, Contig, Collection.name, Contig.name).where(Contig.ga4gh == ga4gh)
    return sorted((collection, name) for collection, name in session.execute(query.distinct()))


def _digest_of(attribute: str | None) -> Any:
    return Version.attributes[attribute].as_string() if attribute else Version.seqcol


def version_with(
    session: Session, visible: Visible, attribute: str | None, digest: str
) -> Version | None:
    """Without an attribute, the digest is that of the whole."""
    query = _seen(visible, Version, Version).where(_digest_of(attribute) == digest)
    found: Version | None = session.scalar(query.limit(1))
    return found


def columns(session: Session, version: Version) -> list[list[Any]]:
    """Its contigs' names, lengths and digests."""
    query = select(Contig.name, Contig.length, Contig.ga4gh).order_by(Contig.number)
    rows = session.execute(query.filter_by(genome_id=version.genome_id, version=version.number))
    return [list(column) for column in zip(*rows, strict=True)]


def page(
    session: Session,
    visible: Visible,
    attribute: str | None,
    having: Mapping[str, str],
    skip: int,
    limit: int,
) -> tuple[list[str], int]:
    """Distinct digests in order, and how many there are in all."""
    conditions = [_digest_of(name) == digest for name, digest in having.items()]
    digests = _seen(visible, Version, _digest_of(attribute).label("digest"))
    found = digests.where(*conditions).distinct().subquery()
    in_order = select(found).order_by(cast(found.c.digest, NAME))
    listed = session.scalars(in_order.offset(literal(skip, BigInteger)).limit(limit))
    return list(listed), session.scalar(select(func.count()).select_from(found)) or 0
