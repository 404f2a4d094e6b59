"""Measures one relative genome at a time, against SDSL and bwa."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import matching
from adding import Added, add
from harness import print_table, run_harness
from kinseq.index import Builder, Letters
from workloads import PAIRS, Contigs


@dataclass(frozen=True)
class Results:
    added: Added
    ours: dict[str, float]
    peer: dict[str, float]


Cell = Callable[[Results], str]


def speed(name: str) -> Cell:
    return lambda r: f"{r.peer[name] / r.ours[name]:.2f}× ({r.ours[name]:,.0f} ns)"


def per_symbol(amount: Callable[[Results], float], digits: int) -> Cell:
    return lambda r: f"{amount(r) / r.added.storage.rows:.{digits}f}"


def adding_time(name: str) -> Cell:
    return lambda r: f"{r.added.seconds / r.peer[name]:.2f}× ({r.added.seconds:.1f} s)"


def edits(results: Results) -> int:
    differences = results.added.storage.differences
    assert differences, "the genome was stored plain"
    return differences.inserted_rows + differences.deleted_rows


TABLES: dict[str, list[tuple[str, str, Cell]]] = {
    "Speed against `csa_wt`": [
        ("Count 32-mers, in batches", "≥ 3×", speed("count")),
        ("Count 32-mers, one at a time", "≥ 0.7×", speed("count_singly")),
        ("Locate, per hit", "≥ 5×", speed("locate")),
        ("Psi, in batches", "≥ 1×", speed("psi")),
        ("Find 32-mers' rows, in batches", "", speed("find")),
        ("Rank on the BWT, in batches", "", speed("rank")),
        ("Select on the BWT, in batches", "", speed("select")),
        ("Inverse suffix array, in batches", "", speed("inverse_suffix_array")),
    ],
    "Speed against `cst_sct3`": [
        ("Preorder traversal, per node", "≥ 1×", speed("preorder")),
        ("Parent, in batches", "≥ 0.5×", speed("parent")),
        ("LCA, in batches", "≥ 0.5×", speed("lca")),
        ("Suffix link, in batches", "≥ 0.5×", speed("suffix_link")),
        ("Parent, one at a time", "", speed("parent_singly")),
        ("LCA, one at a time", "", speed("lca_singly")),
        ("Suffix link, one at a time", "", speed("suffix_link_singly")),
    ],
    "Speed against `bwa fastmap`": [
        ("Maximal matches, per read", "≥ 1×", speed("backward")),
        ("The same by the forward algorithm", "", speed("forward")),
    ],
    "Size": [
        ("Symbols", "", lambda r: f"{r.added.storage.rows:,}"),
        ("Edits per 100 rows", "", per_symbol(lambda r: 100 * edits(r), 1)),
        (
            "Relative index, bits per symbol",
            "≤ 1.6 at 0.001",
            per_symbol(lambda r: 8 * r.ours["bytes"], 2),
        ),
        (
            "The same without the suffix tree",
            "≤ 1.0 at 0.001",
            per_symbol(lambda r: 8 * (r.ours["bytes"] - r.added.storage.components["lcp"]), 2),
        ),
        (
            "Relative index, bytes",
            "≤ 65,536 at 100 edits",
            lambda r: f"{r.added.storage.index_bytes:,}",
        ),
        (
            "Its reference, bits per symbol",
            "",
            lambda r: f"{r.added.reference_storage.bits_per_symbol:.1f}",
        ),
        ("`csa_wt`, bits per symbol", "", per_symbol(lambda r: 8 * r.peer["bytes"], 1)),
        ("`cst_sct3`, bits per symbol", "", per_symbol(lambda r: 8 * r.peer["tree_bytes"], 1)),
    ],
    "Adding the genome": [
        ("Time against `csa_wt`'s construction", "≤ 1.5×", adding_time("construction")),
        ("Time against `cst_sct3`'s construction", "≤ 1×", adding_time("tree_construction")),
        (
            "Memory above an idle build process, bytes per symbol",
            "≤ 20",
            per_symbol(lambda r: r.added.peak_bytes - r.added.idle_bytes, 1),
        ),
        (
            "The whole build process, bytes per symbol",
            "",
            per_symbol(lambda r: r.added.peak_bytes, 1),
        ),
    ],
}


def indexed_text(contigs: Contigs) -> bytes:
    letters = Letters(b"".join(contigs), [len(each) for each in contigs], True, bytes(32))
    return Builder(letters).text().translate(bytes.maketrans(bytes(range(5)), b"$ACGT"))


def measure(workload: str, data: Path, harnesses: Path) -> Results:
    pair = PAIRS[workload](data)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        added = add(pair, folder)
        (folder / "text").write_bytes(indexed_text(pair.genome))
        figures = matching.compare(pair.genome, added, folder, harnesses / "fastmap")
        for harness in ("fm_index", "suffix_tree"):
            figures |= run_harness(
                harnesses / harness, folder / "text", added.reference_file, added.file
            )
    ours, peer = ({name: both[side] for name, both in figures.items()} for side in (0, 1))
    return Results(added, ours, peer)


def report(data: Path, harnesses: Path, only: str) -> None:
    results = {name: measure(name, data, harnesses) for name in PAIRS if only in name}
    for title, rows in TABLES.items() if results else ():
        cells = ([label, target, *map(cell, results.values())] for label, target, cell in rows)
        print_table([title, "Target", *results], cells)
