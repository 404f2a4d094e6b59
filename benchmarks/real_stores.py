"""Loading real collections through a running server, as a user would."""

import contextlib
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from kinseq import Client
from processes import PeakMemory, family_cpu_seconds, run_timed, watching_memory
from real_genomes import RealCollection, records_of, unpack
from servers import serving

KINSEQ = (sys.executable, "-m", "kinseq")


def folder_bytes(folder: Path) -> int:
    """Returns the size of all the files in a folder, in which a server may still be at work."""
    total = 0
    for path in folder.rglob("*"):
        with contextlib.suppress(FileNotFoundError):
            total += path.stat().st_size if path.is_file() else 0
    return total


@dataclass(frozen=True)
class Loaded:
    """A data directory with one merged collection, and what it cost to load."""

    folder: Path
    size: int
    size_before_merge: int
    wall_seconds: float
    command_cpu_seconds: float
    server_cpu_seconds: float
    """Of the server and its build processes, from the first upload to the end of the merge."""
    peak: PeakMemory
    added_at: list[float]
    """When each genome's job ended, in seconds and in order."""


def load(collection: RealCollection, folder: Path) -> Loaded:
    """Adds genomes to a data directory with `kinseq add`, merges them, and stops the server."""
    options = ["--per-record"] if collection.per_record else []
    with (
        serving(folder) as server,
        Client(server.url) as client,
        watching_memory(server.process_id) as peak,
    ):
        cpu_at_start = family_cpu_seconds(server.process_id)
        adding = run_timed(
            *KINSEQ, "add", collection.name, *collection.files, *options, "--url", server.url
        )
        size_before_merge = folder_bytes(folder)
        added_at = sorted(job.updated_at.timestamp() for job in client.jobs() for _ in job.genomes)
        merge_start = time.perf_counter()
        client.merge(collection.name)
        wall_seconds = adding.wall + time.perf_counter() - merge_start
        server_cpu_seconds = family_cpu_seconds(server.process_id) - cpu_at_start
    return Loaded(
        folder=folder,
        size=folder_bytes(folder),
        size_before_merge=size_before_merge,
        wall_seconds=wall_seconds,
        command_cpu_seconds=adding.cpu,
        server_cpu_seconds=server_cpu_seconds,
        peak=peak,
        added_at=added_at,
    )


def check_letters(collection: RealCollection, folder: Path) -> int:
    """Asserts that every genome extracts back as it was written, and returns how many there are."""
    checked = 0
    with serving(folder) as server, Client(server.url) as client:
        for name, contigs in collection.genomes():
            stored = records_of(b"".join(client.export_fasta(collection.name, name)))
            assert stored == contigs, f"{name} of {collection.name} differs from its file"
            checked += 1
        assert client.collection(collection.name).genomes == checked
    return checked


def size_with_own_indexes(name: str, folder: Path) -> int:
    """Makes a collection keep every genome's own index, and returns its directory's new size."""
    with serving(folder) as server, Client(server.url) as client:
        client.create_collection(name, keep_indexes=True)
        client.merge(name)
    return folder_bytes(folder)


@dataclass
class Workspace:
    """The files of one run. Each collection is unpacked and loaded once, when first needed."""

    data: Path
    scratch: Path
    """A temporary folder."""
    cache: Path
    """Where the peers' results are kept between runs."""
    sample: int | None
    _collections: dict[str, RealCollection] = field(default_factory=dict)
    _stores: dict[str, Loaded] = field(default_factory=dict)

    def collection(self, name: str) -> RealCollection:
        if name not in self._collections:
            self._collections[name] = unpack(name, self.data, self.scratch / name, self.sample)
        return self._collections[name]

    def loaded(self, name: str) -> Loaded:
        if name not in self._stores:
            self._stores[name] = load(self.collection(name), self.scratch / f"{name}-store")
        return self._stores[name]

    @contextlib.contextmanager
    def fresh_store(self, name: str) -> Iterator[Path]:
        """Yields a copy of a loaded store, so that no part finds what another one derived."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as temporary:
            yield shutil.copytree(self.loaded(name).folder, Path(temporary, "store"))
