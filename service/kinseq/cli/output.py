"""Tables: aligned on a terminal, and tab-separated in a pipe."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from rich.console import Console
from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from kinseq.api.schemas.catalogue import Genome
from kinseq.formats.hits import tsv_cell

Cell = str | int | None
Rows = Sequence[Sequence[Cell]]

# A table of up to this many rows is fitted to the terminal as a whole. A longer one is streamed.
_MAX_FITTED_ROWS = 500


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


def _tsv_column(cells: Sequence[Cell]) -> Iterator[str]:
    are_numbers = set(map(type, cells)) == {int}
    return map(str if are_numbers else tsv_cell, cells)


def _tsv_lines(rows: Rows) -> str:
    """Returns rows as TSV. They are converted by column, so numbers skip the checks of text."""
    columns = map(_tsv_column, zip(*rows, strict=True))
    return "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"


def _print_aligned(columns: Sequence[str], batches: Iterable[Rows]) -> None:
    """Prints aligned rows as they come. A column widens when a batch has a wider cell."""
    widths = [len(column) for column in columns]
    heading: list[Sequence[Cell]] = [columns]
    for batch in batches:
        rows = [*heading, *batch]
        heading = []
        texts = [
            [f"{cell:,}" if isinstance(cell, int) else cell or "" for cell in row] for row in rows
        ]
        for number, column in enumerate(zip(*texts, strict=True)):
            widths[number] = max(widths[number], *map(len, column))
        for row, row_texts in zip(rows, texts, strict=True):
            padded = (
                text.rjust(width) if isinstance(cell, int) else text.ljust(width)
                for cell, text, width in zip(row, row_texts, widths, strict=True)
            )
            print("  ".join(padded).rstrip())


def print_batches(columns: Sequence[str], batches: Iterable[Rows]) -> None:
    """Prints a table of any length, holding only about one batch of its rows at a time."""
    remaining = iter(batches)
    first_rows = list(next(remaining, []))  # so a failed request prints no header
    if not sys.stdout.isatty():
        sys.stdout.write(_tsv_lines([columns]))
        for rows in chain([first_rows], remaining):
            if rows:
                sys.stdout.write(_tsv_lines(rows))
        return
    while len(first_rows) <= _MAX_FITTED_ROWS:
        batch = next(remaining, None)
        if batch is None:
            print_table(columns, first_rows)
            return
        first_rows += batch
    _print_aligned(columns, chain([first_rows], remaining))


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
