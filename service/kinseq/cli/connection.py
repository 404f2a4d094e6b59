"""The client behind each command: of a server, or of the same application in this process."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import httpx
import typer

from kinseq.cli import importing
from kinseq.client import Client
from kinseq.client.connection import CONNECTION_LIMITS
from kinseq.errors import NotFoundError
from kinseq.settings import Settings

Url = Annotated[
    str | None,
    typer.Option(envvar="KINSEQ_URL", help="A server to ask, in place of the data directory."),
]
DataDir = Annotated[
    Path | None,
    typer.Option(help="Where genomes are stored: KINSEQ_DATA_DIR, or else ./kinseq-data."),
]
Genomes = Annotated[
    list[str] | None,
    typer.Option("--genome", "-g", help="Search only this genome. It may be repeated."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(help="Only genomes that pass a filter, such as 'date>=2020-03'. Repeatable."),
]
VersionNumber = Annotated[
    int | None, typer.Option("--version", min=1, help="An older version of the genome.")
]
CollectionName = Annotated[str, typer.Argument(metavar="COLLECTION", show_default=False)]
GenomeName = Annotated[str, typer.Argument(metavar="GENOME", show_default=False)]


def settings_with(**options: object) -> Settings:
    """The environment's settings, overridden by the options that were given."""
    return Settings(**{name: value for name, value in options.items() if value is not None})  # type: ignore[arg-type]


@contextmanager
def connect(url: str | None, data_dir: Path | None, *, create: bool = False) -> Iterator[Client]:
    if url and data_dir:
        raise typer.BadParameter("give --url (or KINSEQ_URL) or --data-dir, not both")
    if url:
        with Client(url, token=os.environ.get("KINSEQ_TOKEN")) as client:
            yield client
        return
    settings = settings_with(data_dir=data_dir)
    if not create and not settings.data_dir.is_dir():
        raise NotFoundError(
            "no-data-dir",
            f"There is no data directory {settings.data_dir}. Name one with --data-dir, or a "
            "server with --url.",
        )
    # The server's imports take a second, which a command with --url is spared.
    with importing():
        from kinseq.api.server import SWITCH_SECONDS, serving_in_thread

    sys.setswitchinterval(SWITCH_SECONDS)
    with tempfile.TemporaryDirectory(prefix="kinseq-") as private:
        socket = str(Path(private, "socket"))
        # The socket carries plain HTTP, so loading certificates would only slow the start.
        transport = httpx.HTTPTransport(uds=socket, limits=CONNECTION_LIMITS, verify=False)
        with (
            serving_in_thread(settings, socket, is_private=True),
            Client("localhost", transport=transport) as client,
        ):
            yield client
