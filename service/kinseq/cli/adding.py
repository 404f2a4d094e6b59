"""`kinseq add`."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import groupby
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Annotated, Any, BinaryIO, NamedTuple, cast

import typer

from kinseq.api.schemas.catalogue import Genome, Strands
from kinseq.cli.connection import CollectionName, DataDir, Url, connect
from kinseq.cli.files import InputFile, files_in, names_of
from kinseq.cli.output import blaming, note, print_genomes
from kinseq.cli.uploads import Upload, run_uploads
from kinseq.client.catalogue import OnProgress
from kinseq.errors import BadInputError
from kinseq.formats.tar import read_members

# A genome in a file of up to this size is added so soon that polling its job would cost more than
# the job does, and there is no time to cancel it.
_SMALL_FILE_BYTES = 8 << 20


class _Content(NamedTuple):
    """Where the bytes of a file are to be read."""

    file: InputFile
    source: Path | BinaryIO
    """A file on disk, or the copy of an archive's member, which its upload must close."""
    is_small: bool


def _contents_in_archive(archive: Path, files: Iterable[InputFile]) -> Iterator[_Content]:
    """Yields a copy of each chosen member, so that the archive can move on while it is sent."""
    wanted = {file.member_number: file for file in files}
    with blaming(archive):
        for number, member in enumerate(read_members(archive)):
            file = wanted.get(number)
            if file and file.path == member.path and member.content:
                del wanted[number]
                copy = cast(BinaryIO, SpooledTemporaryFile(_SMALL_FILE_BYTES))  # noqa: SIM115
                member.copy_to(copy)
                copy.seek(0)
                yield _Content(file, copy, member.size <= _SMALL_FILE_BYTES)
        if wanted:
            raise BadInputError("damaged-archive", "The archive changed while it was being read.")


def _contents(files: Iterable[InputFile]) -> Generator[_Content, None, None]:
    for archive, group in groupby(files, key=lambda file: file.archive):
        if archive:
            yield from _contents_in_archive(archive, group)
            continue
        for file in group:
            path = Path(file.path)
            # A pipe does not tell its size, so it is taken to be large.
            yield _Content(file, path, path.is_file() and path.stat().st_size <= _SMALL_FILE_BYTES)


def add(
    collection: CollectionName,
    paths: Annotated[
        list[Path],
        typer.Argument(
            exists=True,
            show_default=False,
            help="Sequence files, or folders or tar archives of them.",
        ),
    ],
    name: Annotated[
        str | None, typer.Option(help="The genome's name, in place of its one file's.")
    ] = None,
    per_record: Annotated[
        bool, typer.Option("--per-record", help="Make each record a genome, not a contig.")
    ] = False,
    reference: Annotated[str, typer.Option(help="auto, none, or a plain genome's name.")] = "auto",
    vcf_reference: Annotated[
        str | None,
        typer.Option(help="Read VCF files, and apply each sample to this stored genome."),
    ] = None,
    strands: Annotated[
        Strands | None, typer.Option(help="The strands that a new collection indexes.")
    ] = None,
    keep_indexes: Annotated[
        bool | None,
        typer.Option(
            "--keep-indexes/--no-keep-indexes",
            show_default=False,
            help="Whether the collection builds each genome's own index at upload and keeps it. "
            "A new collection does not, and an existing one stays as it is.",
        ),
    ] = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Add genomes to a collection, creating it if need be."""
    files = files_in(paths, are_vcf=vcf_reference is not None)
    if name is not None and (per_record or len(files) > 1):
        raise typer.BadParameter("--name needs a single file, and no --per-record")
    are_self_named = per_record or (vcf_reference is not None and name is None)
    names = {} if are_self_named else names_of(files) if name is None else {files[0]: name}
    with connect(url, data_dir, create=True) as client, closing(_contents(files)) as contents:

        def upload(content: _Content) -> Upload:
            def send(report: OnProgress) -> list[Genome]:
                # Even a small file can be long work if it holds many genomes, or is a VCF.
                is_quick = content.is_small and not per_record and vcf_reference is None
                options: dict[str, Any] = {
                    "reference": reference,
                    "vcf_reference": vcf_reference,
                    "on_progress": None if is_quick else report,
                }
                with ExitStack() as stack:
                    if not isinstance(content.source, Path):
                        stack.enter_context(content.source)
                    if are_self_named:
                        return client.add_genomes(collection, content.source, **options)
                    genome = names[content.file]
                    return [client.add_genome(collection, genome, content.source, **options)]

            return Upload(str(content.file), send)

        client.create_collection(collection, strands=strands, keep_indexes=keep_indexes)
        added, succeeded = run_uploads(client, map(upload, contents), total=len(files))
    for genome in added:
        for warning in genome.warnings:
            note(f"{genome.name}: {warning}")
    if added:
        print_genomes(added)
    if not succeeded:
        raise typer.Exit(1)
