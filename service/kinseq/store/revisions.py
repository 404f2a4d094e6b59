"""What a build process does for an update: the new version's index, and the longer history."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from kinseq.comparison.anchors import Anchor, Side
from kinseq.comparison.blocks import compare
from kinseq.errors import BadInputError
from kinseq.formats import edits
from kinseq.index import Builder, History, Index, Letters, extended, line_places
from kinseq.store.bases import Base
from kinseq.store.drafts import Draft, is_worthwhile, make_draft, open_spool, read_upload
from kinseq.store.index_files import write_index
from kinseq.store.memory import Limits

_NOTHING_SHARED = np.empty((0, 3), dtype=np.int64)


@dataclass(frozen=True)
class Revised:
    draft: Draft
    places: list[int]
    is_plain: bool
    index_bytes: int
    history_bytes: int


def _from_edits(
    base: Base, index: Index, upload: Path, limits: Limits
) -> tuple[Draft, list[Anchor]]:
    given = [edits.Edit(*each) for each in json.loads(upload.read_bytes())]
    grouped = edits.by_contig(given, {each["name"]: each["length"] for each in base.contigs})
    records, anchors = base.records(index), []
    for number, record in enumerate(records):
        record.letters, kept = edits.apply(record.letters, grouped[record.name])
        anchors += [Anchor(number, number, False, start, to, length) for to, start, length in kept]
    if not any(base in record.letters for record in records for base in b"ACGTUacgtu"):
        raise BadInputError("no-bases", "The edits would leave the genome no A, C, G or T.")
    with open_spool(upload) as spool:
        return make_draft(base.name, records, limits, spool), anchors


def _from_file(
    base: Base, index: Index, upload: Path, limits: Limits
) -> tuple[Draft, list[Anchor]]:
    [draft] = read_upload(upload, base.name, limits)
    letters, starts = draft.read(), [0, *accumulate(draft.lengths)]
    new = Side(
        [contig.name for contig in draft.contigs],
        draft.lengths,
        lambda contig, start, end: letters[starts[contig] + start : starts[contig] + end],
    )
    matches = (match for block in compare(base.side(index), new, index) for match in block.matches)
    return draft, [match for match in matches if match.length and not match.is_reversed]


def _order(base: Base, contigs: int, anchors: Sequence[Anchor]) -> list[int]:
    """Each contig stands where most of it did, so that reordering a file costs nothing."""
    weights: Counter[int] = Counter()
    moments: Counter[int] = Counter()
    for anchor in anchors:
        weights[anchor.to_contig] += anchor.length
        moments[anchor.to_contig] += anchor.length * (base.places[anchor.contig] + anchor.start)
    return sorted(range(contigs), key=lambda n: moments[n] / weights[n] if weights[n] else np.inf)


def _history(base: Base, index: Index) -> History:
    if base.history:
        return base.history.open_as(History)
    lengths = base.side(index).lengths
    letters = b"".join(index.extract(contig, 0, length) for contig, length in enumerate(lengths))
    builder = Builder(Letters(letters, lengths, index.info.both_strands, b""))
    return History(extended(None, builder, range(len(lengths)), _NOTHING_SHARED))


def _index(builder: Builder, old: Index) -> tuple[bytes, bool]:
    """A genome stays as it is stored, unless it has just left its reference far behind."""
    if old.reference:
        image = builder.image(old.reference)
        if len(image) <= 2 * old.size or is_worthwhile(image, builder, old.reference):
            return image, False
    return builder.image(), True


def revise(
    base: Base, upload: Path, is_edits: bool, limits: Limits, index_path: Path, history_path: Path
) -> Revised:
    old = base.open()
    draft, anchors = (_from_edits if is_edits else _from_file)(base, old, upload, limits)
    history, builder = _history(base, old), draft.builder()
    order = _order(base, len(draft.contigs), anchors)
    places = line_places(draft.lengths, order)
    shared = sorted(
        (places[each.to_contig] + each.to_start, base.places[each.contig] + each.start, each.length)
        for each in anchors
    )
    longer = extended(history, builder, order, np.array(shared, dtype=np.int64))
    write_index(history_path, longer)
    image, is_plain = _index(builder, old)
    write_index(index_path, image)
    return Revised(draft, places, is_plain, len(image), len(longer))
