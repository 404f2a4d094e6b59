"""`kinseq serve`."""

from typing import Annotated

import typer

from kinseq.cli import importing
from kinseq.cli.connection import DataDir, settings_with

Host = Annotated[str | None, typer.Option(help="The address to listen on; 127.0.0.1 by default.")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="8000 by default.")]
Anonymous = Annotated[
    bool,
    typer.Option(
        "--allow-anonymous",
        help="While there are no tokens, let other machines read and delete everything.",
    ),
]


def serve(
    data_dir: DataDir = None,
    host: Host = None,
    port: Port = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Server processes; 1 by default.")
    ] = None,
    allow_anonymous: Anonymous = False,
) -> None:
    """Serve a data directory over HTTP."""
    with importing():  # slow, and other commands can do without
        from kinseq.api import server

    options = {"data_dir": data_dir, "host": host, "port": port, "workers": workers}
    server.serve(settings_with(**options, allow_anonymous=allow_anonymous or None))
