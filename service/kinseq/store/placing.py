"""The catalogue's rows for the references and segments that a job has written."""

from kinseq.catalog.models import Genome, Reference, Segment
from kinseq.store.building import SegmentPaths, WrittenSegment
from kinseq.store.drafts import Draft
from kinseq.store.runs import Run


def new_segment_paths(run: Run) -> SegmentPaths:
    return SegmentPaths(run.new_path(), run.new_path())


def new_reference(
    collection_id: int, draft: Draft, version: int, file: str, size: int, is_lean: bool
) -> Reference:
    return Reference(
        collection_id=collection_id,
        name=draft.name,
        version=version,
        digest=draft.digest,
        length=draft.length,
        contigs=[{"name": each.name, "length": each.length} for each in draft.contigs],
        file=file,
        index_bytes=size,
        is_lean=is_lean,
        sketch=draft.sketch,
    )


def new_segment(reference: Reference, written: WrittenSegment, *, is_merged: bool) -> Segment:
    """Returns the row of a segment, in which no genome has been placed yet."""
    return Segment(
        reference=reference,
        record_file=written.paths.record.name,
        index_file=written.paths.index.name,
        file_bytes=written.size,
        members=len(written.members),
        live=0,
        is_merged=is_merged,
    )


def place(genome: Genome, segment: Segment, written: WrittenSegment, number: int) -> None:
    """Makes a genome the member that it was written as, `number` being its turn in the writing."""
    genome.reference, genome.segment = segment.reference, segment
    genome.member = written.members[number]
    segment.live += 1
    if genome.is_plain:
        genome.index_bytes = segment.reference.index_bytes
    elif not genome.file:
        genome.index_bytes = written.shares[number]
