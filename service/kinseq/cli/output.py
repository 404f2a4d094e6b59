"""Tables: aligned on a terminal, and tab-separated in a pipe."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from rich.console import Console
from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from kinseq.api.schemas.catalogue import Genome
from kinseq.errors import BadInputError
from kinseq.formats.hits import tsv_cell

Cell = str | int | None


class Bytes(int):
    """A size, which a terminal shows in kB or MB."""


def _shown(cell: Cell) -> Text:
    """As Text, so that brackets in a name are not read as markup."""
    if isinstance(cell, int):
        return Text(decimal(cell) if isinstance(cell, Bytes) else f"{cell:,}", justify="right")
    return Text(cell or "")


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    remaining = iter(rows)
    listed = chain(list(islice(remaining, 1)), remaining)  # so a failed request prints no header
    if not sys.stdout.isatty():
        for row in chain([columns], listed):
            print("\t".join(map(tsv_cell, row)))
        return
    table = Table(box=None, pad_edge=False)
    for column in columns:
        table.add_column(column, overflow="fold")
    for row in listed:
        table.add_row(*map(_shown, row))
    Console().print(table)


def print_genomes(genomes: Iterable[Genome]) -> None:
    print_table(
        ["name", "length", "contigs", "storage", "reference", "index_bytes"],
        (
            [g.name, g.length, g.contigs, g.storage, g.reference, Bytes(g.index_bytes)]
            for g in genomes
        ),
    )


def note(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def blaming(file: Path | str) -> Iterator[None]:
    """Puts a file's name before an error about its content."""
    try:
        yield
    except BadInputError as error:
        raise BadInputError(error.code, f"{file}: {error.detail}") from None
