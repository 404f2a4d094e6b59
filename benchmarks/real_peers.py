"""What gzip and ropebwt3 make of a real collection. Both are slow, so their results are cached."""

import gzip
import hashlib
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from processes import run_timed
from real_genomes import RealCollection

NO_ROPEBWT3 = "no `ropebwt3` on PATH"

# Every collection but the gonococci fits in one batch of this many symbols. Those would need tens
# of gigabytes as one batch, and the index is the same however it is built.
_BATCH_SYMBOLS = "700m"
_SAMPLE_BITS_PER_BASE = 0.5  # `ropebwt3 ssa -s8` keeps 64 bits for every 256 rows of two strands


def _cache_name(collection: RealCollection) -> str:
    """Returns a name that differs between a whole collection and any sample of it."""
    listing = [(file.name, file.stat().st_size) for file in collection.files]
    return f"{collection.name}-{hashlib.sha256(repr(listing).encode()).hexdigest()[:12]}"


def gzip_bytes(collection: RealCollection, cache: Path) -> int:
    """Returns the total size of the files, each compressed at level 6."""
    cached = cache / f"{_cache_name(collection)}.gzip-bytes"
    if not cached.exists():
        total = sum(len(gzip.compress(file.read_bytes(), 6)) for file in collection.files)
        cached.write_text(str(total))
    return int(cached.read_text())


@dataclass(frozen=True)
class Ropebwt3Index:
    """A collection's BWT as ropebwt3 stores it."""

    file: Path
    size: int
    """The bytes of the file, and of the samples that locating needs."""
    build_cpu_seconds: float
    """In one thread and without the samples, as measured by the run that built it."""


def ropebwt3_index(collection: RealCollection, cache: Path) -> Ropebwt3Index | None:
    """Returns the index, building it if need be, or None if there is no ropebwt3 on PATH."""
    if not shutil.which("ropebwt3"):
        return None
    version = subprocess.check_output(["ropebwt3", "version"], text=True).strip()
    file = cache / f"{_cache_name(collection)}.{version}.fmd"
    seconds = file.with_suffix(".cpu-seconds")  # written last, so it also marks a finished build
    if not (file.exists() and seconds.exists()):
        # ropebwt3 starts a new batch at each file, and merging batches is its slow part.
        joined = collection.files[0].with_name("joined")
        with joined.open("wb") as target:
            for source in collection.files:
                target.write(source.read_bytes().rstrip() + b"\n")
        times = run_timed("ropebwt3", "build", "-t1", "-m", _BATCH_SYMBOLS, "-do", file, joined)
        joined.unlink()
        seconds.write_text(str(times.cpu))
    samples = round(collection.bases * _SAMPLE_BITS_PER_BASE / 8)
    return Ropebwt3Index(file, file.stat().st_size + samples, float(seconds.read_text()))
