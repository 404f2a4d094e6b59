"""The job that adds an upload's genomes to a collection: all of them, or none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from kinseq.catalog import changes, collections, genomes
from kinseq.catalog.database import Session
from kinseq.catalog.models import Collection, Genome, Reference
from kinseq.errors import ConflictError, quoted
from kinseq.store import memory
from kinseq.store.building import WrittenSegment, keep_draft_index, store_drafts, store_reference
from kinseq.store.bundles import read_bundle
from kinseq.store.disk import Lock
from kinseq.store.drafts import Draft, abridged, read_upload
from kinseq.store.genome_cache import base_of
from kinseq.store.index_files import UnreadableIndexError
from kinseq.store.placing import new_reference, new_segment, new_segment_paths, place
from kinseq.store.planning import Candidate, novel_letters, plan
from kinseq.store.runs import Run, Task
from kinseq.store.samples import read_samples
from kinseq.store.stored import is_index_kept

AUTOMATIC, NO_REFERENCE = "auto", "none"
_ATTEMPTS = 3
# Shares of a job's time: reading the upload, and sorting within a build.
_READING_SHARE, _SORTING_SHARE = 0.1, 0.6
# An upload of many genomes is written in segments of about so many letters, side by side.
_LETTERS_PER_SEGMENT = 64_000_000


class _OvertakenError(ConflictError):
    def __init__(self) -> None:
        super().__init__(
            "collection-changing", "The genomes that this job relies on kept changing. Try again."
        )


@dataclass(frozen=True)
class _File:
    name: str
    size: int


@dataclass(frozen=True, eq=False)
class _Batch:
    """The drafts of one new segment."""

    reference: Candidate
    drafts: list[Draft]


def named_reference(session: Session, collection: Collection, name: str) -> Reference:
    genome = genomes.get(session, collection, name)
    if not genome.is_plain:
        raise ConflictError(
            "not-a-reference",
            f"Genome {quoted(name)} is itself stored relative to {quoted(genome.reference.name)}. "
            "Name a plain genome as the reference, or leave the choice to the server.",
        )
    return genome.reference


def _candidate(stored: Reference) -> Candidate:
    return Candidate(stored.name, stored.sketch, stored.length, stored.file, stored.id)


def _not_yet_stored(session: Session, collection_id: int, drafts: Sequence[Draft]) -> list[Draft]:
    stored = genomes.named(session, collection_id, (draft.name for draft in drafts))
    for draft in drafts:
        if draft.name in stored and stored[draft.name].digest != draft.digest:
            raise ConflictError(
                "genome-exists",
                f"Genome {quoted(draft.name)} already exists with other content. Choose another "
                "name, or delete the genome first.",
            )
    return [draft for draft in drafts if draft.name not in stored]


def _batches(references: Mapping[Draft, Candidate]) -> Iterator[_Batch]:
    filling: dict[Candidate, tuple[_Batch, int]] = {}
    for draft, reference in references.items():
        batch, letters = filling.pop(reference, (_Batch(reference, []), 0))
        batch.drafts.append(draft)
        if letters + draft.length >= _LETTERS_PER_SEGMENT:
            yield batch
        else:
            filling[reference] = batch, letters + draft.length
    yield from (batch for batch, _ in filling.values())


class _Addition:
    """One attempt to build and commit the drafts."""

    def __init__(self, run: Run, drafts: Sequence[Draft], founding: Lock) -> None:
        self._run = run
        self._collection_id = run.job.collection_id
        self._drafts = drafts
        self._founding = founding
        self._is_pinned = run.job.parameters["reference"] != AUTOMATIC
        self._keep_indexes = False
        self._founders: dict[Candidate, Draft] = {}
        self._own_indexes: dict[Draft, _File] = {}  # a founder's is its reference
        self._segments: dict[_Batch, WrittenSegment] = {}
        self._sorting: set[Draft] = set()
        self._letters_to_do, self._letters_done = 1, 0

    def progress(self) -> float:
        sorted_letters = sum(each.length for each in self._sorting if each.sorted_marker.exists())
        share = (self._letters_done + _SORTING_SHARE * sorted_letters) / self._letters_to_do
        return min(_READING_SHARE + (1 - _READING_SHARE) * share, 0.99)

    def _is_kept(self, draft: Draft) -> bool:
        return is_index_kept(self._keep_indexes, draft.length)

    def build(self, choice: str) -> None:
        with self._run.database.writing() as session:
            collection = collections.by_id(session, self._collection_id)
            self._keep_indexes = collection.keep_indexes
            drafts = _not_yet_stored(session, collection.id, self._drafts)
            named = None
            if choice not in (AUTOMATIC, NO_REFERENCE):
                named = _candidate(named_reference(session, collection, choice))
        founders: dict[Draft, Candidate] = {}
        matches: dict[Draft, Candidate] = {}
        if named:
            matches = dict.fromkeys(drafts, named)
        elif choice == NO_REFERENCE:
            founders = {each: Candidate(each.name, each.sketch, each.length) for each in drafts}
        elif drafts:
            founders, matches = self._plan(drafts)
        self._build(founders, matches)

    def _plan(self, drafts: list[Draft]) -> tuple[dict[Draft, Candidate], dict[Draft, Candidate]]:
        founders, matches = plan(drafts, self._candidates())
        if not founders:
            return founders, matches
        # Close genomes that arrive together must not each become a reference. So one job at a time
        # makes plain indexes, and it first looks again at what there is.
        self._run.acquire(self._founding)
        return plan(drafts, self._candidates())

    def _candidates(self) -> list[Candidate]:
        with self._run.database.reading() as session:
            stored = genomes.visible_references(session, self._collection_id)
        return list(map(_candidate, stored))

    def _build(self, founders: dict[Draft, Candidate], matches: dict[Draft, Candidate]) -> None:
        kept = {draft: matches[draft] for draft in matches if self._is_kept(draft)}
        steps = (*founders, *founders, *matches, *kept)
        self._letters_to_do = sum(draft.length for draft in steps) + 1
        self._build_indexes(dict.fromkeys(founders))
        for draft, candidate in founders.items():
            candidate.file = self._own_indexes[draft].name
            self._founders[candidate] = draft
        self._build_segments(founders | matches)
        self._build_indexes(kept)

    def _build_indexes(self, references: Mapping[Draft, Candidate | None]) -> None:
        """Builds each draft's own index, relative to a reference or else as a reference."""
        paths = {draft: self._run.new_path() for draft in references}

        def task(draft: Draft) -> Task[int]:
            self._sorting.add(draft)
            size = draft.length, draft.both_strands
            if not (reference := references[draft]):
                work = partial(store_reference, draft, paths[draft], not self._is_kept(draft))
                return Task(work, memory.to_add(*size))
            plain, limit = self._run.directory.indexes / reference.file, self._run.memory_limit
            work = partial(keep_draft_index, draft, plain, self._is_pinned, limit, paths[draft])
            return Task(work, memory.to_relate(*size))

        for draft, size in self._run.compute_all((each, task(each)) for each in references):
            self._sorting.remove(draft)
            self._own_indexes[draft] = _File(paths[draft].name, size)
            self._letters_done += draft.length

    def _build_segments(self, references: Mapping[Draft, Candidate]) -> None:
        def task(batch: _Batch) -> Task[WrittenSegment]:
            plain = self._run.directory.indexes / batch.reference.file
            founder, paths = self._founders.get(batch.reference), new_segment_paths(self._run)
            longest = max(batch.drafts, key=lambda draft: draft.length)
            novel = sum(novel_letters(draft, batch.reference) for draft in batch.drafts)
            needed = memory.to_store(longest.length, longest.both_strands, novel)
            return Task(partial(store_drafts, plain, batch.drafts, founder, paths), needed)

        for batch, written in self._run.compute_all((b, task(b)) for b in _batches(references)):
            self._segments[batch] = written
            self._letters_done += sum(draft.length for draft in batch.drafts)

    def commit(self) -> None:
        with self._run.database.writing() as session:
            collection = collections.by_id(session, self._collection_id)
            new = _not_yet_stored(session, self._collection_id, self._drafts)
            if set(new) != {draft for batch in self._segments for draft in batch.drafts}:
                raise _OvertakenError
            references = self._references(session)
            rows: dict[Draft, Genome] = {}
            for batch, written in self._segments.items():
                segment = new_segment(references[batch.reference], written, is_merged=False)
                for number, draft in enumerate(batch.drafts):
                    rows[draft] = self._row(draft, self._founders.get(batch.reference) is draft)
                    place(rows[draft], segment, written, number)
            contigs = {draft: list(map(vars, draft.contigs)) for draft in new}
            genomes.add_all(session, [(rows[draft], contigs[draft]) for draft in new])
            changes.record(session, collection, [draft.name for draft in new])
            self._run.update(
                session,
                state="done",
                progress=1.0,
                genomes=[draft.name for draft in self._drafts],
                added=len(new),
                warnings=abridged([each for draft in self._drafts for each in draft.warnings]),
            )
            self._run.directory.changes.advance()

    def _references(self, session: Session) -> dict[Candidate, Reference]:
        """Returns a new row for each plain index that was built, and the stored ones used."""
        rows = {}
        for candidate, draft in self._founders.items():
            file, is_lean = self._own_indexes[draft], not self._is_kept(draft)
            rows[candidate] = new_reference(
                self._collection_id, draft, 1, file.name, file.size, is_lean
            )
        session.add_all(rows.values())
        for candidate in {batch.reference for batch in self._segments} - rows.keys():
            if not (stored := session.get(Reference, candidate.id)):
                raise _OvertakenError
            rows[candidate] = stored
        return rows

    def _row(self, draft: Draft, is_plain: bool) -> Genome:
        kept = None if is_plain else self._own_indexes.get(draft)
        return Genome(
            collection_id=self._collection_id,
            name=draft.name,
            digest=draft.digest,
            length=draft.length,
            contig_count=len(draft.contigs),
            is_plain=is_plain,
            is_pinned=self._is_pinned,
            file=kept and kept.name,
            index_bytes=kept.size if kept else 0,
            warnings=draft.warnings,
        )


def _read(run: Run) -> list[Draft]:
    given = run.job.parameters
    with run.database.writing() as session:
        collection = collections.by_id(session, run.job.collection_id)
        both_strands = collection.strands == "both"
        limits = memory.Limits(run.settings.max_upload_bytes, run.memory_limit, both_strands)
        work = partial(read_upload, run.upload, given["name"], limits)
        if given.get("per") == "file":
            work = partial(read_bundle, run.upload, limits)
        elif called_against := given.get("vcf_reference"):
            genome = genomes.get(session, collection, called_against)
            base = base_of(session, genome, run.directory.indexes)
            work = partial(read_samples, run.upload, given["name"], base, limits)
    return run.compute(Task(work, memory.to_read(run.upload)))


def add_genomes(run: Run) -> None:
    job, drafts = run.job, _read(run)
    for attempts_left in reversed(range(_ATTEMPTS)):
        with run.directory.lock(f"founding-{job.collection_id}") as founding:
            addition = _Addition(run, drafts, founding)
            run.progress = addition.progress
            try:
                addition.build(job.parameters["reference"])
                addition.commit()
                return
            except (_OvertakenError, UnreadableIndexError):  # as when the reference is deleted
                if not attempts_left:
                    raise
                run.directory.remove_indexes_of(job.id)
