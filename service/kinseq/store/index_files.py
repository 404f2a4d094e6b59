"""Opening index files, and the bounded cache of open maps."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from kinseq.errors import KinseqError, quoted
from kinseq.index import Graph, History, Image, Index, IndexFaultError, MergedIndex, mapped

_Open = TypeVar("_Open")


class UnreadableIndexError(KinseqError):
    pass


@dataclass(frozen=True)
class IndexFile:
    path: Path
    genome: str
    reference: "IndexFile | None" = None

    def open(self, reference: Index | None = None) -> Index:
        return self.open_as(lambda image: Index(image, reference))

    def open_as(self, kind: Callable[[Image], _Open]) -> _Open:
        try:
            return kind(mapped(self.path))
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
        self._recent: OrderedDict[Path, Any] = OrderedDict()
        self._alive: WeakValueDictionary[Path, Any] = WeakValueDictionary()
        self._lock = threading.Lock()

    def _keep(self, path: Path, index: _Open) -> _Open:
        self._recent[path] = index
        self._recent.move_to_end(path)
        if len(self._recent) > self._capacity:
            self._recent.popitem(last=False)
        return index

    def _peek(self, path: Path) -> Any:
        with self._lock:
            index = self._recent.get(path) or self._alive.get(path)
            return index and self._keep(path, index)

    def _get(self, path: Path, opener: Callable[[], _Open]) -> _Open:
        # Checking a file takes a while, so other queries are not locked out meanwhile.
        index: _Open = self._peek(path) or opener()
        with self._lock:
            index = self._alive.setdefault(path, index)
            return self._keep(path, index)

    def peek(self, file: IndexFile) -> Index | None:
        """The index if it is open. This never touches the disk."""
        index: Index | None = self._peek(file.path)
        return index

    def get(self, file: IndexFile) -> Index:
        plain = file.reference
        return self._get(file.path, lambda: file.open(self.get(plain) if plain else None))

    def get_merged(self, file: IndexFile, reference: Index) -> MergedIndex:
        return self._get(
            file.path, lambda: file.open_as(lambda image: MergedIndex(image, reference))
        )

    def get_history(self, file: IndexFile) -> History:
        return self._get(file.path, lambda: file.open_as(History))

    def get_graph(self, file: IndexFile, reference: Graph | None) -> Graph:
        return self._get(file.path, lambda: file.open_as(lambda image: Graph(image, reference)))

    def drop_deleted(self) -> None:
        """A deleted file takes up disk space for as long as it is mapped."""
        with self._lock:
            paths = list(self._recent)
        deleted = [path for path in paths if not path.exists()]
        with self._lock:
            for path in deleted:
                self._recent.pop(path, None)
