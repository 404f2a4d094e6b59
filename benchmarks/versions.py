"""An mpox genome with 1,000 versions of 5 edits each, made through the service."""

import shutil
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from adding import files_of, service
from harness import Figures, print_table, run_harness, seconds
from kinseq.formats.sequences import read_records
from kinseq.simulate import random_edits
from workloads import fasta

_VERSIONS, _EDITS = 1000, 5
_SAMPLED = {100: [1, 25, 50, 75, 99], _VERSIONS: [1, 250, 500, 750, 999]}


def _make(data: Path, folder: Path) -> float:
    """Leaves the sampled indexes and histories in the folder. Returns an update's median time."""
    founder = next(read_records(data / "mpox/sequences.fasta"))
    random = np.random.default_rng(1)
    times: list[float] = []
    with service(folder / "store") as client:
        client.create_collection("mpox", keep_indexes=True)
        genome = client.add_genome("mpox", "genome", fasta([bytes(founder.letters)]))
        while True:
            if any(genome.version in old for old in _SAMPLED.values()):
                [index] = files_of(folder / "store", "reference")
                shutil.copy(index, folder / f"index-{genome.version}")
            if genome.version in _SAMPLED:
                [history] = files_of(folder / "store", "history")
                shutil.copy(history, folder / f"history-{genome.version}")
            if genome.version == _VERSIONS:
                return statistics.median(times)
            letters = client.extract("mpox", "genome").encode()
            edits: list[dict[str, str | int]] = [
                {"start": start, "end": end, "sequence": new.decode()}
                for start, end, new in random_edits([letters], _EDITS, random)[0]
            ]
            times.append(seconds(partial(client.edit_genome, "mpox", "genome", edits)))
            genome = client.genome("mpox", "genome")


def _worst(runs: list[Figures], name: str) -> tuple[float, float]:
    """Our time as a multiple of the peer's, and in nanoseconds."""
    return max((each[name][0] / each[name][1], each[name][0]) for each in runs)


def report(data: Path, harnesses: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        update = _make(data, folder)
        size = (folder / f"history-{_VERSIONS}").stat().st_size

        def measured(last: int, version: int) -> Figures:
            files = folder / f"history-{last}", Path(str(version)), folder / f"index-{version}"
            return run_harness(harnesses / "history", *files)

        few, many = ([measured(last, each) for each in old] for last, old in _SAMPLED.items())
    count = _worst(many, "count")[0] / _worst(few, "count")[0]

    def against_peer(name: str) -> str:
        return "{:.1f}× ({:.0f} ns)".format(*_worst(many, name))

    rows = [
        ["The history's size", "≤ 4 MB", f"{size / 1e6:.2f} MB"],
        [
            "Count 32-mers in an old version, against a newest one",
            "≤ 10× the time",
            against_peer("count"),
        ],
        ["The same against a history of 100 versions", "≤ 2× the time", f"{count:.2f}×"],
        ["Rank in batches, against `wt_huff`", "≤ 30× the time", against_peer("rank")],
        ["Select in batches, against `wt_huff`", "≤ 30× the time", against_peer("select")],
        ["One update over HTTP, median", "", f"{update:.2f} s"],
    ]
    print_table(["1,000 versions of mpox", "Target", "Measured"], rows)
