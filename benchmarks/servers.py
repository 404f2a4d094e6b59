"""`kinseq serve` in a process of its own, and wrk."""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import httpx

Checks = Mapping[str, Sequence[str]]
"""Paths, each with the texts of which its answer must hold one."""


def memory_of(process_id: int | None, field: str) -> int:
    status = Path(f"/proc/{process_id}/status").read_text()
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", status)[0])


@dataclass(frozen=True)
class Server:
    url: str
    process_id: int
    start_seconds: float

    def memory(self, field: str = "RssAnon") -> int:
        """The default leaves out mapped files, which the kernel takes back when it needs to."""
        return memory_of(self.process_id, field)

    def builders_peak(self) -> int:
        """The largest peak among the processes that it started."""
        tasks = Path(f"/proc/{self.process_id}/task").glob("*/children")
        children = " ".join(task.read_text() for task in tasks).split()
        return max(memory_of(int(child), "VmHWM") for child in children)

    def open_files(self) -> int:
        return len(list(Path(f"/proc/{self.process_id}/fd").iterdir()))

    def mapped_indexes(self) -> int:
        return Path(f"/proc/{self.process_id}/maps").read_text().count("/indexes/")

    def cpu_seconds(self) -> float:
        """In user and system mode, of all its threads."""
        fields = Path(f"/proc/{self.process_id}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _is_ready(http: httpx.Client, url: str) -> bool:
    with contextlib.suppress(httpx.TransportError):
        return http.get(url + "/readyz").is_success
    return False


@contextlib.contextmanager
def running(*command: str | Path, **settings: object) -> Iterator[Server]:
    """The command takes --port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    named = {f"KINSEQ_{name.upper()}": str(value) for name, value in settings.items()}
    arguments = [sys.executable, *command, "--port", str(port)]
    url, http, start = f"http://127.0.0.1:{port}", httpx.Client(), time.perf_counter()
    with (
        http,
        tempfile.TemporaryFile() as log,
        subprocess.Popen(arguments, stderr=log, env=os.environ | named) as process,
    ):
        try:
            while not _is_ready(http, url):
                assert process.poll() is None, "the server ended"
                time.sleep(0.02)
            yield Server(url, process.pid, time.perf_counter() - start)
        finally:
            process.terminate()


def serving(folder: Path, **settings: object) -> contextlib.AbstractContextManager[Server]:
    return running("-m", "kinseq", "serve", "--data-dir", folder, **settings)


def wrk(
    server: Server, checks: Checks, connections: int, seconds: int, token: str = ""
) -> dict[str, int]:
    """Counts of requests, errors and wrong answers, and latencies in microseconds."""
    with tempfile.NamedTemporaryFile("w") as listed:
        listed.writelines("\t".join([path, *texts]) + "\n" for path, texts in checks.items())
        listed.flush()
        options = ["-t1", f"-c{connections}", f"-d{seconds}", "--timeout", "30"]
        options += ["-H", f"Authorization: Bearer {token}"] * bool(token)
        script = Path(__file__).with_name("checked.lua")
        output = subprocess.check_output(["wrk", *options, "-s", script, server.url, listed.name])
    return dict(json.loads(output.splitlines()[-1]))
