"""Measures collections of 100, 1,000 and 10,000 genomes of the size of SARS-CoV-2."""

import statistics
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from harness import medians_in_turns, print_table, seconds
from kinseq import Client
from kinseq.simulate import outbreak, random_bases
from servers import Server, serving
from workloads import fasta

_NAME, _SIZES, _LENGTH, _EDITS = "viruses", (100, 1000, 10_000), 29_903, 3
_SINGLE_ADDS, _ROUNDS, _STARTS = 7, 15, 5


@dataclass
class _Store:
    folder: Path
    genomes: Sequence[bytes]
    figures: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Served:
    store: _Store
    server: Server
    client: Client


def _fill(store: _Store) -> None:
    """All but the last few, in one upload."""
    genomes = enumerate(store.genomes[:-_SINGLE_ADDS])
    content = b"".join(b">g%05d\n%s\n" % genome for genome in genomes)
    with serving(store.folder) as server, Client(server.url) as client:
        client.create_collection(_NAME)
        taken = seconds(lambda: client.add_genomes(_NAME, content))
        client.merge(_NAME)
        store.figures |= {
            "Adding them in one upload": f"{taken:.1f} s",
            "Peak memory of the server": f"{server.memory('VmHWM') / 1e6:.0f} MB",
            "Peak memory of a build process": f"{server.builders_peak() / 1e6:.0f} MB",
        }


def _take_turns(
    name: str, served: Sequence[_Served], rounds: int, work: Callable[[_Served, int], object]
) -> None:
    turns = ([partial(work, each, turn) for each in served] for turn in range(rounds))
    for each, taken in zip(served, medians_in_turns(turns), strict=True):
        each.store.figures[name] = f"{1e3 * taken:,.1f} ms"


def _add(served: _Served, turn: int) -> None:
    number = len(served.store.genomes) - _SINGLE_ADDS + turn
    served.client.add_genome(_NAME, f"g{number:05}", fasta([served.store.genomes[number]]))


def _read_each(served: _Served) -> None:
    for number, letters in enumerate(served.store.genomes):
        piece = served.client.extract(_NAME, f"g{number:05}", start=1000, end=1060)
        assert piece.encode() == letters[1000:1060]
    served.store.figures |= {
        "Open files, after reading each genome": str(served.server.open_files()),
        "Mapped indexes": str(served.server.mapped_indexes()),
        "The server's memory": f"{served.server.memory() / 1e6:.0f} MB",
    }


def _use(served: Sequence[_Served], present: str, absent: str) -> None:
    def find(pattern: str) -> Callable[[_Served, int], object]:
        return lambda each, _: each.client.find_across(_NAME, pattern)

    def change_and_find(each: _Served, turn: int) -> None:
        each.client.patch_genome(_NAME, "g00000", metadata={"turn": turn})
        each.client.find_across(_NAME, absent)

    def first_page(each: _Served, _: int) -> object:
        return next(each.client.genomes(_NAME))

    _take_turns("Adding one of the last", served, _SINGLE_ADDS, _add)
    _take_turns("Merging", served, 1, lambda each, _: each.client.merge(_NAME))
    _take_turns("Finding an absent 32-mer", served, _ROUNDS, find(absent))
    _take_turns("Finding one that nearly all have", served, _ROUNDS, find(present))
    _take_turns("A change, and the first search after it", served, _ROUNDS, change_and_find)
    _take_turns("Listing the first page", served, _ROUNDS, first_page)
    _take_turns("Listing them all", served, 3, lambda each, _: list(each.client.genomes(_NAME)))
    for each in served:
        _read_each(each)


def _start_seconds(folder: Path) -> float:
    with serving(folder) as server:
        return server.start_seconds


def report(_data: Path, _harnesses: Path) -> None:
    random = np.random.default_rng(1)
    founder = random_bases(_LENGTH, random)
    genomes = [letters for _, [letters] in outbreak([founder], max(_SIZES), _EDITS, seed=1)]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stores = [_Store(folder / str(size), genomes[:size]) for size in _SIZES]
        for store in stores:
            _fill(store)
            taken = statistics.median(_start_seconds(store.folder) for _ in range(_STARTS))
            store.figures["Start-up, for a target of 2 s"] = f"{taken:.2f} s"
        served = []
        for store in stores:
            server = stack.enter_context(serving(store.folder))
            served.append(_Served(store, server, stack.enter_context(Client(server.url))))
        _use(served, founder[15_000:15_032].decode(), random_bases(32, random).decode())
    print_table(
        ["Genomes in the collection", *(f"{size:,}" for size in _SIZES)],
        ([name, *(store.figures[name] for store in stores)] for name in stores[0].figures),
    )
