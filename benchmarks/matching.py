"""Times the maximal matches of reads against `bwa fastmap`, and compares the answers."""

import re
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from adding import Added
from workloads import Contigs, fasta

READS, _LENGTH, _ERROR_RATE, _ROUNDS = 100_000, 150, 0.01, 3
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def _write_reads(genome: Contigs, path: Path) -> list[bool]:
    """Says of each read whether it is clear of contig ends and Ns, where bwa makes up letters."""
    random, text = np.random.default_rng(1), b"N".join([b"", *genome, b""]).upper()
    clear = []
    with path.open("wb") as file:
        for number, start in enumerate(random.integers(1, len(text) - _LENGTH, READS).tolist()):
            clear.append(not re.search(b"[^ACGT]", text[start - 1 : start + _LENGTH + 1]))
            read = bytearray(text[start : start + _LENGTH])
            for at in np.flatnonzero(random.random(_LENGTH) < _ERROR_RATE):
                read[at] = b"ACGT".replace(read[at : at + 1], b"")[random.integers(3)]
            letters = read[::-1].translate(_COMPLEMENT) if random.integers(2) else read
            file.write(b">%d\n%s\n" % (number, letters))
    return clear


def _run(command: Sequence[Path | str]) -> tuple[float, list[list[list[bytes]]]]:
    """The time, and each read's matches with their hits in a set order."""
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    seconds = time.perf_counter() - start
    reads = (re.findall(rb"EM\t(.*)", read) for read in output.split(b"//\n")[:-1])
    return seconds, [sorted(sorted(match.split()) for match in read) for read in reads]


def compare(
    genome: Contigs, added: Added, folder: Path, harness: Path
) -> dict[str, tuple[float, float]]:
    """Our and bwa's nanoseconds per read, by algorithm."""
    reads, reference = folder / "reads.fasta", folder / "genome.fasta"
    clear = _write_reads(genome, reads)
    reference.write_bytes(fasta(genome))
    subprocess.run(["bwa", "index", reference], capture_output=True, check=True)
    ours = [harness, reads, added.reference_file, added.file]
    commands: dict[str, Sequence[Path | str]] = {
        "bwa": ["bwa", "fastmap", "-l", "19", reference, reads],
        "backward": [*ours, "backward"],
        "forward": [*ours, "forward"],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(_ROUNDS):
        answers = {}
        for name, command in commands.items():
            seconds, answers[name] = _run(command)
            times[name].append(seconds * 1e9 / READS)
        assert answers["forward"] == answers["backward"], "the algorithms differ"
        triples = zip(clear, answers["bwa"], answers["backward"], strict=True)
        differing = [n for n, (is_clear, a, b) in enumerate(triples) if is_clear and a != b]
        assert not differing, f"the matches of reads {differing[:5]} differ from bwa's"
    peer = statistics.median(times.pop("bwa"))
    return {name: (statistics.median(each), peer) for name, each in times.items()}
