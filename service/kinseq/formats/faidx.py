"""A genome as a FASTA file that is never written: its index, and any range of its bytes."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from kinseq.formats.fasta import WIDTH, wrapped

Extract = Callable[[int, int, int], bytearray]
"""The letters of a contig, from a start to an end."""

_LINES_AT_ONCE = 1 << 12


def _body_size(length: int) -> int:
    return length + -(-length // WIDTH)


class FastaLayout:
    def __init__(
        self, names: Sequence[str], descriptions: Sequence[str], lengths: Sequence[int]
    ) -> None:
        self._names, self._lengths = names, lengths
        self._headers = [
            f">{name} {description}".rstrip(" ").encode() + b"\n"
            for name, description in zip(names, descriptions, strict=True)
        ]
        sizes = (len(h) + _body_size(n) for h, n in zip(self._headers, lengths, strict=True))
        *self._starts, self.size = 0, *accumulate(sizes)

    def index(self) -> bytes:
        """As `samtools faidx` writes it."""
        lines = []
        for number, (name, length) in enumerate(zip(self._names, self._lengths, strict=True)):
            offset, width = self._starts[number] + len(self._headers[number]), min(length, WIDTH)
            lines.append(f"{name}\t{length}\t{offset}\t{width}\t{width + bool(width)}\n")
        return "".join(lines).encode()

    def _body(self, extract: Extract, contig: int, start: int, end: int) -> Iterator[bytes]:
        """`start` and `end` count bytes from the contig's first letter."""
        length = self._lengths[contig]
        end = min(end, _body_size(length))
        while start < end:
            line = start // (WIDTH + 1)
            last = min(line + _LINES_AT_ONCE, -(-end // (WIDTH + 1)))
            lines = wrapped(extract(contig, line * WIDTH, min(last * WIDTH, length)))
            yield lines[start - line * (WIDTH + 1) : end - line * (WIDTH + 1)]
            start = last * (WIDTH + 1)

    def pieces(self, extract: Extract, start: int, end: int) -> Iterator[bytes]:
        for contig in range(bisect_right(self._starts, start) - 1, len(self._starts)):
            if (first := self._starts[contig]) >= end:
                return
            header = self._headers[contig]
            yield header[max(start - first, 0) : end - first]
            body = first + len(header)
            yield from self._body(extract, contig, max(start - body, 0), end - body)
