"""`kinseq list` and `kinseq remove`."""

from typing import Annotated

import typer

from kinseq.cli.connection import CollectionName, DataDir, Url, connect
from kinseq.cli.output import Bytes, note, print_genomes, print_table


def list_stored(
    collection: Annotated[str | None, typer.Argument(help="List this one's genomes.")] = None,
    genome: Annotated[str | None, typer.Argument(help="List this one's contigs.")] = None,
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """List the collections, a collection's genomes, or a genome's contigs."""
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
            print_genomes(client.genomes(collection))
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
