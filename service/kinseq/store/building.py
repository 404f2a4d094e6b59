"""What build processes make: references, segments and own indexes. None touches the catalogue."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from kinseq.index import Builder, Index, Merger, Numbers, Record, reformed
from kinseq.store import memory
from kinseq.store.drafts import Draft
from kinseq.store.index_files import UnreadableIndexError, open_file, write_index
from kinseq.store.records import Records
from kinseq.store.stored import StoredGenome, StoredReference

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class SegmentPaths:
    record: Path
    index: Path


@dataclass(frozen=True)
class WrittenSegment:
    """The lists follow the order in which the genomes were given."""

    paths: SegmentPaths
    size: int
    members: list[int]
    shares: list[int]  # of the size, by each genome's phrases


@dataclass
class Rewritten:
    """What a merge has made of the genomes that it could read."""

    genomes: list[StoredGenome] = field(default_factory=list)
    failures: dict[str, UnreadableIndexError] = field(default_factory=dict)
    segment: WrittenSegment | None = None


def unless_unreadable(work: Callable[[], _Result]) -> _Result | UnreadableIndexError:
    """Returns the work's result, or else the damage that it met, so that other work goes on."""
    try:
        return work()
    except UnreadableIndexError as error:
        return error


def shares_of(record: Record, size: int) -> Numbers:
    """Returns each member's share of a segment's size, going by its phrases."""
    shares: Numbers = np.ceil(record.phrases * (size / record.phrases.sum())).astype(np.int64)
    return shares


def _write_merged(merger: Merger, reference: Index, paths: SegmentPaths) -> WrittenSegment:
    image, members = merger.image()
    # Opening checks the record, before any other copy of its letters can be given up for it.
    record = Record(image, reference)
    size = write_index(paths.record, image) + write_index(paths.index, record.index_image())
    shares = shares_of(record, size)[members]
    return WrittenSegment(paths, size, members.tolist(), shares.tolist())


def write_segment(
    reference: Index, genomes: Iterable[Index], paths: SegmentPaths
) -> WrittenSegment:
    merger = Merger(reference)
    for genome in genomes:
        merger.add(genome)
    return _write_merged(merger, reference, paths)


def write_reference(builder: Builder, path: Path, is_lean: bool) -> int:
    return write_index(path, builder.lean_image() if is_lean else builder.image())


def store_reference(draft: Draft, path: Path, is_lean: bool) -> int:
    """Writes a draft's plain index, and returns its size."""
    return write_reference(draft.builder(), path, is_lean)


def store_drafts(
    reference_path: Path, drafts: Sequence[Draft], founder: Draft | None, paths: SegmentPaths
) -> WrittenSegment:
    """Writes the segment of some drafts. `founder` is the one that the reference was made from."""
    reference = open_file(reference_path, Index)
    parses = (reference if each is founder else each.builder().parsed(reference) for each in drafts)
    return write_segment(reference, parses, paths)


def merge_genomes(
    target: StoredReference, genomes: Sequence[StoredGenome], paths: SegmentPaths
) -> Rewritten:
    """Writes one segment of stored genomes. Those of another reference are parsed anew.

    A genome whose record is gone or damaged is left out, and so stays where it is.
    """
    records, done = Records(), Rewritten()
    try:
        reference = records.reference(target)
    except UnreadableIndexError as error:
        return Rewritten(failures={error.file: error})
    merger = Merger(reference)
    for genome in genomes:
        if genome.segment.record_path.name in done.failures:
            continue
        try:
            is_moved = genome.reference != target
            parse = (
                Builder(records.whole(genome)).parsed(reference)
                if is_moved
                else records.letters(genome)
            )
        except UnreadableIndexError as error:
            done.failures[error.file] = error
            continue
        merger.add(parse)
        done.genomes.append(genome)
    if done.genomes:
        done.segment = _write_merged(merger, reference, paths)
    return done


def full_form(reference: Index) -> Index:
    """Returns a reference with its suffix tree, which is made in memory if it is lean."""
    return reference if reference.is_full else Index(reformed(reference, is_lean=False))


def own_image(builder: Builder, reference: Index, is_pinned: bool, memory_limit: int) -> bytes:
    """Returns a genome's own index, relative to a full reference.

    It is plain instead if aligning its rows would pass the limit on memory, or if that is the
    smaller and the genome's upload did not name its reference.
    """
    both_strands = reference.info.both_strands
    spare = memory.spare_for_aligning(builder.rows >> both_strands, both_strands, memory_limit)
    image = builder.image_within(reference, spare)
    plain_size = reference.size * builder.rows / reference.info.rows
    return image if image and (is_pinned or len(image) <= plain_size) else builder.image()


def keep_draft_index(
    draft: Draft, reference_path: Path, is_pinned: bool, memory_limit: int, path: Path
) -> int:
    """Writes a draft's own index, and returns its size."""
    reference = full_form(open_file(reference_path, Index))
    return write_index(path, own_image(draft.builder(), reference, is_pinned, memory_limit))


def keep_index(genome: StoredGenome, memory_limit: int, path: Path) -> int:
    """Writes a stored genome's own index, and returns its size."""
    records = Records()
    builder = Builder(records.whole(genome))
    reference = full_form(records.reference(genome.reference))
    return write_index(path, own_image(builder, reference, genome.is_pinned, memory_limit))


def reform_reference(reference: StoredReference, path: Path) -> int:
    """Writes a lean reference as a full one, or a full one as a lean one. Returns the size."""
    opened = Records().reference(reference)
    return write_index(path, reformed(opened, is_lean=not reference.is_lean))
