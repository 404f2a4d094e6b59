"""What reading a file costs, beside adding its genomes."""

import statistics
import tempfile
import tracemalloc
from pathlib import Path

from adding import service
from harness import print_table, seconds
from kinseq.formats.fasta import write_fasta
from kinseq.formats.sequences import read_records
from workloads import fasta, read

_ROUNDS = 3


def _reading(file: Path) -> float:
    return statistics.median(seconds(lambda: list(read_records(file))) for _ in range(_ROUNDS))


def _adding(folder: Path, file: Path, *, per_record: bool) -> float:
    """On a new server. A single genome is not charged for starting the build process."""
    with service(Path(tempfile.mkdtemp(dir=folder)), build_workers=2) as client:
        client.create_collection("c")
        if per_record:
            return seconds(lambda: client.add_genomes("c", file))
        client.add_genome("c", "small", b"ACGT")
        return seconds(lambda: client.add_genome("c", "genome", file))


def _peak(file: Path, letters: bytes, count: int) -> float:
    with file.open("wb") as written:
        written.writelines(write_fasta(f"record{number}", letters) for number in range(count))
    tracemalloc.start()
    assert sum(1 for _ in read_records(file)) == count
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def report(data: Path, _harnesses: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        file = folder / "genome.fasta"
        for genome in ("COL", "usa300_contigs"):
            file.write_bytes(fasta(contigs := read(data, genome)))
            ours = _reading(file)
            whole = statistics.median(
                _adding(folder, file, per_record=False) for _ in range(_ROUNDS)
            )
            title = f"Reading {genome}, in {len(contigs):,} record{'s' * (len(contigs) > 1)}"
            figure = f"{ours / whole:.3f}× ({1000 * ours:.0f} ms)"
            rows.append([f"{title}, against adding it", "< 0.1× the time", figure])
        letters = read(data, "COL")[0][:1000]
        peaks = ", ".join(f"{_peak(file, letters, count):.1f}" for count in (10**4, 10**5, 10**6))
        rows.append(
            ["The reader's memory for 10,000, 100,000 and 1,000,000 records", "Flat", f"{peaks} MB"]
        )
        sars2 = data / "sars2/sequences.fasta.gz"
        whole = statistics.median(_adding(folder, sars2, per_record=True) for _ in range(_ROUNDS))
        rows.append(["Adding the 416 SARS-CoV-2 genomes", "< 30 s", f"{whole:.1f} s"])
    print_table(["Files", "Target", "Measured"], rows)
