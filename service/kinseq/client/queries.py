"""Queries on one genome."""

from collections.abc import Iterable, Iterator
from typing import Literal

from kinseq.api.schemas.queries import (
    Counts,
    Extracted,
    Found,
    Hit,
    HitList,
    HitLists,
    On,
    Positions,
    Ranks,
    Row,
    Strand,
    Symbols,
)
from kinseq.client.connection import Connection, genome_path


def listed(texts: Iterable[str]) -> list[str]:
    """A lone string would otherwise be taken for a batch of its letters."""
    return [texts] if isinstance(texts, str) else list(texts)


def _integers(numbers: Iterable[int]) -> list[int]:
    """JSON has no place for numpy's integers."""
    return [number.__index__() for number in numbers]


class QueryRoutes(Connection):
    def find(self, collection: str, genome: str, pattern: str, *, strand: Strand = "both") -> Found:
        path = genome_path(collection, genome, "find")
        return self._get(Found, path, pattern=pattern, strand=strand)

    def count(
        self, collection: str, genome: str, patterns: Iterable[str], *, strand: Strand = "both"
    ) -> list[int]:
        path = genome_path(collection, genome, "find")
        return self._post(Counts, path, patterns=listed(patterns), strand=strand).counts

    def locate(
        self, collection: str, genome: str, pattern: str, *, strand: Strand = "both"
    ) -> Iterator[Hit]:
        """Streams every hit."""
        path = genome_path(collection, genome, "locate")
        return self._lines(Hit, path, pattern=pattern, strand=strand)

    def export_hits(
        self,
        collection: str,
        genome: str,
        pattern: str,
        format: Literal["bed", "tsv", "ndjson"],
        *,
        strand: Strand = "both",
    ) -> Iterator[bytes]:
        """Streams every hit as the pieces of a file."""
        query = {"pattern": pattern, "strand": strand, "format": format}
        with self._open("GET", genome_path(collection, genome, "locate"), query) as response:
            yield from response.iter_bytes()

    def locate_many(
        self,
        collection: str,
        genome: str,
        patterns: Iterable[str],
        *,
        strand: Strand = "both",
        limit: int | None = None,
    ) -> list[HitList]:
        """The count and the first `limit` hits of each pattern."""
        path = genome_path(collection, genome, "locate")
        return self._post(
            HitLists, path, patterns=listed(patterns), strand=strand, limit=limit
        ).results

    def extract(
        self,
        collection: str,
        genome: str,
        *,
        contig: str | None = None,
        start: int = 0,
        end: int | None = None,
        strand: Literal["forward", "reverse"] = "forward",
    ) -> str:
        path = genome_path(collection, genome, "extract")
        return self._get(
            Extracted, path, contig=contig, start=start, end=end, strand=strand
        ).sequence

    def access(
        self,
        collection: str,
        genome: str,
        positions: Iterable[int],
        *,
        on: On = "sequence",
        contig: str | None = None,
    ) -> list[str]:
        path = genome_path(collection, genome, "access")
        return self._post(
            Symbols, path, on=on, contig=contig, positions=_integers(positions)
        ).symbols

    def rank(
        self,
        collection: str,
        genome: str,
        symbol: str,
        positions: Iterable[int],
        *,
        on: On = "sequence",
        contig: str | None = None,
    ) -> list[int]:
        """How often the symbol occurs before each position."""
        fields = {"on": on, "contig": contig, "symbol": symbol, "positions": _integers(positions)}
        return self._post(Ranks, genome_path(collection, genome, "rank"), **fields).ranks

    def select(
        self,
        collection: str,
        genome: str,
        symbol: str,
        occurrences: Iterable[int],
        *,
        on: On = "sequence",
        contig: str | None = None,
    ) -> list[int]:
        """The position of each occurrence, counted from 1."""
        fields = {
            "on": on,
            "contig": contig,
            "symbol": symbol,
            "occurrences": _integers(occurrences),
        }
        return self._post(Positions, genome_path(collection, genome, "select"), **fields).positions

    def row(self, collection: str, genome: str, row: int) -> Row:
        return self._get(Row, genome_path(collection, genome, "rows", f"{row:d}"))
