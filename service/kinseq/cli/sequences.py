"""Query sequences, typed on the command line or read from a file."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from kinseq.cli.output import blaming
from kinseq.formats.fasta import read_fasta
from kinseq.formats.text import read_blocks

Query = Annotated[str, typer.Argument(help="A sequence, or a FASTA file.", show_default=False)]

_BATCH_LETTERS = 300_000


def read_queries(query: str) -> Iterator[tuple[str, str]]:
    """Each sequence's name and letters. Letters alone are a sequence, unless they name a file."""
    # Unlike Path's, this test takes a sequence that is too long for a file's name.
    if re.fullmatch("[A-Za-z]*", query) and not os.path.isfile(query):  # noqa: PTH113
        yield "query", query
        return
    with blaming(query):
        for record in read_fasta(read_blocks(Path(query), sys.maxsize // 2)):
            yield record.name or "query", record.letters.decode()


def in_batches(queries: Iterable[tuple[str, str]]) -> Iterator[tuple[list[str], list[str]]]:
    """Names and sequences, in requests of a modest size."""
    names, sequences, letters = [], [], 0
    for name, sequence in queries:
        names.append(name)
        sequences.append(sequence)
        if (letters := letters + len(sequence) + 1) >= _BATCH_LETTERS:
            yield names, sequences
            names, sequences, letters = [], [], 0
    if names:
        yield names, sequences
