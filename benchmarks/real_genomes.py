"""The real collections of the data folder as FASTA files, and queries drawn from them."""

import gzip
import lzma
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from kinseq.formats.tar import read_members
from kinseq.names import genome_name
from workloads import SA6

_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def records_of(fasta: bytes) -> list[tuple[bytes, bytes]]:
    """Returns each record's header and letters, read without kinseq's readers, which it checks."""
    parts = (record.partition(b"\n") for record in (b"\n" + fasta).split(b"\n>")[1:])
    return [(header.rstrip(), b"".join(lines.split())) for header, _, lines in parts]


@dataclass(frozen=True)
class RealCollection:
    """Uncompressed FASTA files, in the order in which they are added."""

    name: str
    files: list[Path]
    per_record: bool = False
    """Whether each record is a genome. Otherwise each file is."""

    def genomes(self) -> Iterator[tuple[str, list[tuple[bytes, bytes]]]]:
        """Yields each genome's name, and the header and letters of each of its contigs."""
        for file in self.files:
            records = records_of(file.read_bytes())
            if not self.per_record:
                yield genome_name(file.stem), records
                continue
            for header, letters in records:
                yield genome_name(header.split()[0].decode()), [(header, letters)]

    @cached_property
    def bases(self) -> int:
        return sum(len(letters) for _, contigs in self.genomes() for _, letters in contigs)


def _untar(
    archive: Path, folder: Path, sample: int | None, only: set[str] | None = None
) -> list[Path]:
    members = (each for each in read_members(archive) if only is None or each.path.stem in only)
    files = []
    for member in islice(members, sample):
        files.append(folder / member.path.name)
        with files[-1].open("wb") as file:
            member.copy_to(file)
    return sorted(files)


def unpack(name: str, data: Path, folder: Path, sample: int | None) -> RealCollection:
    """Writes a collection to a new folder: all of it, or only its first `sample` genomes."""
    folder.mkdir(parents=True)
    if name == "rsv":
        records = records_of(lzma.decompress((data / "rsv/sequences.fasta.xz").read_bytes()))
        file = folder / "rsv.fasta"
        file.write_bytes(b"".join(b">%s\n%s\n" % record for record in records[:sample]))
        return RealCollection(name, [file], per_record=True)
    if name == "sa6":
        files = [folder / f"{strain}.fasta" for strain in SA6[:sample]]
        for file in files:
            packed = next(data.glob(f"bacteria/**/{file.name}.gz"))
            file.write_bytes(gzip.decompress(packed.read_bytes()))
        return RealCollection(name, files)
    species = data / ("pneumoniae" if name == "pneumococci" else "gonorrhoeae")
    only = set((species / "clade.txt").read_text().split()) if name == "clade" else None
    return RealCollection(name, _untar(species / "assemblies.tar.zst", folder, sample, only))


def draw(
    collection: RealCollection, number: int, length: int, error_rate: float = 0
) -> list[bytes]:
    """Returns stretches of both strands, evenly from all genomes, with random substitutions.

    They hold only A, C, G and T, because ropebwt3 lets an N match an N and kinseq does not.
    """
    random = np.random.default_rng(1)
    stretches: list[bytes] = []
    for done, (_, contigs) in enumerate(collection.genomes(), 1):
        text = b"N".join(letters for _, letters in contigs).upper()
        while len(stretches) < number * done // len(collection.files):
            start = random.integers(len(text) - length)
            stretch = bytearray(text[start : start + length])
            if stretch.translate(None, b"ACGT"):
                continue
            for at in np.flatnonzero(random.random(length) < error_rate):
                stretch[at] = b"ACGT".replace(stretch[at : at + 1], b"")[random.integers(3)]
            is_reversed = random.integers(2)
            stretches.append(
                bytes(stretch[::-1].translate(_COMPLEMENT) if is_reversed else stretch)
            )
    return [stretches[each] for each in random.permutation(number)]
