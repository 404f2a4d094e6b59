"""Query sequences, typed on the command line or read from a file."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from kinseq.cli.output import blaming
from kinseq.formats.pasted import pasted
from kinseq.formats.sequences import read_records

Query = Annotated[str, typer.Argument(help="A sequence, or a file of them.", show_default=False)]

_BATCH_LETTERS = 300_000


def read_queries(query: str) -> Iterator[tuple[str, str]]:
    """Each sequence's name and letters. Letters alone are a sequence, unless they name a file."""
    # Unlike Path's, this test takes a sequence that is too long for a file's name.
    if not os.path.isfile(query) and re.fullmatch("[A-Za-z]*", letters := pasted(query)):  # noqa: PTH113
        header = re.match(r"\s*>[ \t]*(\S+)", query)
        yield header[1] if header else "query", letters
        return
    with blaming(query):
        for record in read_records(Path(query)):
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
