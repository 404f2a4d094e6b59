"""Servers to test against, and checks of their answers."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from kinseq import Client
from kinseq.api.server import serving_in_thread
from kinseq.settings import Settings

COMMAND = [sys.executable, "-m", "kinseq"]


def problem(response, status, code, *mentions):
    """Checks that the answer is this problem, and that its detail names each of `mentions`."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    body = response.json()
    assert (response.status_code, body["status"], body["code"]) == (status, status, code), body
    for mention in mentions:
        assert mention in body["detail"], body["detail"]


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def all_pages(http, path, field, **query):
    found, page = [], {"next": None}
    while True:
        page = http.get(
            path, params=query | ({"cursor": page["next"]} if page["next"] else {})
        ).json()
        found += page[field]
        if not page["next"]:
            return found


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return result


class Service:
    """A running server, with a raw client and a typed one."""

    def __init__(self, data_dir, url, socket_path=None):
        self.data_dir = data_dir
        self.url = url
        self.http = httpx.Client(
            base_url=url, transport=httpx.HTTPTransport(uds=socket_path), timeout=120
        )
        self.client = Client(url, transport=httpx.HTTPTransport(uds=socket_path))

    def index_files(self):
        return set((self.data_dir / "indexes").iterdir())

    def staged(self):
        return list((self.data_dir / "staging").glob("*/*"))

    def close(self):
        self.http.close()
        self.client.close()


@contextmanager
def in_thread(data_dir, **settings):
    with tempfile.TemporaryDirectory() as short:  # a socket's path has few bytes
        path = str(Path(short, "socket"))
        with serving_in_thread(Settings(data_dir=data_dir, build_workers=2, **settings), path):
            service = Service(data_dir, "http://localhost", path)
            try:
                yield service
            finally:
                service.close()


def _answers(service):
    assert service.process.poll() is None, "the server ended"
    try:
        return service.http.get("/readyz").is_success
    except httpx.TransportError:
        return False


@contextmanager
def in_process(data_dir, *options, **environment):
    """`kinseq serve` as users run it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    service = Service(data_dir, f"http://127.0.0.1:{port}")
    service.process = subprocess.Popen(
        [*COMMAND, "serve", "--data-dir", data_dir, "--port", str(port), *options],
        env=os.environ | environment,
    )
    try:
        eventually(lambda: _answers(service))
        yield service
    finally:
        service.close()
        service.process.terminate()
        service.process.wait()
