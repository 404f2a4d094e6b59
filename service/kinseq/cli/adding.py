"""`kinseq add`."""

import contextlib
import re
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from kinseq.api.schemas.catalogue import Genome, Job, Strands
from kinseq.cli.connection import CollectionName, DataDir, Url, connect
from kinseq.cli.output import note, print_genomes
from kinseq.client import Client
from kinseq.errors import BadInputError, KinseqError, quoted
from kinseq.names import genome_name

_EXTENSION = re.compile(r"\.(fa|fas|fasta|fna|fsa|seq)(\.b?gz)?$", re.IGNORECASE)
_UPLOADS_AT_ONCE = 4

Upload = Callable[[Callable[[Job], None]], list[Genome]]
"""Adds some genomes, and reports its job's progress to the function that it is given."""


def _files(paths: Iterable[Path]) -> list[Path]:
    """The files named, and those in the folders named, at any depth, that are called FASTA."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        within = [each for each in sorted(path.rglob("*")) if each.is_file()]
        visible = [each for each in within if not each.name.startswith(".")]
        fasta = [each for each in visible if _EXTENSION.search(each.name)]
        if not fasta:
            detail = f"{path} holds no file that ends in .fa, .fas, .fasta, .fna, .fsa or .seq."
            raise BadInputError("no-files", detail)
        if skipped := sorted(set(visible) - set(fasta)):
            note(f"{path}: skipped {len(skipped):,} not named as FASTA, such as {skipped[0].name}.")
        files += fasta
    return list(dict.fromkeys(files))


def _names(files: Sequence[Path]) -> dict[Path, str]:
    owners: dict[str, Path] = {}
    for file in files:
        stem, replaced = _EXTENSION.subn("", file.name)
        name = genome_name(stem if replaced else Path(stem.removesuffix(".gz")).stem)
        if owners.setdefault(name, file) != file:
            raise BadInputError(
                "duplicate-name",
                f"{owners[name]} and {file} would both be genome {quoted(name)}. Add them one at "
                "a time with --name.",
            )
    return {file: name for name, file in owners.items()}


def run_uploads(client: Client, uploads: dict[str, Upload]) -> tuple[list[Genome], bool]:
    """The genomes added, and whether every upload succeeded. Ctrl-C cancels the open jobs."""
    console = Console(stderr=True)
    bar = Progress(
        "Adding",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=len(uploads))
    interrupted = threading.Event()

    def run(title: str) -> list[Genome] | None:
        reported = 0.0

        def on_progress(job: Job) -> None:
            nonlocal reported
            bar.advance(task, job.progress - reported)
            reported = job.progress
            if interrupted.is_set() and not job.ended:
                with contextlib.suppress(KinseqError):
                    client.cancel_job(job.id)

        try:
            return uploads[title](on_progress)
        except (KinseqError, OSError) as error:
            note(f"kinseq: {title}: {error}")
            return None
        finally:
            bar.advance(task, 1 - reported)

    with bar, ThreadPoolExecutor(_UPLOADS_AT_ONCE) as pool:
        try:
            # The first goes alone, so that it is the reference of those that are close to it.
            first, *others = uploads
            results = [pool.submit(run, first).result(), *pool.map(run, others)]
        finally:
            interrupted.set()
    return [genome for result in results for genome in result or []], None not in results


def add(
    collection: CollectionName,
    paths: Annotated[
        list[Path],
        typer.Argument(exists=True, show_default=False, help="FASTA files, or folders of them."),
    ],
    name: Annotated[
        str | None, typer.Option(help="The genome's name, in place of its one file's.")
    ] = None,
    per_record: Annotated[
        bool, typer.Option("--per-record", help="Make each record a genome, not a contig.")
    ] = False,
    reference: Annotated[str, typer.Option(help="auto, none, or a plain genome's name.")] = "auto",
    strands: Annotated[
        Strands | None, typer.Option(help="The strands that a new collection indexes.")
    ] = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Add genomes to a collection, creating it if need be."""
    files = _files(paths)
    if name is not None and (per_record or len(files) > 1):
        raise typer.BadParameter("--name needs a single file, and no --per-record")
    names = {} if per_record else _names(files) if name is None else {files[0]: name}
    with connect(url, data_dir, create=True) as client:

        def upload(file: Path) -> Upload:
            if per_record:
                return lambda report: client.add_genomes(
                    collection, file, reference=reference, on_progress=report
                )
            return lambda report: [
                client.add_genome(
                    collection, names[file], file, reference=reference, on_progress=report
                )
            ]

        client.create_collection(collection, strands=strands)
        added, succeeded = run_uploads(client, {str(file): upload(file) for file in files})
    for genome in added:
        for warning in genome.warnings:
            note(f"{genome.name}: {warning}")
    if added:
        print_genomes(added)
    if not succeeded:
        raise typer.Exit(1)
