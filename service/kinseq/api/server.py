"""Runs the application on uvicorn."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn

from kinseq.api.app import create_app
from kinseq.errors import KinseqError
from kinseq.settings import Settings
from kinseq.store.store import Store

# A request that waits for a long build must not hold up a shutdown; its job resumes later.
_GRACE_SECONDS = 5


def _check_store(settings: Settings) -> None:
    """Raises here, as one clear line, what uvicorn would report as a traceback."""
    with closing(Store(settings, resume_jobs=False)):
        pass


def serve(settings: Settings) -> None:
    """Serves until a signal stops it."""
    _check_store(settings)
    # Worker processes read their settings from the environment.
    for name, value in settings.model_dump(exclude_none=True).items():
        os.environ[f"KINSEQ_{name.upper()}"] = str(value)
    uvicorn.run(
        f"{create_app.__module__}:{create_app.__name__}",
        factory=True,
        host=settings.host,
        port=settings.port,
        workers=settings.workers,
        access_log=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )


@contextmanager
def serving_in_thread(settings: Settings, socket: str) -> Iterator[None]:
    """Serves on a Unix socket for a short while, so it leaves others' unfinished jobs alone."""
    _check_store(settings)
    app = create_app(settings, resume_jobs=False)
    server = uvicorn.Server(
        uvicorn.Config(app, uds=socket, log_config=None, timeout_graceful_shutdown=_GRACE_SECONDS)
    )
    thread = threading.Thread(target=server.run, name="server")
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise KinseqError("not-ready", "The service could not start in this process.")
            time.sleep(0.005)
        yield
    finally:
        server.should_exit = True
        thread.join()
