"""The processes that read uploads and build indexes, so that queries are served meanwhile."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from typing import ParamSpec, TypeVar

from kinseq.index import use_kernels

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def _exit_with_server(lifeline: Connection) -> None:
    with contextlib.suppress(EOFError):
        lifeline.recv()
    os._exit(1)


def _start_worker(lifeline: Connection, simd: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    use_kernels(simd)
    threading.Thread(target=_exit_with_server, args=(lifeline,), daemon=True).start()


class Workers:
    """Processes start on demand. They end when the server closes its end of a pipe, or dies."""

    def __init__(self, count: int, simd: str) -> None:
        self.count = count
        self._simd = simd
        self._lifeline, self._server_end = multiprocessing.Pipe(duplex=False)
        self._lock = threading.Lock()
        self._pool: ProcessPoolExecutor | None = None

    def _new_pool(self) -> ProcessPoolExecutor:
        # Forking would copy the server's threads' locks and its open connections.
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.count, context, _start_worker, (self._lifeline, self._simd))

    def submit(
        self,
        work: Callable[_Parameters, _Result],
        *args: _Parameters.args,
        **kwargs: _Parameters.kwargs,
    ) -> Future[_Result]:
        with self._lock:
            if self._server_end.closed:
                raise BrokenProcessPool("the server is stopping")
            if self._pool:
                with contextlib.suppress(BrokenProcessPool):
                    return self._pool.submit(work, *args, **kwargs)
            self._pool = self._new_pool()
            return self._pool.submit(work, *args, **kwargs)

    def close(self) -> None:
        """Abandons the work in hand."""
        with self._lock:
            self._server_end.close()
        if self._pool:
            self._pool.shutdown()
        self._lifeline.close()
