"""Running a compiled harness, and printing a table."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

Figures = dict[str, tuple[float, float]]
"""Ours and the peer's, by name."""


def run_harness(*command: Path) -> Figures:
    lines = map(json.loads, subprocess.check_output(command).splitlines())
    return {line["name"]: (line["ours"], line["peer"]) for line in lines}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians_in_turns(rounds: Iterable[Iterable[Callable[[], object]]]) -> list[float]:
    """The seconds of each side. Taking turns shares a busy machine's swings between them."""
    times = [[seconds(work) for work in sides] for sides in rounds]
    return list(map(statistics.median, zip(*times, strict=True)))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print()
    for row in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(row)} |".replace("|  |", "| |"), flush=True)
