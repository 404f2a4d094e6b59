"""Makes glibc's allocator give large blocks back to the system.

Left alone, it learns from the large blocks that are freed and then keeps up to 64 MiB for each of
its arenas. Any thread may derive an index, so a server would soon hold that much in every arena.
"""

import ctypes
import platform

# The parameters of mallopt(3). Setting either of them ends the learning for both.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
# Smaller blocks stay in the arenas, so that ordinary queries reuse them without page faults.
_SMALLEST_MAPPED_BLOCK = 2 << 20
_MOST_KEPT_BY_AN_ARENA = 4 << 20


def release_large_blocks() -> None:
    """Sets the allocator up for the whole process. Other C libraries need nothing."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, _SMALLEST_MAPPED_BLOCK)
        libc.mallopt(_M_TRIM_THRESHOLD, _MOST_KEPT_BY_AN_ARENA)
