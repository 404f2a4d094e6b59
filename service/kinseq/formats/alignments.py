"""Alignments as text to read, as BLAST's tabular format, and as PAF."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

_WIDTH = 60
_Alignment = Mapping[str, Any]


def _runs(alignment: _Alignment) -> list[tuple[int, str]]:
    return [(int(count), kind) for count, kind in re.findall(r"(\d+)(.)", alignment["cigar"])]


def _columns(alignment: _Alignment) -> Counter[str]:
    return Counter("".join(kind * count for count, kind in _runs(alignment)))


def write_text(subject: str, alignment: _Alignment, query: str, letters: str) -> Iterator[str]:
    """`query` and `letters` are the aligned parts, both as they read along the contig."""
    yield (
        "{subject}:{start}-{end} ({strand})  query {query_start}-{query_end}  score {score}  "
        "identity {identity:.1%}\n"
    ).format(subject=subject, **alignment)
    kinds = "".join(kind * count for count, kind in _runs(alignment))
    step = 1 if alignment["strand"] == "+" else -1
    sides = [
        ("query", iter(query), "D", alignment["query_start" if step > 0 else "query_end"], step),
        ("genome", iter(letters), "I", alignment["start"], 1),
    ]
    blocks: list[list[str]] = []
    for title, remaining, gap, place, direction in sides:
        blocks.append([])
        for first in range(0, len(kinds), _WIDTH):
            part = kinds[first : first + _WIDTH]
            shown = "".join("-" if kind == gap else next(remaining) for kind in part)
            end = place + direction * (len(part) - part.count(gap))
            blocks[-1].append(f"{title:<6} {place:>10} {shown} {end}\n")
            place = end
    for number, (upper, lower) in enumerate(zip(*blocks, strict=True)):
        marks = re.sub("[^=]", " ", kinds[number * _WIDTH :][:_WIDTH]).replace("=", "|")
        yield f"\n{upper}{' ' * 18}{marks}".rstrip() + f"\n{lower}"
    yield "\n"


def bits_per_point(match: int, mismatch: int) -> float:
    """Karlin and Altschul's λ / ln 2 for uniform bases, or 0 if random sequence gains score."""
    low, high = 0.0, 2 / match
    for _ in range(50):
        middle = (low + high) / 2
        is_above = 2 ** (middle * match) + 3 * 2 ** (middle * mismatch) > 4
        low, high = (low, middle) if is_above else (middle, high)
    return low


def blast_fields(
    name: str, subject: str, alignment: _Alignment, bits: float, space: int
) -> list[str | int]:
    """The twelve of -outfmt 6, from 1 and inclusive. `space` is the pairs of letters searched."""
    columns, gaps = _columns(alignment), sum(kind in "ID" for _, kind in _runs(alignment))
    ends = [alignment["start"] + 1, alignment["end"]][:: 1 if alignment["strand"] == "+" else -1]
    return [
        *(name, subject, f"{100 * alignment['identity']:.3f}", columns.total(), columns["X"], gaps),
        *(alignment["query_start"] + 1, alignment["query_end"], *ends),
        *(f"{space * math.exp2(-bits):.2g}", f"{bits:.1f}"),
    ]


def paf_fields(
    name: str, length: int, alignment: _Alignment, contig_length: int
) -> list[str | int]:
    columns = _columns(alignment)
    return [
        *(name, length, alignment["query_start"], alignment["query_end"], alignment["strand"]),
        *(alignment["contig"], contig_length, alignment["start"], alignment["end"]),
        *(columns["="], columns.total(), 255, f"NM:i:{columns.total() - columns['=']}"),
        *(
            f"AS:i:{alignment['score']}",
            f"gn:Z:{alignment['genome']}",
            f"cg:Z:{alignment['cigar']}",
        ),
    ]
