"""The `kinseq` command."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

# A batch's answer is many small objects with no cycles, which the default visits again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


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
    # Idle threads of the suffix sorter and of NumPy would otherwise spin, here and in the builds.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with importing():  # late, since every build process imports the script that calls this
        from kinseq.cli.app import run

    run()
