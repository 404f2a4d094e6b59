"""Measures real collections: their size beside gzip's and ropebwt3's, and the cost of adding them.

`PARTS` names each part, and `--only` selects those whose names contain it.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import real_queries
from harness import print_table
from kinseq.simulate import outbreak
from real_genomes import RealCollection
from real_peers import NO_ROPEBWT3, gzip_bytes, ropebwt3_index
from real_queries import Row
from real_stores import Workspace, check_letters, load, size_with_own_indexes
from workloads import fasta, read

_SIZE_TARGETS = {
    "clade": "≤ 0.5 bits a base",
    "gonococci": "≤ 0.4 bits a base",
    "pneumococci": "≤ 1.6 bits a base",
    "rsv": "≤ 2.0 bits a base",
    "sa6": "≤ 26 MB",
}
_DESCENDANTS, _EDITS, _SEED = 20, 30, 1
_INDEX_SAMPLE = 40
_COMPARED_ADDS = 100


def _size(size: int, collection: RealCollection) -> str:
    return f"{8 * size / collection.bases:.3f} bits a base ({size:,} bytes)"


def _sizes(name: str, workspace: Workspace) -> Iterator[Row]:
    """Measures the data directory of a merged collection, and checks its letters."""
    collection, loaded = workspace.collection(name), workspace.loaded(name)
    yield [f"{name}: the data directory", _SIZE_TARGETS[name], _size(loaded.size, collection)]
    yield [f"{name}: adding and merging", "", f"{loaded.wall_seconds:.1f} s"]
    with workspace.fresh_store(name) as store:
        checked = check_letters(collection, store)
    yield [f"{name}: genomes that extract back letter for letter", "all", f"all {checked:,}"]


def _peer_sizes(name: str, workspace: Workspace) -> Iterator[Row]:
    """Measures what gzip and ropebwt3 make of a collection."""
    collection = workspace.collection(name)
    yield [f"{name}: gzip -6", "", _size(gzip_bytes(collection, workspace.cache), collection)]
    index = ropebwt3_index(collection, workspace.cache)
    figure = _size(index.size, collection) if index else NO_ROPEBWT3
    yield [f"{name}: ropebwt3, with half a bit a base for its samples", "", figure]


def _own_indexes(name: str, workspace: Workspace) -> Iterator[Row]:
    """Measures a collection that keeps every genome's own index."""
    collection, title = workspace.collection(name), f"{name}: with every genome's own index"
    if name != "gonococci":
        with workspace.fresh_store(name) as store:
            yield [title, "", _size(size_with_own_indexes(name, store), collection)]
        return
    # Deriving over a thousand indexes would take longer than all the other parts together.
    step = max(len(collection.files) // _INDEX_SAMPLE, 1)
    sample = RealCollection(name, collection.files[::step])
    without = load(sample, workspace.scratch / "sample-store")
    growth = size_with_own_indexes(name, without.folder) - without.size
    estimate = workspace.loaded(name).size + growth * collection.bases // sample.bases
    yield [f"{title}, estimated from {len(sample.files)} of them", "", _size(estimate, collection)]


def _clade_cpu(workspace: Workspace) -> Iterator[Row]:
    """Measures the CPU time of adding the clade, against that of `ropebwt3 build`."""
    loaded = workspace.loaded("clade")
    ours = loaded.command_cpu_seconds + loaded.server_cpu_seconds
    figure = f"{ours:.1f} s, of which the command takes {loaded.command_cpu_seconds:.1f}"
    if index := ropebwt3_index(workspace.collection("clade"), workspace.cache):
        peer = index.build_cpu_seconds
        figure = f"{ours / peer:.2f}× ({figure}; ropebwt3 {peer:.1f} s)"
    else:
        figure += f"; {NO_ROPEBWT3}"
    yield ["clade: CPU time of adding and merging, against `ropebwt3 build`", "≤ 0.25×", figure]


def _gonococci_growth(workspace: Workspace) -> Iterator[Row]:
    """Measures whether adding stays cheap as the largest collection grows."""
    collection, loaded = workspace.collection("gonococci"), workspace.loaded("gonococci")
    yield ["gonococci: before the final merge", "", _size(loaded.size_before_merge, collection)]
    yield [
        "gonococci: peak memory of the server and its build processes together",
        "≤ 2 GB",
        f"{loaded.peak.resident / 1e9:.2f} GB ({loaded.peak.anonymous / 1e9:.2f} without mapped "
        "files)",
    ]
    ends = loaded.added_at
    assert len(ends) == len(collection.files), "the server no longer lists the job of every add"
    # The clock starts when the first genome is in, since building the reference would make the
    # first hundred look slow.
    if adds := min(_COMPARED_ADDS, (len(ends) - 1) // 2):
        first, last = ends[adds] - ends[0], ends[-1] - ends[-1 - adds]
        yield [
            f"gonococci: the time of the last {adds} adds against the first {adds}",
            "≤ 2×",
            f"{last / first:.2f}× ({last:.1f} s against {first:.1f} s)",
        ]


def _late_lineage(workspace: Workspace) -> Iterator[Row]:
    """Measures a further descendant of N315 in a collection that started with COL."""
    count = min(_DESCENDANTS, workspace.sample or _DESCENDANTS)
    folder = workspace.scratch / "lineage"
    folder.mkdir()
    genomes = {name: read(workspace.data, name) for name in ("COL", "N315")}
    for number, (_, contigs) in enumerate(outbreak(genomes["N315"], 2 * count, _EDITS, _SEED)):
        genomes[f"descendant-{number:02}"] = contigs
    files = [folder / f"{name}.fasta" for name in genomes]
    for file, contigs in zip(files, genomes.values(), strict=True):
        file.write_bytes(fasta(contigs))
    # The founders are added apart from the rest, since files that are sent together may overtake
    # each other.
    stages = files[:2], files[2:-count], files[-count:]
    _, before, after = (load(RealCollection("lineage", each), folder / "store") for each in stages)
    yield [
        "A further descendant of a lineage that came second",
        "≤ 20 kB",
        f"{(after.size - before.size) / count / 1e3:,.1f} kB",
    ]


Measure = Callable[[Workspace], Iterator[Row]]

PARTS: dict[str, list[Measure]] = {
    "real-size-clade": [partial(_sizes, "clade"), _clade_cpu],
    "real-size-gonococci": [partial(_sizes, "gonococci"), _gonococci_growth],
    **{f"real-size-{name}": [partial(_sizes, name)] for name in ("pneumococci", "rsv", "sa6")},
    **{f"real-peers-{name}": [partial(_peer_sizes, name)] for name in _SIZE_TARGETS},
    **{f"real-indexes-{name}": [partial(_own_indexes, name)] for name in _SIZE_TARGETS},
    "real-descendant": [_late_lineage],
    "real-totals": [real_queries.totals],
    "real-mems": [real_queries.maximal_matches],
    "real-first-clade": [partial(real_queries.first_query, "clade")],
    "real-first-pneumococci": [partial(real_queries.first_query, "pneumococci")],
    "real-search": [real_queries.searches],
}


def report(data: Path, harnesses: Path, only: str, sample: int | None) -> None:
    """Prints the rows of the parts whose names contain `only`, each as soon as it is measured."""
    measures = [measure for name, part in PARTS.items() if only in name for measure in part]
    if not measures:
        return
    cache = harnesses / "real"
    cache.mkdir(parents=True, exist_ok=True)
    title = "Real collections" if sample is None else f"The first {sample} of each real collection"
    with tempfile.TemporaryDirectory(prefix="kinseq-real-") as scratch:
        workspace = Workspace(data, Path(scratch), cache, sample)
        print_table([title, "Target", "Measured"], [])
        for measure in measures:
            for row in measure(workspace):
                print(f"| {' | '.join(row)} |".replace("|  |", "| |"), flush=True)
