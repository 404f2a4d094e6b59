"""Writing and opening index files, and the bounded cache of open maps."""

import errno
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

from kinseq.errors import KinseqError, quoted
from kinseq.index import (
    Graph,
    History,
    Image,
    Index,
    IndexFaultError,
    MergedIndex,
    labelled,
    mapped,
    passes_for,
)
from kinseq.store.disk import write_durably

_Open = TypeVar("_Open")
_Stamp = tuple[int, int, int]


class UnreadableIndexError(KinseqError):
    pass


def _label(path: Path) -> bytes:
    return hashlib.sha256(path.name.encode()).digest()


def write_index(path: Path, image: bytes) -> None:
    """It is labelled with its name, so that no other index can be taken for it."""
    write_durably(path, *labelled(image, _label(path)))


@dataclass(frozen=True)
class IndexFile:
    path: Path
    genome: str
    reference: "IndexFile | None" = None

    def open(self, reference: Index | None = None) -> Index:
        return self.open_as(lambda image: Index(image, reference))

    def open_as(self, kind: Callable[[Image], _Open]) -> _Open:
        try:
            image = mapped(self.path)
            opened = kind(image)
            if passes_for(image, _label(self.path)):
                return opened
            cause = "another index has been put in its place; restore it from a backup"
        except FileNotFoundError:
            cause = "the file is missing; restore it from a backup or add the genome again"
        except OSError as error:
            if error.errno in (errno.EMFILE, errno.ENFILE, errno.ENOMEM):  # no fault of the file
                raise
            cause = str(error.strerror).lower()
        except IndexFaultError as error:
            cause = error.detail
        raise UnreadableIndexError(
            "unreadable-index",
            f"Genome {quoted(self.genome)} cannot be read from {self.path.name}: {cause}.",
        )


def _stamp(path: Path) -> _Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


@dataclass(frozen=True, slots=True)
class _Origin:
    """What an open index was checked against."""

    stamp: _Stamp | None
    reference: int  # the id of the open one


class OpenIndexes:
    """The most recently used indexes.

    Eviction only drops this cache's hold: a map stays until the last query and the last dependant
    have let go of it, and is shared until then. A file that has been written to since it was
    checked is opened again, since its map would give wrong answers or a bus error.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._recent: OrderedDict[Path, Any] = OrderedDict()
        self._alive: WeakValueDictionary[Path, Any] = WeakValueDictionary()
        self._origins: WeakKeyDictionary[Any, _Origin] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._alive)

    def _keep(self, path: Path, index: _Open) -> _Open:
        self._recent[path] = index
        self._recent.move_to_end(path)
        if len(self._recent) > self._capacity:
            self._recent.popitem(last=False)
        return index

    def _sound(self, path: Path, stamp: _Stamp | None, reference: object) -> Any:
        """A deleted file has no stamp, and its map is as sound as ever."""
        if not (index := self._alive.get(path)):
            return None
        origin = self._origins[index]
        if origin.reference == id(reference) and stamp in (None, origin.stamp):
            return self._keep(path, index)
        del self._alive[path]
        self._recent.pop(path, None)
        return None

    def _peek(self, path: Path, reference: object) -> Any:
        stamp = _stamp(path)
        with self._lock:
            return self._sound(path, stamp, reference)

    def _get(self, file: IndexFile, kind: Callable[[Image], _Open], reference: object) -> _Open:
        index: _Open | None = self._peek(file.path, reference)
        if index:
            return index
        # Checking a file takes a while, so other queries are not locked out meanwhile.
        stamp, opened = _stamp(file.path), file.open_as(kind)
        with self._lock:
            rival: _Open | None = self._sound(file.path, stamp, reference)
            if rival:
                return rival
            self._alive[file.path] = opened
            self._origins[opened] = _Origin(stamp, id(reference))
            return self._keep(file.path, opened)

    def peek(self, file: IndexFile) -> Index | None:
        """The index if it is open. This never reads a file."""
        plain = file.reference and self.peek(file.reference)
        index: Index | None = None if file.reference and not plain else self._peek(file.path, plain)
        return index

    def get(self, file: IndexFile) -> Index:
        plain = self.get(file.reference) if file.reference else None
        return self._get(file, lambda image: Index(image, plain), plain)

    def get_merged(self, file: IndexFile, reference: Index) -> MergedIndex:
        return self._get(file, lambda image: MergedIndex(image, reference), reference)

    def get_history(self, file: IndexFile) -> History:
        return self._get(file, History, None)

    def get_graph(self, file: IndexFile, reference: Graph | None) -> Graph:
        return self._get(file, lambda image: Graph(image, reference), reference)

    def drop_deleted(self) -> None:
        """A deleted file takes up disk space for as long as it is mapped."""
        with self._lock:
            paths = list(self._recent)
        deleted = [path for path in paths if not path.exists()]
        with self._lock:
            for path in deleted:
                self._recent.pop(path, None)
