"""The data directory: where things lie, durable writes, and locks between processes."""

import fcntl
import mmap
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Self


def sync(path: Path) -> None:
    """Flushes a file, or a directory's entries, to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_durably(path: Path, content: bytes) -> None:
    """The file appears whole or not at all."""
    temporary = path.with_suffix(".tmp")
    temporary.write_bytes(content)
    sync(temporary)
    temporary.rename(path)
    sync(path.parent)


class Lock:
    """An exclusive lock on a file or directory, which the kernel frees if its holder dies."""

    def __init__(self, path: Path) -> None:
        self._descriptor = os.open(path, os.O_RDONLY | (0 if path.is_dir() else os.O_CREAT), 0o644)

    def acquire(self, *, wait: bool) -> bool:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            return False
        return True

    def close(self) -> None:
        os.close(self._descriptor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()


class Epoch:
    """A token that changes with some part of the catalogue, and that a query reads from memory."""

    _SIZE = 8

    def __init__(self, path: Path) -> None:
        with path.open("a+b") as file:
            if file.tell() < self._SIZE:
                file.write(bytes(self._SIZE))
                file.flush()
            self._token = mmap.mmap(file.fileno(), self._SIZE)

    def read(self) -> bytes:
        return self._token[:]

    def advance(self) -> None:
        self._token[:] = secrets.token_bytes(self._SIZE)


class Directory:
    """No path here holds a name that a user chose."""

    def __init__(self, root: Path) -> None:
        self.root = root.absolute()
        self.catalogue = self.root / "catalogue.sqlite"
        self.indexes = self.root / "indexes"
        self.staging = self.root / "staging"
        self._locks = self.root / "locks"
        for folder in (self.indexes, self.staging, self._locks):
            folder.mkdir(parents=True, exist_ok=True)
        self.replacements = Epoch(self._locks / "replacements")
        self.changes = Epoch(self._locks / "changes")

    def lock(self, purpose: str) -> Lock:
        return Lock(self._locks / purpose)

    def new_index_file(self, job_id: str) -> str:
        """It starts with the job's id, so what an unfinished job wrote can be found."""
        return f"{job_id}-{secrets.token_hex(6)}.ksi"

    def remove_indexes(self, files: Iterable[str]) -> None:
        for file in files:
            (self.indexes / file).unlink(missing_ok=True)

    def remove_indexes_of(self, job_id: str) -> None:
        self.remove_indexes([path.name for path in self.indexes.glob(f"{job_id}-*")])
