"""`kinseq list`, `remove`, `metadata` and `merge`."""

from pathlib import Path
from typing import Annotated

import typer

from kinseq.cli.connection import CollectionName, DataDir, Url, Where, connect
from kinseq.cli.output import Bytes, note, print_genomes, print_table
from kinseq.errors import quoted
from kinseq.formats.dates import DateOrder


def list_stored(
    collection: Annotated[str | None, typer.Argument(help="List this one's genomes.")] = None,
    genome: Annotated[str | None, typer.Argument(help="List this one's contigs.")] = None,
    where: Where = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """List the collections, a collection's genomes, or a genome's contigs."""
    if where and (collection is None or genome is not None):
        raise typer.BadParameter("--where filters the genomes of a collection")
    with connect(url, data_dir) as client:
        if collection is None:
            print_table(
                ["name", "strands", "genomes", "bases", "index_bytes"],
                (
                    [each.name, each.strands, each.genomes, each.bases, Bytes(each.index_bytes)]
                    for each in client.collections()
                ),
            )
        elif genome is None:
            print_genomes(client.genomes(collection, where=where or ()))
        else:
            print_table(
                ["name", "length", "circular", "md5"],
                (
                    [each.name, each.length, "yes" if each.circular else "no", each.md5]
                    for each in client.contigs(collection, genome)
                ),
            )


def remove(
    collection: CollectionName,
    genomes: Annotated[list[str] | None, typer.Argument(show_default=False)] = None,
    whole: Annotated[
        bool, typer.Option("--all", help="Remove the collection with all its genomes.")
    ] = False,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Remove genomes, or a whole collection."""
    if whole == bool(genomes):
        raise typer.BadParameter("name the genomes to remove, or give --all, but not both")
    with connect(url, data_dir) as client:
        if not genomes:
            client.delete_collection(collection)
            note(f"Removed collection {collection}.")
            return
        # A mistyped name stops the command before anything is removed.
        for genome in [client.genome(collection, name) for name in dict.fromkeys(genomes)]:
            client.delete_genome(collection, genome.name)
            note(f"Removed {genome.name}.")


def metadata(
    collection: CollectionName,
    table: Annotated[Path, typer.Argument(help="A CSV, TSV or xlsx file.", show_default=False)],
    key: Annotated[str | None, typer.Option(help="The column of genome names.")] = None,
    dates: Annotated[
        DateOrder | None, typer.Option(help="Whether 03/04/2020 starts with the day or the month.")
    ] = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Merge a table into the genomes' metadata."""
    with connect(url, data_dir) as client:
        report = client.put_metadata(collection, table, key=key, dates=dates)
    for warning in report.warnings:
        note(warning)
    for row in report.unmatched:
        note(f"No genome matches the row {quoted(row)}.")
    note(f"Genomes updated: {report.updated:,}.")


def merge(collection: CollectionName, url: Url = None, data_dir: DataDir = None) -> None:
    """Make a collection as small as it gets, and show its size before and after."""
    with connect(url, data_dir) as client:
        before = client.collection(collection)
        after = client.merge(collection)
    print_table(
        ["name", "genomes", "index_bytes_before", "index_bytes_after"],
        [[after.name, after.genomes, Bytes(before.index_bytes), Bytes(after.index_bytes)]],
    )
