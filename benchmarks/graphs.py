"""Measures coloured de Bruijn graphs, with k = 31."""

import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import outbreaks
from adding import files_of, peak_of_build_process, service
from harness import print_table, run_harness, seconds
from kinseq.catalog import collections, graphs
from kinseq.catalog.database import Database, sqlite_url
from kinseq.index import Graph, Index, graph_of_genome
from workloads import PAIRS, SA6, Contigs, fasta, read

_K, _READS, _READ_LENGTH = 31, 100_000, 150
_Rows = Iterator[list[str]]


def _error_free_reads(contigs: Contigs) -> list[bytes]:
    text, reads, random = b"N".join(contigs), list[bytes](), np.random.default_rng(1)
    while len(reads) < _READS:
        start = random.integers(len(text) - _READ_LENGTH)
        if not (letters := text[start : start + _READ_LENGTH]).strip(b"ACGT"):
            reads.append(letters)
    return reads


def _jellyfish(contigs: Contigs, reads: Sequence[bytes], folder: Path) -> tuple[float, int]:
    """Nanoseconds per k-mer, less those of a run with one read, and how many k-mers it finds."""
    for name, sequences in [("genomes", contigs), ("reads", list(reads)), ("one", [reads[0]])]:
        (folder / name).write_bytes(fasta(sequences))
    count = ["jellyfish", "count", "-C", "-m", str(_K), "-s", "20M", "-o", "counts", "genomes"]
    subprocess.run(count, cwd=folder, check=True)

    def query(name: str, output: str) -> None:
        command = ["jellyfish", "query", "--load", "-s", name, "-o", output, "counts"]
        subprocess.run(command, cwd=folder, check=True)

    def median(name: str) -> float:
        return statistics.median(seconds(lambda: query(name, "/dev/null")) for _ in range(3))

    query("reads", "found")
    with (folder / "found").open() as lines:
        found = sum(not line.endswith(" 0\n") for line in lines)
    return 1e9 * (median("reads") - median("one")) / ((_READS - 1) * (_READ_LENGTH - _K + 1)), found


def _sa6(data: Path, harnesses: Path, folder: Path) -> _Rows:
    contigs = read(data, *SA6)
    reads = _error_free_reads(contigs)
    with service(folder / "sa6") as client:
        client.create_collection("sa6")
        for name in SA6:
            client.add_genome("sa6", name, fasta(read(data, name)))
        graph = client.graph("sa6")
        building = seconds(graph.build)
        [file] = files_of(folder / "sa6", "graph")
        summary, texts = graph.summary(), [each.decode() for each in reads]
        batches = [texts[first : first + 5000] for first in range(0, _READS, 5000)]
        over_http = seconds(lambda: list(map(graph.query, batches)))
    (folder / "lines").write_bytes(b"\n".join(reads))
    figures = run_harness(harnesses / "graph", file, folder / "lines")
    peer, found = _jellyfish(contigs, reads, folder)
    assert figures["found"][0] == found, "the k-mers that are found differ from jellyfish's"
    (bits, matrix_bits), (rank, matrix_rank) = figures["bits per set"], figures["rank"]
    reduced_bits, reduced_rank = figures["reduced bits per set"][0], figures["reduced rank"][1]
    ours, served = figures["k-mer"][0], 1e9 * over_http / found
    yield ["Subset rank on SA6, bits per set", "≤ 2.6", f"{bits:.2f}"]
    yield [
        f"Its speed in batches, against four SDSL bitvectors of {matrix_bits:.1f} bits per set",
        "≥ 1×",
        f"{matrix_rank / rank:.2f}× ({rank:.1f} ns)",
    ]
    alone, matrix_alone = figures["rank of one base"]
    yield ["The same with one base for a whole batch", "", f"{matrix_alone / alone:.2f}×"]
    yield [
        f"The same against reduction (iii), of {reduced_bits:.1f} bits per set",
        "",
        f"{reduced_rank / rank:.0f}×",
    ]
    yield [
        "SA6's graph with colours, bits per canonical k-mer",
        "≤ 10",
        f"{8 * summary.index_bytes / summary.kmers:.2f} (built in {building:.1f} s)",
    ]
    yield [
        "Coloured queries of error-free reads, against `jellyfish query`",
        "≥ 5×",
        f"{peer / ours:.1f}× ({ours:.1f} ns per k-mer)",
    ]
    yield ["The same through the client and HTTP", "", f"{peer / served:.1f}× ({served:.0f} ns)"]


def _relative_boss(data: Path, folder: Path) -> _Rows:
    for number, name in enumerate(["COL at 0.001", "20 Mbp at 0.001"]):
        pair, store = PAIRS[name](data), folder / f"pair-{number}"
        with service(store) as client:
            client.create_collection("pair", keep_indexes=True)
            client.add_genome("pair", "reference", fasta(pair.reference))
            client.add_genome("pair", "genome", fasta(pair.genome), reference="reference")
        [first], [second] = files_of(store, "reference"), files_of(store, "index")
        reference = Index(first.read_bytes())
        genome = Index(second.read_bytes(), reference)
        relative = len(graph_of_genome(genome, _K, Graph(graph_of_genome(reference, _K))))
        share = relative / len(graph_of_genome(genome, _K))
        title = f"A relative BOSS against the plain one, {name}"
        yield [title, "≤ 0.5× the size", f"{share:.2f}× ({relative:,} bytes)"]


def _forget_graph(folder: Path) -> None:
    """The outbreaks are kept between runs, and their size on disk is measured without it."""
    database = Database(sqlite_url(str(folder / "catalogue.sqlite")))
    with database.writing() as session:
        collection = collections.get(session, outbreaks.NAME)
        files = graphs.drop(session, collection, collection.graph_file or "")
    database.close()
    for file in files:
        (folder / "indexes" / file).unlink()


def _merging(data: Path, harnesses: Path) -> _Rows:
    for size, target in [(100, ""), (1000, "< 2 GB")]:
        folder = harnesses / "outbreaks" / str(size)
        with service(folder) as client:
            outbreaks.fill(client, read(data, "COL"), size)
        # A new build process, so that its peak is the merge's.
        with service(folder, build_workers=1) as client:
            graph = client.graph(outbreaks.NAME)
            time, peak, kmers = seconds(graph.build), peak_of_build_process(), graph.summary().kmers
        _forget_graph(folder)
        measured = f"{peak / 1e9:.2f} GB ({kmers:,} k-mers, {time:.1f} s)"
        yield [f"Merging outbreak {size:,}, peak memory", target, measured]


def report(data: Path, harnesses: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [*_sa6(data, harnesses, Path(folder)), *_relative_boss(data, Path(folder))]
    print_table(["Graphs", "Target", "Measured"], [*rows, *_merging(data, harnesses)])
