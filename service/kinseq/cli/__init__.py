"""The `kinseq` command."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Modules leave little garbage, so looking for it would only make the start slower."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def main() -> None:
    with importing():  # late, since every build process imports the script that calls this
        from kinseq.cli.app import run

    run()
