"""kinseq's Python interface: a client for its HTTP service, and the error that it raises."""

from typing import TYPE_CHECKING

from kinseq.errors import KinseqError

if TYPE_CHECKING:
    from kinseq.client import Client

__all__ = ["Client", "KinseqError"]


def __getattr__(name: str) -> object:
    # Imported on demand, since build processes import this package and need no HTTP.
    if name == "Client":
        from kinseq.client import Client

        return Client
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
