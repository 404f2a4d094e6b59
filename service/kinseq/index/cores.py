"""Sharing a large batch among the cores."""

import os
from collections.abc import Callable
from concurrent import futures
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar

from kinseq.index.stopping import under_same_stop

_Result = TypeVar("_Result")

# A container or a batch system may grant fewer than the machine has.
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_helpers = futures.ThreadPoolExecutor(max(CORES - 1, 1), "batch")


def _take_parts(
    waiting: SimpleQueue[int], results: dict[int, _Result], work: Callable[[int], _Result]
) -> None:
    try:
        while True:
            number = waiting.get_nowait()
            results[number] = work(number)
    except Empty:
        return
    except BaseException:
        _take_parts(waiting, {}, int)  # leaves the others nothing to start
        raise


def in_parts(count: int, size: int, work: Callable[[slice], _Result]) -> list[_Result]:
    """The results for consecutive parts of range(count), each of `size` or of all.

    The caller takes parts too and waits only for those begun, so busy helpers never delay it.
    """
    if count < 2 * size or CORES == 1:
        return [work(slice(0, count))]
    starts, waiting, results = range(0, count, size), SimpleQueue[int](), dict[int, _Result]()
    for start in starts:
        waiting.put(start)
    take = partial(_take_parts, waiting, results, lambda start: work(slice(start, start + size)))
    helping = [_helpers.submit(under_same_stop(take)) for _ in starts[1:CORES]]
    try:
        take()
    finally:
        begun = [each for each in helping if not each.cancel()]
        futures.wait(begun)
    for each in begun:
        each.result()
    return [results[start] for start in starts]
