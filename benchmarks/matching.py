"""Times the maximal matches of reads against `bwa fastmap`, and compares the answers."""

import re
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adding import Added
from harness import Figures
from workloads import Contigs, fasta

READS, _LENGTH, _ERROR_RATE, _ROUNDS = 100_000, 150, 0.01, 3
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


class Match(NamedTuple):
    start: int
    end: int
    occurrences: int
    hits: set[bytes]


def _write_reads(genome: Contigs, path: Path) -> None:
    random, text = np.random.default_rng(1), b"N".join(genome).upper()
    with path.open("wb") as file:
        for number, start in enumerate(random.integers(len(text) - _LENGTH, size=READS).tolist()):
            read = bytearray(text[start : start + _LENGTH])
            for at in np.flatnonzero(random.random(_LENGTH) < _ERROR_RATE):
                read[at] = b"ACGT".replace(read[at : at + 1], b"")[random.integers(3)]
            letters = read[::-1].translate(_COMPLEMENT) if random.integers(2) else read
            file.write(b">%d\n%s\n" % (number, letters))


def _is_made_up(genome: Contigs, match: Match) -> bool:
    """bwa joins the contigs, and reads an N as a random base."""
    length = match.end - match.start
    for contig, start in (re.findall(rb"[0-9]+", hit) for hit in match.hits if hit != b"*"):
        letters = genome[int(contig)][int(start) - 1 : int(start) - 1 + length]
        if len(letters.upper().translate(None, b"NRYSWKMBDHV")) < length:
            return True
    return False


def _run(command: Sequence[Path | str]) -> tuple[float, list[list[Match]]]:
    """The time, and each read's matches."""
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    seconds = time.perf_counter() - start
    reads = (re.findall(rb"EM\t(.*)", read) for read in output.split(b"//\n")[:-1])
    return seconds, [
        [
            Match(int(start), int(end), int(count), set(hits))
            for start, end, count, *hits in map(bytes.split, read)
        ]
        for read in reads
    ]


def compare(genome: Contigs, added: Added, folder: Path, harness: Path) -> Figures:
    """Our and bwa's nanoseconds per read, by algorithm."""
    reads, reference = folder / "reads.fasta", folder / "genome.fasta"
    _write_reads(genome, reads)
    reference.write_bytes(fasta(genome))
    subprocess.run(["bwa", "index", reference], capture_output=True, check=True)
    ours = [harness, reads, added.reference_file, added.file]
    commands: dict[str, Sequence[Path | str]] = {
        "bwa": ["bwa", "fastmap", "-l", "19", reference, reads],
        "backward": [*ours, "backward"],
        "forward": [*ours, "forward"],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    answers = {}
    for name in ["forward", *["bwa", "backward"] * _ROUNDS]:
        seconds, answers[name] = _run(commands[name])
        times[name].append(seconds * 1e9 / READS)
    assert answers["forward"] == answers["backward"], "the algorithms differ"
    for number, (theirs, own) in enumerate(zip(answers["bwa"], answers["backward"], strict=True)):
        excused = theirs == own or any(_is_made_up(genome, match) for match in theirs)
        assert excused, f"the matches of read {number} differ from bwa's"
    peer = statistics.median(times.pop("bwa"))
    return {name: (statistics.median(each), peer) for name, each in times.items()}
