"""A stored genome that a build process starts from: to update it, or to apply a VCF to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kinseq.comparison.anchors import Side
from kinseq.formats.records import Record
from kinseq.index import Index
from kinseq.store.index_files import IndexFile


@dataclass(frozen=True)
class Base:
    name: str
    contigs: Sequence[Mapping[str, Any]]
    places: list[int]
    index: IndexFile
    history: IndexFile | None

    def open(self) -> Index:
        return self.index.open(self.index.reference.open() if self.index.reference else None)

    def side(self, index: Index) -> Side:
        names, lengths = ([each[field] for each in self.contigs] for field in ("name", "length"))
        return Side(names, lengths, index.extract)

    def records(self, index: Index) -> list[Record]:
        return [
            Record(
                contig["name"],
                contig["description"],
                1,
                index.extract(number, 0, contig["length"]),
                contig["circular"],
            )
            for number, contig in enumerate(self.contigs)
        ]
