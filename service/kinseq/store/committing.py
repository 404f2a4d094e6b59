"""The transaction in which a change to a collection becomes visible to every process."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from kinseq.catalog.database import Database, Session
from kinseq.store.disk import Directory
from kinseq.store.open_files import OpenFiles


@dataclass
class Replacement:
    """A transaction, and what is to be removed once it has committed."""

    session: Session
    unused_files: list[str] = field(default_factory=list)
    outdated_genomes: list[int] = field(default_factory=list)  # whose cached files are to go

    def discard(self, files: Iterable[str | None]) -> None:
        self.unused_files += [file for file in files if file]


class Committer:
    """Commits the changes that replace or delete files which other processes may have open.

    The epochs advance within the transaction. A reader that sees a new token waits for the writer,
    so once a change shows in the catalogue, no process answers as before it.
    """

    def __init__(self, database: Database, directory: Directory, open_files: OpenFiles) -> None:
        self._database = database
        self._directory = directory
        self._open_files = open_files

    @contextmanager
    def replacing(self) -> Iterator[Replacement]:
        self._directory.make_room()
        with self._database.writing() as session:
            self._directory.replacements.advance()
            self._directory.changes.advance()
            yield (replacement := Replacement(session))
        self._directory.remove_indexes(replacement.unused_files)
        self._directory.remove_cached_of(replacement.outdated_genomes)
        self._open_files.drop_deleted()
