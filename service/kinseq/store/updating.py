"""The job that gives a genome a new version."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

from kinseq.catalog import collections, genomes, graphs, versions
from kinseq.catalog.database import Session
from kinseq.catalog.models import Genome
from kinseq.errors import ConflictError, NotFoundError, quoted
from kinseq.index import MOST_VERSIONS
from kinseq.store import memory
from kinseq.store.adding import new_reference
from kinseq.store.bases import Base
from kinseq.store.genome_cache import GenomeCache, base_of
from kinseq.store.index_files import UnreadableIndexError
from kinseq.store.revisions import Revised, revise
from kinseq.store.runs import Run, Task

UPDATE = "update"


def check_updatable(genome: Genome, base_versions: list[int] | None) -> None:
    versions.check_base(genome, base_versions)
    if genome.version == MOST_VERSIONS:
        raise ConflictError(
            "history-full",
            f"Genome {quoted(genome.name)} has {MOST_VERSIONS:,} versions, which is the most. Add "
            "the next as a new genome.",
        )


def _genome(run: Run, session: Session) -> Genome:
    given = run.job.parameters
    genome = genomes.named(session, run.job.collection_id, [given["name"]]).get(given["name"])
    if not genome or genome.id != given["genome_id"]:
        raise NotFoundError("no-such-genome", "The genome was deleted before it could be updated.")
    check_updatable(genome, given["base_versions"])
    return genome


def _base(run: Run) -> Base:
    with run.database.reading() as session:
        return base_of(session, _genome(run, session), run.directory.indexes)


def _task(run: Run, index_path: Path, history_path: Path) -> Task[Revised]:
    base, is_edits = _base(run), run.job.parameters["edits"] is not None
    with run.database.reading() as session:
        both_strands = collections.by_id(session, run.job.collection_id).strands == "both"
    upload_bytes, letters = run.settings.max_upload_bytes, sum(c["length"] for c in base.contigs)
    limits = memory.Limits(upload_bytes, run.memory_limit, both_strands, memory.to_update)
    limits.check(base.name, letters)
    work = partial(revise, base, run.upload, is_edits, limits, index_path, history_path)
    return Task(work, memory.to_update(letters, both_strands))


def _commit(run: Run, session: Session, new: Revised, file: str, history: str) -> list[str]:
    """Returns the files that are no longer needed."""
    genome, draft, given = _genome(run, session), new.draft, run.job.parameters
    old_reference = genome.reference
    unused = [genome.file, genome.history_file, *graphs.set_file(genome, None)]
    was_circular = {each.name: each.circular for each in genomes.contigs(session, genome)}
    is_file = given["edits"] is None
    contigs = [
        asdict(each) | {"circular": was_circular.get(each.name) or (is_file and each.circular)}
        for each in draft.contigs
    ]
    genome.version += 1
    genome.digest, genome.length, genome.contig_count = draft.digest, draft.length, len(contigs)
    genome.file, genome.index_bytes = None if new.is_plain else file, new.index_bytes
    genome.history_file, genome.history_bytes = history, new.history_bytes
    genome.member = genome.colour = None
    genome.warnings = draft.warnings if is_file else genome.warnings
    if new.is_plain:
        genome.reference = new_reference(
            genome.collection_id, draft, genome.version, file, new.index_bytes
        )
    version = {"note": given["note"], "edits": given["edits"], "places": new.places}
    genomes.add_all(session, [(genome, contigs)], **version)
    unused += genomes.remove_if_unused(session, old_reference)
    outcome = {"genomes": [genome.name], "version": genome.version, "warnings": draft.warnings}
    run.update(session, state="done", progress=1.0, **outcome)
    run.directory.changes.advance()
    return [each for each in unused if each]


def update_genome(run: Run, cache: GenomeCache) -> None:
    """One genome's updates take turns, so each is built on the one before."""
    given, folder = run.job.parameters, run.directory.indexes
    file, history = (run.directory.new_index_file(run.job.id) for _ in range(2))
    run.follow(lambda job: job.parameters.get("genome_id") == given["genome_id"])
    with run.directory.lock(f"updating-{given['genome_id']}") as turn:
        run.acquire(turn)
        run.progress = lambda: 0.4 * any(run.upload.parent.glob("sorted-*"))
        try:
            new = run.compute(_task(run, folder / file, folder / history))
        except UnreadableIndexError:
            _base(run)  # which explains it better, if the genome has been deleted
            raise
        with cache.replacing() as (session, unused):
            unused += _commit(run, session, new, file, history)
