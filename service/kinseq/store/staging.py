"""Folders for uploads, from their first byte until their jobs end.

Each process keeps its jobs' folders in one of its own, which it holds locked. So a folder that can
be locked is a dead process's, and its jobs are free to adopt.
"""

import contextlib
import secrets
import shutil
from pathlib import Path

from kinseq.store.disk import Lock, sync


class Staging:
    """Make it, and adopt, under the store's start-up lock."""

    def __init__(self, root: Path) -> None:
        self._own = root / secrets.token_hex(8)
        self._own.mkdir()
        self._lock = Lock(self._own)
        self._lock.acquire(wait=True)

    def upload_path(self, job_id: str) -> Path:
        return self._own / job_id / "upload"

    def begin(self) -> str:
        """Makes the folder of a new job, and returns the job's id."""
        job_id = secrets.token_hex(16)
        (self._own / job_id).mkdir()
        return job_id

    def make_durable(self, job_id: str) -> None:
        upload = self.upload_path(job_id)
        for path in (upload, *upload.parents[:3]):
            sync(path)

    def discard(self, job_id: str) -> None:
        shutil.rmtree(self._own / job_id, ignore_errors=True)

    def adopt(self) -> set[str]:
        """Takes over the folders of dead processes, and returns their jobs' ids."""
        adopted = set()
        for other in self._own.parent.iterdir():
            # A process that is stopping may remove its own folder at any moment.
            with contextlib.suppress(FileNotFoundError):
                if other.is_dir():
                    adopted |= self._take(other)
        return adopted

    def _take(self, other: Path) -> set[str]:
        with Lock(other) as lock:
            if not lock.acquire(wait=False):
                return set()
            job_ids = {folder.rename(self._own / folder.name).name for folder in other.iterdir()}
            other.rmdir()
            return job_ids

    def close(self) -> None:
        with contextlib.suppress(OSError):  # unfinished jobs stay, for the next server
            self._own.rmdir()
        self._lock.close()
