"""The cffi extension. Its types are those of native/include/kinseq.h, which cffi checks."""

from typing import Any

ffi: Any
lib: Any
