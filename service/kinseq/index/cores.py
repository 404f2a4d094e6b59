"""Sharing a large batch among the cores."""

from collections import deque
from collections.abc import Callable
from concurrent import futures
from typing import TypeVar

from kinseq.index.stopping import under_same_stop
from kinseq.machine import CORES

_Result = TypeVar("_Result")

_helpers = futures.ThreadPoolExecutor(max(CORES - 1, 1), "batch")


def _next_of(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def in_parts(count: int, size: int, work: Callable[[slice], _Result]) -> list[_Result]:
    """The results for consecutive parts of range(count), each of `size` or of all.

    The caller takes parts too and waits only for those begun, so busy helpers never delay it.
    """
    if count < 2 * size or CORES == 1:
        return [work(slice(0, count))]
    starts, results = range(0, count, size), dict[int, _Result]()
    waiting = deque(starts)

    def take() -> None:
        try:
            while (start := _next_of(waiting)) is not None:
                results[start] = work(slice(start, start + size))
        finally:
            waiting.clear()  # after a failure, the others have nothing to start

    helping = [_helpers.submit(under_same_stop(take)) for _ in starts[1:CORES]]
    try:
        take()
    finally:
        begun = [each for each in helping if not each.cancel()]
        futures.wait(begun)
    for each in begun:
        each.result()
    return [results[start] for start in starts]
