"""`kinseq add`."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from kinseq.api.schemas.catalogue import Genome, Job, Strands
from kinseq.cli.connection import CollectionName, DataDir, Url, connect
from kinseq.cli.files import files_in, names_of
from kinseq.cli.output import note, print_genomes
from kinseq.client import Client
from kinseq.errors import KinseqError

_UPLOADS_AT_ONCE = 4

Upload = Callable[[Callable[[Job], None]], list[Genome]]
"""Adds some genomes, and reports its job's progress to the function that it is given."""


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
        typer.Argument(exists=True, show_default=False, help="Sequence files, or folders of them."),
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
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Add genomes to a collection, creating it if need be."""
    files = files_in(paths, are_vcf=vcf_reference is not None)
    if name is not None and (per_record or len(files) > 1):
        raise typer.BadParameter("--name needs a single file, and no --per-record")
    are_self_named = per_record or (vcf_reference is not None and name is None)
    names = {} if are_self_named else names_of(files) if name is None else {files[0]: name}
    options: dict[str, Any] = {"reference": reference, "vcf_reference": vcf_reference}
    with connect(url, data_dir, create=True) as client:

        def upload(file: Path) -> Upload:
            if are_self_named:
                return lambda report: client.add_genomes(
                    collection, file, on_progress=report, **options
                )
            return lambda report: [
                client.add_genome(collection, names[file], file, on_progress=report, **options)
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
