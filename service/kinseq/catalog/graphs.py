"""Queries on which genomes a collection's graphs hold.

A genome is in the union graph if it has a colour. One that has none is pending, and may have a
graph of its own, which for a plain genome is its reference's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from kinseq.catalog.models import Collection, Genome, HasGraph, Reference


@dataclass(frozen=True)
class Source:
    """A genome, or with no `genome_id` a reference. Its `file` identifies its content."""

    genome_id: int | None
    reference_id: int
    name: str
    file: str
    reference_name: str
    reference_file: str
    colour: int | None
    graph_file: str | None
    reference_graph_file: str | None

    @property
    def is_plain(self) -> bool:
        return self.file == self.reference_file


def sources(session: Session, collection_id: int) -> list[Source]:
    """Those of one reference are together."""
    query = (
        select(
            Genome.id,
            Reference.id,
            Genome.name,
            func.coalesce(Genome.file, Reference.file),
            Reference.name,
            Reference.file,
            Genome.colour,
            Genome.graph_file,
            Reference.graph_file,
        )
        .join(Reference, Genome.reference_id == Reference.id)
        .where(Genome.collection_id == collection_id)
        .order_by(Reference.id, Genome.name)
    )
    return [Source(*row) for row in session.execute(query)]


def changes(session: Session, collection: Collection) -> int:
    """The genomes added and deleted since the union graph was made."""
    query = select(func.count(), func.count(Genome.colour))
    genomes, coloured = session.execute(query.where(Genome.collection_id == collection.id)).one()
    return int(genomes - coloured + collection.colours - coloured)


def set_file(holder: HasGraph, file: str | None, size: int = 0) -> list[str]:
    """Returns the file that it had, if any."""
    unused = [holder.graph_file] if holder.graph_file else []
    holder.graph_file, holder.graph_bytes = file, size
    return unused


def _with_graphs(
    session: Session, collection: Collection
) -> tuple[Sequence[Genome], Sequence[Reference]]:
    genomes = select(Genome).where(Genome.collection_id == collection.id)
    references = select(Reference).where(Reference.collection_id == collection.id)
    return (
        session.scalars(genomes.where(Genome.graph_file.is_not(None))).all(),
        session.scalars(references.where(Reference.graph_file.is_not(None))).all(),
    )


def set_colours(session: Session, collection: Collection, files: Sequence[str]) -> list[str]:
    """`files` has the index of each colour. Returns the own graphs that are no longer needed."""
    collection.colours = len(files)
    colours, every = {file: n for n, file in enumerate(files)}, sources(session, collection.id)
    if every:
        rows = [{"id": each.genome_id, "colour": colours.get(each.file)} for each in every]
        session.execute(update(Genome), rows)
    pending = {each.reference_id for each in every if each.file not in colours}
    genomes, references = _with_graphs(session, collection)
    done: list[HasGraph] = [genome for genome in genomes if genome.file in colours]
    done += [reference for reference in references if reference.id not in pending]
    return [file for holder in done for file in set_file(holder, None)]


def set_own(session: Session, source: Source, file: str, size: int) -> list[str]:
    """Records a genome's or a reference's own graph. Returns the files that are not needed."""
    reference = session.get(Reference, source.reference_id)
    if source.is_plain:
        return set_file(reference, file, size) if reference else [file]
    genome = session.get(Genome, source.genome_id)
    if (
        genome
        and genome.file == source.file
        and genome.colour is None
        and genome.reference.graph_file
    ):
        return set_file(genome, file, size)
    return [file]


def drop(session: Session, collection: Collection, file: str) -> list[str]:
    """Forgets a graph, unless it has been replaced, and those that need it. Returns their files."""
    if file == collection.graph_file:
        return set_file(collection, None) + set_colours(session, collection, [])
    genomes, references = _with_graphs(session, collection)
    lost: list[HasGraph] = [g for g in genomes if file in (g.graph_file, g.reference.graph_file)]
    lost += [reference for reference in references if reference.graph_file == file]
    return [each for holder in lost for each in set_file(holder, None)]
