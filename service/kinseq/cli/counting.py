"""`kinseq count`."""

from collections.abc import Iterable, Iterator

from kinseq.cli.connection import CollectionName, DataDir, Genomes, Url, Where, connect
from kinseq.cli.output import Rows, note, print_batches
from kinseq.cli.search import Mismatches, SearchedStrand
from kinseq.cli.sequences import Batch, Query, in_batches, read_queries
from kinseq.cli.streaming import answers_in_order
from kinseq.errors import quoted

_BATCH_LETTERS = 600_000
# The server allows each request a fixed amount of work, which inexact patterns use up much sooner.
_INEXACT_BATCH_LETTERS = 30_000


def _noting_empty(queries: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Passes queries on, and names the first empty one. Trimming can leave thousands of them."""
    empty = 0
    for name, sequence in queries:
        if not sequence:
            if not empty:
                note(f"Sequence {quoted(name)} is empty, so its counts are written as 0.")
            empty += 1
        yield name, sequence
    if empty > 1:
        note(f"In all, {empty:,} sequences were empty.")


def count(
    collection: CollectionName,
    query: Query,
    genomes: Genomes = None,
    where: Where = None,
    mismatches: Mismatches = None,
    strand: SearchedStrand = "both",
    url: Url = None,
    data_dir: DataDir = None,
) -> None:
    """Write each sequence's total hits in a collection, and how many genomes have one."""

    def ask(batch: Batch) -> Rows:
        # The server refuses an empty pattern, so those are left out and filled in afterwards.
        patterns = [sequence for sequence in batch.sequences if sequence]
        totals = client.count_totals(
            collection, patterns, genomes=genomes, where=where, mismatches=mismatches, strand=strand
        )
        found = zip(totals.counts, totals.genome_counts, strict=True)
        return [
            (name, *next(found)) if sequence else (name, 0, 0)
            for name, sequence in zip(batch.names, batch.sequences, strict=True)
        ]

    batch_letters = _INEXACT_BATCH_LETTERS if mismatches else _BATCH_LETTERS
    batches = in_batches(_noting_empty(read_queries(query)), batch_letters)
    with connect(url, data_dir) as client:
        print_batches(["query", "count", "genome_count"], answers_in_order(ask, batches))
