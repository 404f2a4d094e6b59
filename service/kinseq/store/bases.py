"""A stored genome that a build process starts from: to update it, or to apply a VCF to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kinseq.comparison.anchors import Side
from kinseq.formats.records import Record
from kinseq.index import Index
from kinseq.store.records import Records
from kinseq.store.stored import StoredGenome


@dataclass(frozen=True)
class Base:
    genome: StoredGenome
    contigs: Sequence[Mapping[str, Any]]

    def open(self) -> Index:
        """Returns an index that has its letters."""
        return Records().letters(self.genome)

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
