"""A data directory in use. Any number of processes may open the same one."""

import json
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from kinseq.catalog import collections, genomes
from kinseq.catalog.collections import Visible
from kinseq.catalog.models import Collection, Job
from kinseq.choices import Per
from kinseq.formats.dates import DateOrder
from kinseq.formats.edits import Edit, by_contig
from kinseq.formats.metadata import read_metadata
from kinseq.index import use_kernels
from kinseq.names import check_name
from kinseq.settings import Settings
from kinseq.store.adding import AUTOMATIC, NO_REFERENCE, add_genomes, named_reference
from kinseq.store.catalogue import Catalogue
from kinseq.store.committing import Committer
from kinseq.store.derived import DerivedIndexes
from kinseq.store.digests import Digests
from kinseq.store.genome_cache import GenomeCache
from kinseq.store.graph_jobs import build_own_graphs, merge_graph
from kinseq.store.janitor import Janitor
from kinseq.store.jobs import Runner
from kinseq.store.memory import Ledger, limit_of
from kinseq.store.merging import merge
from kinseq.store.metadata import MetadataReport, genome_for, match_rows
from kinseq.store.open_files import OpenFiles
from kinseq.store.opening import open_store
from kinseq.store.roster import Roster, Rosters
from kinseq.store.runs import Run
from kinseq.store.tokens import Tokens
from kinseq.store.updating import UPDATE, check_updatable, update_genome
from kinseq.store.upkeep import GRAPH, MERGE, OWN_GRAPHS, Upkeep


@dataclass
class Upload:
    """A job that waits for its file to be written to `path`."""

    job: Job
    path: Path
    name_is_taken: bool = False
    submitted: bool = False


class Store:
    def __init__(self, settings: Settings, *, resume_jobs: bool = True) -> None:
        use_kernels(settings.simd)
        self.settings = settings
        directory, self._database = open_store(settings)
        self.directory = directory
        ledger = Ledger(directory, limit_of(settings))
        self.open_files = OpenFiles(settings.open_indexes)
        derived = DerivedIndexes(
            self._database, directory, self.open_files, ledger, settings.cache_bytes
        )
        self.genomes = GenomeCache(self._database, directory, derived)
        self._rosters = Rosters(self._database, directory, derived)
        self._committer = Committer(self._database, directory, self.open_files)
        self.catalogue = Catalogue(self._database, directory, self._committer)
        self.tokens = Tokens(self._database, directory.tokens)
        kinds = {
            "add": self._add,
            UPDATE: self._update,
            MERGE: self._merge,
            GRAPH: merge_graph,
            OWN_GRAPHS: build_own_graphs,
        }
        self._runner = Runner(settings, self._database, directory, ledger, kinds)
        self.upkeep = Upkeep(self._runner)
        self._janitor = Janitor(self._runner) if resume_jobs else None

    def close(self) -> None:
        if self._janitor:
            self._janitor.close()
        else:  # a command must not leave its merges to the next one, which resumes no jobs
            self.upkeep.wait()
        self._runner.close()
        self._database.close()

    def digests(self, visible: Visible) -> Digests:
        return Digests(self._database, self.genomes, visible)

    def _add(self, run: Run) -> None:
        add_genomes(run)
        self.upkeep.consider(run.job.collection, is_searched=False)

    def _merge(self, run: Run) -> None:
        merge(run, self._committer)

    def _update(self, run: Run) -> None:
        update_genome(run, self._committer)
        self.upkeep.consider(run.job.collection, is_searched=False)

    def roster(self, collection: str) -> Roster:
        roster, is_fresh = self._rosters.get(collection)
        if is_fresh:
            self.upkeep.consider(collection, is_searched=True)
        return roster

    def put_metadata(
        self, collection: str, table: bytes, key: str | None, dates: DateOrder | None
    ) -> MetadataReport:
        names, limit = self.roster(collection).numbers, self.settings.max_json_bytes
        entries, warnings = read_metadata(
            table, limit, key, dates, lambda each: bool(genome_for(each, names))
        )
        matched, unmatched = match_rows(entries, names)
        return MetadataReport(self.catalogue.annotate(collection, matched), unmatched, warnings)

    def begin_upload(
        self,
        collection: str,
        name: str | None,
        reference: str,
        vcf_reference: str | None = None,
        per: Per = "record",
    ) -> Upload:
        """Refuses what it can before the file is sent. Without a name, the file gives the names."""
        names = [] if name is None else [check_name("genome", name)]
        with self._database.reading() as session:
            found = collections.get(session, collection)
            if reference not in (AUTOMATIC, NO_REFERENCE):
                named_reference(session, found, reference)
            if vcf_reference is not None:
                genomes.get(session, found, vcf_reference)
            name_is_taken = bool(genomes.named(session, found.id, names))
        upload = self._begin(
            "add", found, name=name, reference=reference, vcf_reference=vcf_reference, per=per
        )
        upload.name_is_taken = name_is_taken
        return upload

    def _begin(self, kind: str, collection: Collection, **parameters: object) -> Upload:
        self._runner.check_room()
        job = Job(
            id=self._runner.staging.begin(),
            kind=kind,
            collection_id=collection.id,
            collection=collection.name,
            parameters=parameters,
        )
        return Upload(job, self._runner.staging.upload_path(job.id))

    def begin_update(
        self, collection: str, name: str, note: str, base_versions: list[int] | None
    ) -> Upload:
        """Like begin_upload. The upload is a file of the genome, unless `as_edits` follows."""
        with self._database.reading() as session:
            found = collections.get(session, collection)
            genome = genomes.get(session, found, name)
        check_updatable(genome, base_versions)
        given = {"note": note, "base_versions": base_versions, "edits": None}
        return self._begin(UPDATE, found, name=name, genome_id=genome.id, **given)

    def as_edits(
        self, upload: Upload, edits: list[Edit], note: str, base_versions: list[int] | None
    ) -> None:
        """Refuses those that do not fit the newest version. The job checks them again."""
        job = upload.job
        with self._database.reading() as session:
            collection = collections.get(session, job.collection)
            genome = genomes.get(session, collection, job.parameters["name"])
            check_updatable(genome, base_versions)
            by_contig(edits, {each.name: each.length for each in genomes.contigs(session, genome)})
        upload.path.write_text(json.dumps(edits))
        job.parameters |= {"note": note, "base_versions": base_versions, "edits": len(edits)}

    def end_upload(self, upload: Upload) -> None:
        """Removes the file unless it was submitted."""
        if not upload.submitted:
            self._runner.staging.discard(upload.job.id)

    def submit(self, upload: Upload) -> Future[None]:
        """From here on the job survives a crash. The future is done when it has ended."""
        self._runner.staging.make_durable(upload.job.id)
        with self._database.writing() as session:
            session.add(upload.job)
        upload.submitted = True
        return self._runner.start(upload.job)
