"""`kinseq extract`."""

import sys
from typing import Annotated, Literal

import typer

from kinseq.cli.connection import CollectionName, DataDir, GenomeName, Url, VersionNumber, connect
from kinseq.formats.fasta import write_fasta


def extract(
    collection: CollectionName,
    genome: GenomeName,
    contig: Annotated[str | None, typer.Option(help="One contig, in place of all.")] = None,
    start: Annotated[int, typer.Option(help="The first position, from 0.")] = 0,
    end: Annotated[int | None, typer.Option(help="The position after the last.")] = None,
    strand: Annotated[
        Literal["forward", "reverse"], typer.Option(help="reverse gives the reverse complement.")
    ] = "forward",
    version: VersionNumber = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Write a genome, a contig or a region as FASTA."""
    is_region = bool(start) or end is not None
    with connect(url, data_dir) as client:
        # Pinned, so that an update meanwhile cannot mix two versions.
        version = version or client.genome(collection, genome).version
        contigs = client.contigs(collection, genome, version=version)
        descriptions = {each.name: each.description for each in contigs}
        # A region with no contig is the server's to resolve, or to refuse.
        for name in [contig] if is_region or contig is not None else descriptions:
            letters = client.extract(
                collection,
                genome,
                contig=name,
                start=start,
                end=end,
                strand=strand,
                version=version,
            )
            name = name or next(iter(descriptions))
            remarks = [
                f"start={start} end={start + len(letters)}" if is_region else descriptions[name]
            ]
            remarks += ["strand=reverse"] * (strand == "reverse")
            header = " ".join(filter(None, [name, *remarks]))
            sys.stdout.buffer.write(write_fasta(header, letters.encode()))
