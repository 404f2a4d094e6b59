"""A user's file as text, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from kinseq.errors import BadInputError, past_limit

_BLOCK = 1 << 20
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_UNSUPPORTED = {
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\x03\x04": "a zip archive or a spreadsheet",
}


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[0:1].isascii() and start[1:4:2] == b"\0\0" and all(start[0:4:2]):
        return "utf-16-le"
    if start[0:4:2] == b"\0\0" and all(start[1:4:2]):
        return "utf-16-be"
    return "utf-8-sig"


def _open(source: Path | bytes, stack: ExitStack) -> io.TextIOWrapper:
    raw = io.FileIO(source) if isinstance(source, Path) else io.BytesIO(source)
    file: Any = stack.enter_context(io.BufferedReader(raw))
    if file.peek(2).startswith(b"\x1f\x8b"):
        file = stack.enter_context(gzip.GzipFile(fileobj=file))
    start = file.read(8)
    file.seek(0)
    for magic, kind in _UNSUPPORTED.items():
        if start.startswith(magic):
            raise BadInputError(
                "unsupported-format", f"The file is {kind}. Send plain or gzipped text."
            )
    return io.TextIOWrapper(file, encoding=_encoding(start), errors="surrogateescape")


def read_blocks(
    source: Path | bytes, limit: int, setting: str = "max_upload_bytes"
) -> Iterator[str]:
    """The text in blocks of whole lines, each ended by a line feed.

    Bytes that are not UTF-8 come as surrogates, for `repaired`. `limit` caps the length after
    decompression.
    """
    try:
        with ExitStack() as stack:
            file = _open(source, stack)
            left = limit
            while block := file.read(_BLOCK):
                block += file.readline(left)
                left -= len(block)
                if left < 0:
                    raise past_limit("The decompressed file's size", setting, limit)
                yield block if block.endswith("\n") else block + "\n"
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise BadInputError(
            "damaged-archive",
            f"The gzip data is truncated or damaged ({error}). Copy or download the file again.",
        ) from error
    except UnicodeError as error:
        raise BadInputError(
            "bad-encoding", "The file starts as UTF-16 but is cut short or damaged."
        ) from error


def repaired(text: str) -> str:
    """Reads the bytes that were not UTF-8 as Windows-1252."""
    return _NOT_UTF8.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text
    )
