"""Adds and queries a pair of genomes with the size and the repeats of a human chromosome."""

import tempfile
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from harness import print_table, seconds
from kinseq import Client
from kinseq.simulate import mutate, random_bases
from servers import serving
from workloads import fasta

_LENGTHS, _RATE, _PATTERNS = (25_000_000, 250_000_000), 0.001, 100_000
_BUILD_BYTES = 9 << 30  # what a machine of 12 GiB allows by default
# A family's length, the share of the genome that its copies cover, and how far they have diverged.
_FAMILIES = ((6000, 0.17, 0.08), (300, 0.10, 0.10))
_DUPLICATION = 100_000, 0.04, 0.02
_SATELLITE = 171, 0.02, 0.01
_GAP, _SHORT_GAPS, _SHORT_GAP = 0.07, 20, 50_000

Letters = NDArray[np.uint8]


def _bases(length: int, random: Generator) -> Letters:
    return np.frombuffer(random_bases(length, random), dtype=np.uint8).copy()


def _place(genome: Letters, source: Letters, divergence: float, random: Generator) -> None:
    copy = source.copy()
    changed = np.flatnonzero(random.random(len(copy)) < divergence * 4 / 3)
    copy[changed] = _bases(len(changed), random)  # a quarter stay as they were
    start = random.integers(len(genome) - len(copy))
    genome[start : start + len(copy)] = copy


def chromosome(length: int, random: Generator) -> bytes:
    """With interspersed repeats, segmental duplications, a satellite array and runs of N."""
    genome = _bases(length, random)
    for size, share, divergence in _FAMILIES:
        ancestor = _bases(size, random)
        for _ in range(int(share * length / size)):
            _place(genome, ancestor, divergence, random)
    size, share, divergence = _DUPLICATION
    for start in random.integers(length - size, size=int(share * length / size)):
        _place(genome, genome[start : start + size], divergence, random)
    size, share, divergence = _SATELLITE
    _place(genome, np.resize(_bases(size, random), int(share * length)), divergence, random)
    for size in (int(_GAP * length), *[_SHORT_GAP] * _SHORT_GAPS):
        _place(genome, np.full(size, ord("N"), dtype=np.uint8), 0, random)
    return genome.tobytes()


def _query(client: Client, genome: bytes, random: Generator) -> float:
    """Checks answers against the letters. Returns the seconds to count a batch of 32-mers."""
    starts = random.integers(len(genome) - 10_000, size=2 * _PATTERNS).tolist()
    starts = [start for start in starts if b"N" not in genome[start : start + 32]][:_PATTERNS]
    patterns = [genome[start : start + 32].decode() for start in starts]
    counts = client.count("pair", "relative", patterns)
    assert min(counts) > 0
    for start, pattern, count in zip(starts[:100], patterns, counts, strict=False):
        hits = {(hit.start, hit.strand) for hit in client.locate("pair", "relative", pattern)}
        assert len(hits) == count and (start, "+") in hits
        letters = client.extract("pair", "relative", start=start, end=start + 10_000)
        assert letters.encode() == genome[start : start + 10_000]
        assert client.tree("pair", "relative").locus(pattern).count == count
        assert client.find_across("pair", pattern).count >= count
    return seconds(lambda: client.count("pair", "relative", patterns))


def _measure(length: int, folder: Path) -> dict[str, str]:
    random = np.random.default_rng(1)
    reference = chromosome(length, random)
    [relative] = mutate([reference], round(_RATE * length), random)
    with (
        serving(folder, build_workers=1, max_build_bytes=_BUILD_BYTES) as server,
        Client(server.url) as client,
    ):
        client.create_collection("pair")

        def add(name: str, letters: bytes) -> str:
            content = fasta([letters])
            taken = seconds(lambda: client.add_genome("pair", name, content))
            stored = client.genome("pair", name)
            return f"{taken:.0f} s, {stored.index_bytes / 1e6:,.0f} MB"

        figures = {
            "Adding the first, and its index": add("plain", reference),
            "Adding the relative, and its index": add("relative", relative),
            "Merging the two": f"{seconds(lambda: client.merge('pair')):.1f} s",
        }
        figures["Counting 100,000 32-mers"] = f"{1e3 * _query(client, relative, random):.0f} ms"
        builder, own = server.builders_peak(), server.memory("VmHWM")
    return figures | {
        "The build process's peak": f"{builder / 1e9:.2f} GB, {builder / length:.1f} bytes a base",
        "With the server's peak, for a target of 12 GB": f"{(builder + own) / 1e9:.2f} GB",
    }


def report(_data: Path, _harnesses: Path) -> None:
    columns = []
    for length in _LENGTHS:
        with tempfile.TemporaryDirectory() as folder:
            columns.append(_measure(length, Path(folder)))
    print_table(
        ["A chromosome and its relative", *(f"{length // 10**6} Mbp" for length in _LENGTHS)],
        ([name, *(column[name] for column in columns)] for name in columns[0]),
    )
