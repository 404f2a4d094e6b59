"""Query sequences, typed on the command line or read from a file or from standard input."""

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from kinseq.errors import blaming
from kinseq.formats.pasted import pasted
from kinseq.formats.query_files import UNNAMED, read_query_file

QUERY_HELP = "A sequence, a file of them, or - for standard input."
Query = Annotated[str, typer.Argument(help=QUERY_HELP, show_default=False)]

BATCH_LETTERS = 300_000


class Batch(NamedTuple):
    """The queries of one request."""

    names: list[str]
    sequences: list[str]


def is_file(query: str) -> bool:
    """Tells whether a query names a file. Unlike Path's test, it takes a very long sequence."""
    return os.path.isfile(query)  # noqa: PTH113


def read_queries(query: str) -> Iterator[tuple[str, str]]:
    """Each sequence's name and letters. Letters alone are a sequence, unless they name a file."""
    if query == "-":
        with blaming("standard input"):
            yield from read_query_file(io.FileIO(sys.stdin.fileno(), closefd=False))
    elif not is_file(query) and re.fullmatch("[A-Za-z]*", letters := pasted(query)):
        header = re.match(r"\s*>[ \t]*(\S+)", query)
        yield header[1] if header else UNNAMED, letters
    else:
        with blaming(query):
            yield from read_query_file(Path(query))


def in_batches(
    queries: Iterable[tuple[str, str]], batch_letters: int = BATCH_LETTERS
) -> Iterator[Batch]:
    """Groups queries into batches of about `batch_letters` letters each."""
    names, sequences, letters = [], [], 0
    for name, sequence in queries:
        names.append(name)
        sequences.append(sequence)
        if (letters := letters + len(sequence) + 1) >= batch_letters:
            yield Batch(names, sequences)
            names, sequences, letters = [], [], 0
    if names:
        yield Batch(names, sequences)
