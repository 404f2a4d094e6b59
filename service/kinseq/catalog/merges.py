"""Queries on which genomes the references' merged indexes hold."""

from collections.abc import Sequence

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from kinseq.catalog.models import Genome, Reference

__all__ = ["Reference", "drop", "due", "files_of", "references", "replace"]


def references(session: Session, collection_id: int) -> dict[int, Reference]:
    query = select(Reference).where(Reference.collection_id == collection_id)
    return {reference.id: reference for reference in session.scalars(query)}


def due(session: Session, collection_id: int, least: int = 1, share: float = 0) -> list[Reference]:
    """Those with so many genomes added or deleted since their merge, and such a share."""
    counts = (
        select(Genome.reference_id, func.count(), func.count(Genome.member))
        .where(Genome.collection_id == collection_id)
        .group_by(Genome.reference_id)
    )
    every, found = references(session, collection_id), []
    for key, genomes, still_merged in session.execute(counts):
        merged = every[key].merged_members
        changes = genomes - still_merged + merged - still_merged
        if changes >= max(least, share * merged) and (genomes > 1 or merged):
            found.append(every[key])
    return found


def files_of(session: Session, reference: Reference) -> dict[str, int]:
    """The index file and the id of each of its genomes."""
    query = select(Genome.file, Genome.id).where(Genome.reference_id == reference.id)
    rows = session.execute(query.order_by(Genome.name))
    return {file or reference.file: key for file, key in rows}


def replace(
    session: Session, reference_id: int, file: str, size: int, members: Sequence[str]
) -> list[str]:
    """Records a merged index or, with no members, none. Returns the files that are not needed."""
    if not (reference := session.get(Reference, reference_id)):
        return [file]
    unused = [reference.merged_file, None if members else file]
    reference.merged_file = file if members else None
    reference.merged_bytes = size if members else 0
    reference.merged_members = len(members)
    numbers = {member: number for number, member in enumerate(members)}
    present = files_of(session, reference)
    rows = [{"id": key, "member": numbers.get(own)} for own, key in present.items()]
    session.execute(update(Genome), rows)
    return [each for each in unused if each]


def drop(session: Session, file: str) -> bool:
    """Forgets a merged index, and says so, unless it has already been replaced."""
    query = select(Reference.id).where(Reference.merged_file == file)
    if key := session.scalar(query):
        replace(session, key, file, 0, [])
    return bool(key)
