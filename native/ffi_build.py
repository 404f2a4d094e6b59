"""Describes the Python extension. Paths are relative to the project's root."""

from pathlib import Path

from cffi import FFI

HEADER = Path("native/include/kinseq.h")


def paths(pattern: str) -> list[str]:
    return sorted(str(path) for path in Path("native/src").glob(pattern))


ffi = FFI()
ffi.cdef("\n".join(line for line in HEADER.read_text().splitlines() if not line.startswith("#")))
ffi.set_source(
    "kinseq.index._native",
    '#include "kinseq.h"',
    sources=paths("*/*.c"),
    # Without these, a change to a header alone would install the old binary.
    depends=[str(HEADER), *paths("*/*.h")],
    include_dirs=["native/include", "native/src"],
    extra_compile_args=["-std=c11", "-O3", "-g0", "-fvisibility=hidden"],
    py_limited_api=True,
)
