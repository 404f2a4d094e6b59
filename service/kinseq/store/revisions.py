"""What a build process does for an update: the new version's record, and the delta to it."""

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
from kinseq.index import Builder, Index, Letters, Numbers, extended, line_places
from kinseq.store.bases import Base
from kinseq.store.building import (
    SegmentPaths,
    WrittenSegment,
    full_form,
    own_image,
    write_reference,
    write_segment,
)
from kinseq.store.deltas import Delta, Line, write_delta
from kinseq.store.drafts import Draft, make_draft, open_spool, read_upload, sketch_of
from kinseq.store.histories import StoredHistory, opened_history
from kinseq.store.index_files import open_file, write_index
from kinseq.store.memory import Limits
from kinseq.store.planning import LEAST_SIMILARITY, similarity
from kinseq.store.records import Records
from kinseq.store.stored import is_history_kept, is_index_kept


@dataclass(frozen=True)
class Revision:
    """An update, and the paths of the files that it may write."""

    base: Base
    history: StoredHistory
    reference_sketch: bytes
    upload: Path
    is_edits: bool
    limits: Limits
    keep_indexes: bool
    segment_paths: SegmentPaths
    index_path: Path
    delta_path: Path
    history_path: Path


@dataclass(frozen=True)
class Revised:
    """What an update has written. A file that it had no need of has the size 0."""

    draft: Draft
    places: list[int]
    is_plain: bool
    segment: WrittenSegment
    index_bytes: int
    delta_bytes: int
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
        return make_draft(base.genome.name, records, limits, spool), anchors


def _from_file(
    base: Base, index: Index, old: Letters, upload: Path, limits: Limits
) -> tuple[Draft, list[Anchor]]:
    [draft] = read_upload(upload, base.genome.name, limits)
    letters, starts = draft.read(), [0, *accumulate(draft.lengths)]
    new = Side(
        [contig.name for contig in draft.contigs],
        draft.lengths,
        lambda contig, start, end: letters[starts[contig] + start : starts[contig] + end],
    )
    # Seeds are looked up in the old version, for which a lean index of its own is enough.
    seeded = index if base.genome.is_plain else Index(Builder(old).lean_image())
    matches = (match for block in compare(base.side(index), new, seeded) for match in block.matches)
    return draft, [match for match in matches if match.length and not match.is_reversed]


def _order(old_places: list[int], contigs: int, anchors: Sequence[Anchor]) -> list[int]:
    """Each contig stands where most of it did, so that reordering a file costs nothing."""
    weights: Counter[int] = Counter()
    moments: Counter[int] = Counter()
    for anchor in anchors:
        weights[anchor.to_contig] += anchor.length
        moments[anchor.to_contig] += anchor.length * (old_places[anchor.contig] + anchor.start)
    return sorted(range(contigs), key=lambda n: moments[n] / weights[n] if weights[n] else np.inf)


def _shared(old_places: list[int], places: list[int], anchors: Sequence[Anchor]) -> Numbers:
    """Returns rows of a place in the new line, its place in the old one, and a length."""
    rows = sorted(
        (places[each.to_contig] + each.to_start, old_places[each.contig] + each.start, each.length)
        for each in anchors
    )
    return np.array(rows, dtype=np.int64).reshape(-1, 3)


def _leaves_reference(revision: Revision, old: Letters, draft: Draft) -> bool:
    """Whether the update has just taken a genome far from its reference."""
    before = similarity(sketch_of(old), revision.reference_sketch)
    after = similarity(draft.sketch, revision.reference_sketch)
    return after <= LEAST_SIMILARITY and after < before / 2


def _write_version(
    revision: Revision, records: Records, builder: Builder, is_plain: bool, is_kept: bool
) -> tuple[WrittenSegment, int]:
    """Returns the new version's segment, and the size of its reference or its kept index."""
    genome, paths, size = revision.base.genome, revision.segment_paths, 0
    if is_plain:
        size = write_reference(builder, revision.index_path, not is_kept)
        reference = open_file(revision.index_path, Index)
        return write_segment(reference, [reference], paths), size
    reference = records.reference(genome.reference)
    if is_kept:
        image = own_image(builder, full_form(reference), genome.is_pinned, revision.limits.memory)
        size = write_index(revision.index_path, image)
    return write_segment(reference, [builder.parsed(reference)], paths), size


def revise(revision: Revision) -> Revised:
    base, history, records = revision.base, revision.history, Records()
    index, old = records.letters(base.genome), records.whole(base.genome)
    if revision.is_edits:
        draft, anchors = _from_edits(base, index, revision.upload, revision.limits)
    else:
        draft, anchors = _from_file(base, index, old, revision.upload, revision.limits)
    builder = draft.builder()
    order = _order(history.places, len(draft.contigs), anchors)
    places = line_places(draft.lengths, order)
    shared = _shared(history.places, places, anchors)
    delta = Delta.between(Line.of(old, history.places), Line.of(builder.genome, places), shared)
    delta_bytes, history_bytes = write_delta(revision.delta_path, delta), 0

    versions = base.genome.version + 1
    if not history.is_derived or is_history_kept(revision.keep_indexes, draft.length, versions):
        longer = extended(opened_history(history, records), builder, order, shared)
        history_bytes = write_index(revision.history_path, longer)
    is_plain = base.genome.is_plain or _leaves_reference(revision, old, draft)
    is_kept = is_index_kept(revision.keep_indexes, draft.length)
    segment, index_bytes = _write_version(revision, records, builder, is_plain, is_kept)
    return Revised(draft, places, is_plain, segment, index_bytes, delta_bytes, history_bytes)
