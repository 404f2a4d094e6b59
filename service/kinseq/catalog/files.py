"""Queries on which index files the catalogue lists."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from kinseq.catalog.models import Collection, Genome, Reference

Kind = Literal["index", "history", "merged", "graph"]


@dataclass(frozen=True)
class Listed:
    """`owner` is a genome, or the collection of a union graph. `needs` is its reference's file."""

    file: str
    kind: Kind
    collection: str
    owner: str
    needs: str | None = None


def listed(session: Session, collection_id: int | None = None) -> list[Listed]:
    """Those of one collection, or of all. A reference's come just before its dependants'."""
    query = select(Collection).order_by(Collection.name)
    found: list[tuple[str | None, Kind, str, str, str | None]] = []
    for each in session.scalars(query.filter_by(id=collection_id) if collection_id else query):
        found.append((each.graph_file, "graph", each.name, each.name, None))
        genomes = select(Genome).filter_by(collection_id=each.id).order_by(Genome.reference_id)
        plain: Reference | None = None
        for genome in session.scalars(genomes):
            if plain is not genome.reference:
                plain = genome.reference
                found += [
                    (plain.file, "index", each.name, plain.name, None),
                    (plain.merged_file, "merged", each.name, plain.name, plain.file),
                    (plain.graph_file, "graph", each.name, plain.name, None),
                ]
            found += [
                (genome.file, "index", each.name, genome.name, plain.file),
                (genome.history_file, "history", each.name, genome.name, None),
                (genome.graph_file, "graph", each.name, genome.name, plain.graph_file),
            ]
    return [Listed(each[0], *each[1:]) for each in found if each[0]]
