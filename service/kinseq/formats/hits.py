"""Hit lists as BED, TSV and NDJSON."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

from kinseq.formats import tsv

HitFormat = Literal["bed", "tsv", "ndjson"]

MEDIA_TYPES: dict[HitFormat, str] = {
    "bed": "text/plain; charset=utf-8",
    "tsv": tsv.MEDIA_TYPE,
    "ndjson": "application/x-ndjson",
}


def _line(hit: Mapping[str, Any], form: HitFormat) -> str:
    if form == "ndjson":
        return json.dumps(hit, separators=(",", ":"))
    if form == "tsv":
        return "\t".join(map(tsv.tsv_cell, hit.values()))
    fields = {"genome": ".", "mismatches": 0, **hit}
    return "{contig}\t{start}\t{end}\t{genome}\t{mismatches}\t{strand}".format_map(fields)


def write_hits(
    columns: Sequence[str], chunks: Iterable[Iterable[Mapping[str, Any]]], form: HitFormat
) -> Iterator[str]:
    """Each hit has the keys `columns`, in that order."""
    if form == "tsv":
        yield "\t".join(columns) + "\n"
    for chunk in chunks:
        yield "".join(_line(hit, form) + "\n" for hit in chunk)
