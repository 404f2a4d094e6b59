"""The time and memory of commands, and of a server together with its build processes."""

import contextlib
import os
import resource
import subprocess
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from servers import memory_of

_SAMPLE_SECONDS = 0.1


class Times(NamedTuple):
    """Seconds on the clock, and CPU seconds in user and system mode."""

    wall: float
    cpu: float


def run_timed(*command: str | Path, output: Path | None = None) -> Times:
    """Runs a command to its end, with its standard output in a file if one is given."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    with (output or Path(os.devnull)).open("wb") as file:
        ended = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, text=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    assert ended.returncode == 0, f"{command[:5]} failed: {ended.stderr[-2000:]}"
    return Times(wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def _family(process_id: int) -> Iterator[int]:
    """Yields a process and all its living descendants."""
    yield process_id
    with contextlib.suppress(OSError):  # the process has just ended
        for task in Path(f"/proc/{process_id}/task").iterdir():
            with contextlib.suppress(OSError):  # the thread has just ended
                for child in (task / "children").read_text().split():
                    yield from _family(int(child))


def family_cpu_seconds(process_id: int) -> float:
    """Returns the CPU time so far of a process and its descendants, living or ended."""
    ticks = 0
    for member in _family(process_id):
        with contextlib.suppress(OSError):
            fields = Path(f"/proc/{member}/stat").read_text().rpartition(")")[2].split()
            # These are the user and system times of the process, and of its ended children.
            ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def _family_memory(process_id: int, field: str) -> int:
    total = 0
    for member in _family(process_id):
        with contextlib.suppress(OSError, IndexError):  # an ended process has no such field
            total += memory_of(member, field)
    return total


@dataclass
class PeakMemory:
    """The most bytes that some processes held together, sampled ten times a second."""

    resident: int = 0
    """With mapped files, which count once for each process that maps them."""
    anonymous: int = 0
    """Without mapped files, which the kernel takes back when it needs to."""


@contextlib.contextmanager
def watching_memory(process_id: int) -> Iterator[PeakMemory]:
    """Follows the memory of a process and its descendants for as long as the block runs."""
    peak, stopped = PeakMemory(), threading.Event()

    def watch() -> None:
        while not stopped.wait(_SAMPLE_SECONDS):
            peak.resident = max(peak.resident, _family_memory(process_id, "VmRSS"))
            peak.anonymous = max(peak.anonymous, _family_memory(process_id, "RssAnon"))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        stopped.set()
        watcher.join()
