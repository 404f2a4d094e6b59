"""The cffi extension. Its types are those of native/include, which cffi checks."""

from typing import Any

ffi: Any
lib: Any
