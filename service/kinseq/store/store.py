"""A data directory in use. Any number of processes on one machine may open the same one."""

from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from kinseq.catalog import collections, genomes
from kinseq.catalog.database import Database, sqlite_url
from kinseq.catalog.models import Job
from kinseq.errors import KinseqError
from kinseq.index import use_kernels
from kinseq.names import check_name
from kinseq.settings import Settings
from kinseq.store.adding import AUTOMATIC, NO_REFERENCE, add_genomes, named_reference
from kinseq.store.catalogue import Catalogue
from kinseq.store.disk import Directory
from kinseq.store.genome_cache import GenomeCache
from kinseq.store.jobs import Runner


@dataclass
class Upload:
    """A job that waits for its file to be written to `path`."""

    job: Job
    path: Path
    name_is_taken: bool
    submitted: bool = False


class Store:
    def __init__(self, settings: Settings, *, resume_jobs: bool = True) -> None:
        use_kernels(settings.simd)
        self.settings = settings
        try:
            directory = Directory(settings.data_dir)
            start_up = directory.lock("start-up")
        except OSError as error:
            raise KinseqError(
                "bad-data-dir",
                f"The data directory {settings.data_dir} cannot be used: {error.strerror}.",
            ) from error
        with start_up:
            start_up.acquire(wait=True)
            self._database = Database(settings.database_url or sqlite_url(str(directory.catalogue)))
            self.genomes = GenomeCache(self._database, directory, settings.open_indexes)
            # A process may have died between deleting a genome and telling the others.
            self.genomes.invalidate()
            self.catalogue = Catalogue(self._database, directory, self.genomes)
            self._runner = Runner(settings, self._database, directory, {"add": add_genomes})
            if resume_jobs:
                self._runner.resume()

    def close(self) -> None:
        self._runner.close()
        self._database.close()

    def begin_upload(self, collection: str, name: str | None, reference: str) -> Upload:
        """Refuses what it can before the file is sent. With no name, each record is a genome."""
        names = [] if name is None else [check_name("genome", name)]
        with self._database.reading() as session:
            found = collections.get(session, collection)
            if reference not in (AUTOMATIC, NO_REFERENCE):
                named_reference(session, found, reference)
            name_is_taken = bool(genomes.named(session, found.id, names))
        job = Job(
            id=self._runner.staging.begin(),
            kind="add",
            collection_id=found.id,
            collection=found.name,
            parameters={"name": name, "reference": reference},
        )
        return Upload(job, self._runner.staging.upload_path(job.id), name_is_taken)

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
