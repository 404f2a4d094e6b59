"""Opening index files, and the bounded cache of open maps."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakValueDictionary

from kinseq.errors import KinseqError, quoted
from kinseq.index import Index, IndexFaultError


class UnreadableIndexError(KinseqError):
    pass


@dataclass(frozen=True)
class IndexFile:
    path: Path
    genome: str
    reference: "IndexFile | None" = None

    def open(self, reference: Index | None = None) -> Index:
        try:
            return Index.open(self.path, reference)
        except FileNotFoundError:
            cause = "the file is missing; restore it from a backup or add the genome again"
        except IndexFaultError as error:
            cause = error.detail
        raise UnreadableIndexError(
            "unreadable-index",
            f"Genome {quoted(self.genome)} cannot be read from {self.path.name}: {cause}.",
        )


class OpenIndexes:
    """The most recently used indexes.

    Eviction only drops this cache's hold: a map stays until the last query and the last dependant
    have let go of it, and is shared until then.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._recent: OrderedDict[Path, Index] = OrderedDict()
        self._alive: WeakValueDictionary[Path, Index] = WeakValueDictionary()
        self._lock = threading.Lock()

    def _keep(self, path: Path, index: Index) -> Index:
        self._recent[path] = index
        self._recent.move_to_end(path)
        if len(self._recent) > self._capacity:
            self._recent.popitem(last=False)
        return index

    def peek(self, file: IndexFile) -> Index | None:
        """The index if it is open. This never touches the disk."""
        with self._lock:
            index = self._recent.get(file.path) or self._alive.get(file.path)
            return index and self._keep(file.path, index)

    def get(self, file: IndexFile) -> Index:
        if index := self.peek(file):
            return index
        # Checking a file takes a while, so other queries are not locked out meanwhile.
        index = file.open(self.get(file.reference) if file.reference else None)
        with self._lock:
            return self._keep(file.path, self._alive.setdefault(file.path, index))

    def drop_deleted(self) -> None:
        """A deleted file takes up disk space for as long as it is mapped."""
        with self._lock:
            paths = list(self._recent)
        deleted = [path for path in paths if not path.exists()]
        with self._lock:
            for path in deleted:
                self._recent.pop(path, None)
