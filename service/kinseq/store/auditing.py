"""Checking a whole store against its catalogue."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from kinseq.catalog import files, jobs
from kinseq.catalog.database import Database, faults
from kinseq.catalog.files import Kind, Listed
from kinseq.index import Graph, History, Index, MergedIndex, use_kernels
from kinseq.settings import Settings
from kinseq.store.disk import Directory, job_of
from kinseq.store.index_files import IndexFile, UnreadableIndexError
from kinseq.store.opening import open_store

_OPENERS: dict[Kind, Any] = {
    "index": Index,
    "history": History,
    "merged": MergedIndex,
    "graph": Graph,
}


@dataclass(frozen=True)
class Finding:
    """A harmless one loses no data: it is of a derived index, or of a file that is not listed."""

    collection: str
    detail: str
    is_harmless: bool


@dataclass(frozen=True)
class Report:
    files: int
    findings: list[Finding]

    @property
    def is_sound(self) -> bool:
        return all(each.is_harmless for each in self.findings)


def _damaged(directory: Directory, listed: list[Listed]) -> Iterator[tuple[Listed, str]]:
    needed = {each.needs for each in listed}
    references: dict[Kind, tuple[str, object]] = {}  # the last of each kind
    for each in listed:
        opener = _OPENERS[each.kind]
        if each.needs:
            name, reference = references.get("graph" if each.kind == "graph" else "index", ("", 0))
            if name != each.needs:
                yield each, f"Genome {each.owner!r} needs the damaged {each.needs}."
                continue
            opener = partial(opener, reference=reference)
        try:
            opened = IndexFile(directory.indexes / each.file, each.owner).open_as(opener)
        except UnreadableIndexError as error:
            yield each, error.detail
        else:
            references |= {each.kind: (each.file, opened)} if each.file in needed else {}


def _finding(listed: Listed, detail: str) -> Finding:
    if listed.kind in ("index", "history"):
        return Finding(listed.collection, detail, False)
    what = "A merged index" if listed.kind == "merged" else "A graph"
    return Finding(listed.collection, f"{what}, {listed.file}, will be made again.", True)


def _audit(directory: Directory, database: Database) -> Report:
    present = sorted(path.name for path in directory.indexes.iterdir())
    with database.reading() as session:
        if found := faults(session):
            return Report(0, [Finding("", f"The catalogue is damaged: {e}", False) for e in found])
        listed = files.listed(session)
        names = {each.file for each in listed}
        findings = [
            Finding("", f"The catalogue does not know {file}.", True)
            for file in present
            if file not in names and not jobs.find(session, job_of(file))
        ]
    if damaged := list(_damaged(directory, listed)):
        with database.reading() as session:
            still = set(files.listed(session))
        findings += [_finding(each, detail) for each, detail in damaged if each in still]
    return Report(len(listed), findings)


def verify(settings: Settings) -> Report:
    """Safe beside running servers: a file that they delete meanwhile is not reported."""
    use_kernels(settings.simd)
    directory, database = open_store(settings)
    with closing(database):
        return _audit(directory, database)
