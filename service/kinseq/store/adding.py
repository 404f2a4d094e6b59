"""The job that adds an upload's genomes to a collection: all of them, or none."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial

from kinseq.catalog import collections, genomes
from kinseq.catalog.database import Session
from kinseq.catalog.models import Collection, Genome, Reference
from kinseq.errors import ConflictError, quoted
from kinseq.store import memory
from kinseq.store.disk import Lock
from kinseq.store.drafts import Draft, abridged, build_plain, build_relative, read_upload
from kinseq.store.genome_cache import base_of
from kinseq.store.index_files import IndexFile, UnreadableIndexError
from kinseq.store.planning import Candidate, plan
from kinseq.store.runs import Run, Task
from kinseq.store.samples import read_samples

AUTOMATIC, NO_REFERENCE = "auto", "none"
_ATTEMPTS = 3
# Shares of a job's time: reading the upload, and sorting within a build.
_READING_SHARE, _SORTING_SHARE = 0.1, 0.6


class _OvertakenError(ConflictError):
    def __init__(self) -> None:
        super().__init__(
            "collection-changing", "The genomes that this job relies on kept changing. Try again."
        )


@dataclass(frozen=True)
class _Built:
    file: str
    size: int
    reference: Candidate  # for a plain index, itself

    @property
    def is_plain(self) -> bool:
        return self.file == self.reference.file


def named_reference(session: Session, collection: Collection, name: str) -> Reference:
    genome = genomes.get(session, collection, name)
    if genome.file:
        raise ConflictError(
            "not-a-reference",
            f"Genome {quoted(name)} is itself stored relative to {quoted(genome.reference.name)}. "
            "Name a plain genome as the reference, or leave the choice to the server.",
        )
    return genome.reference


def new_reference(
    collection_id: int, draft: Draft, version: int, file: str, size: int
) -> Reference:
    return Reference(
        collection_id=collection_id,
        name=draft.name,
        version=version,
        digest=draft.digest,
        contigs=[{"name": each.name, "length": each.length} for each in draft.contigs],
        file=file,
        index_bytes=size,
        sketch=draft.sketch,
    )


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


class _Addition:
    """One attempt to build and commit the drafts."""

    def __init__(self, run: Run, drafts: Sequence[Draft], founding: Lock) -> None:
        self._run = run
        self._collection_id = run.job.collection_id
        self._drafts = drafts
        self._founding = founding
        self._built: dict[Draft, _Built] = {}
        self._building: set[Draft] = set()
        self._length = sum(draft.length for draft in drafts)
        self._built_length = 0

    def progress(self) -> float:
        sorted_length = sum(each.length for each in self._building if each.sorted_marker.exists())
        share = (self._built_length + _SORTING_SHARE * sorted_length) / self._length
        return min(_READING_SHARE + (1 - _READING_SHARE) * share, 0.99)

    def build(self, choice: str) -> None:
        with self._run.database.writing() as session:
            collection = collections.by_id(session, self._collection_id)
            drafts = _not_yet_stored(session, collection.id, self._drafts)
            named = None
            if choice not in (AUTOMATIC, NO_REFERENCE):
                named = named_reference(session, collection, choice)
        if choice == AUTOMATIC:
            self._build_automatically(drafts)
        elif named:
            reference = Candidate(named.name, b"", named.file, named.id)
            self._build(dict.fromkeys(drafts, reference), forced=True)
        else:
            self._build({draft: Candidate(draft.name, draft.sketch) for draft in drafts})

    def _candidates(self) -> list[Candidate]:
        with self._run.database.reading() as session:
            stored = genomes.visible_references(session, self._collection_id)
        return [
            *(Candidate(each.name, each.sketch, each.file, each.id) for each in stored),
            *(built.reference for built in self._built.values() if built.is_plain),
        ]

    def _build_automatically(self, drafts: list[Draft]) -> None:
        too_far: dict[Draft, float] = {}
        may_found = False
        while drafts:
            founders, matches = plan(drafts, self._candidates(), too_far)
            if founders and not may_found:
                # Close genomes that arrive together must not each become a reference. So one job
                # at a time makes plain indexes, and it first looks again at what there is.
                self._run.acquire(self._founding)
                may_found = True
                continue
            self._build(founders)
            self._build({draft: match.reference for draft, match in matches.items()})
            drafts = [draft for draft in matches if draft not in self._built]
            too_far |= {draft: matches[draft].similarity for draft in drafts}

    def _build(self, references: Mapping[Draft, Candidate], *, forced: bool = False) -> None:
        """A candidate that has no file yet stands for the draft's own plain index."""
        indexes = self._run.directory.indexes
        files = {
            draft: self._run.directory.new_index_file(self._run.job.id) for draft in references
        }

        def task(draft: Draft) -> Task[int | None]:
            self._building.add(draft)
            path, reference = indexes / files[draft], references[draft]
            size = draft.length, draft.both_strands
            if not reference.file:
                return Task(partial(build_plain, draft, path), memory.to_add(*size))
            plain = IndexFile(indexes / reference.file, reference.name)
            work = partial(build_relative, draft, path, plain, forced, self._run.memory_limit)
            return Task(work, memory.to_relate(*size))

        for draft, size in self._run.compute_all((each, task(each)) for each in references):
            self._building.remove(draft)
            if size is not None:
                references[draft].file = references[draft].file or files[draft]
                self._built[draft] = _Built(files[draft], size, references[draft])
                self._built_length += draft.length

    def commit(self) -> None:
        with self._run.database.writing() as session:
            collections.by_id(session, self._collection_id)
            new = _not_yet_stored(session, self._collection_id, self._drafts)
            if set(new) != set(self._built):
                raise _OvertakenError
            references = self._references(session)
            genomes.add_all(session, [self._row(draft, references) for draft in new])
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
        """A new row for each plain index that was built, and the stored ones that were used."""
        rows = {
            built.reference: new_reference(self._collection_id, draft, 1, built.file, built.size)
            for draft, built in self._built.items()
            if built.is_plain
        }
        for candidate in {built.reference for built in self._built.values()} - rows.keys():
            if not (stored := session.get(Reference, candidate.id)):
                raise _OvertakenError
            rows[candidate] = stored
        return rows

    def _row(self, draft: Draft, references: Mapping[Candidate, Reference]) -> genomes.Entry:
        built = self._built[draft]
        genome = Genome(
            collection_id=self._collection_id,
            name=draft.name,
            digest=draft.digest,
            length=draft.length,
            contig_count=len(draft.contigs),
            reference=references[built.reference],
            file=None if built.is_plain else built.file,
            index_bytes=built.size,
            warnings=draft.warnings,
        )
        return genome, [asdict(contig) for contig in draft.contigs]


def _read(run: Run) -> list[Draft]:
    given = run.job.parameters
    with run.database.writing() as session:
        collection = collections.by_id(session, run.job.collection_id)
        both_strands = collection.strands == "both"
        limits = memory.Limits(run.settings.max_upload_bytes, run.memory_limit, both_strands)
        work = partial(read_upload, run.upload, given["name"], limits)
        if called_against := given.get("vcf_reference"):
            genome = genomes.get(session, collection, called_against)
            base = base_of(session, genome, run.directory.indexes)
            work = partial(read_samples, run.upload, given["name"], base, limits)
    return run.compute(Task(work, memory.to_read(run.upload)))


def add_genomes(run: Run) -> None:
    job = run.job
    try:
        drafts = _read(run)
    except UnreadableIndexError:  # a VCF's genome has just been updated, or deleted
        drafts = _read(run)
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
