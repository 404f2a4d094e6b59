"""JSON in a request: of bounded size, and read as JSON even if curl called it a form."""

import contextlib
import json
import re
import secrets
from collections.abc import AsyncGenerator
from typing import Any

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from kinseq.api.bodies import limited
from kinseq.index import Patterns

_LARGE = 1 << 16
_BATCH = re.compile(rb'"(patterns|sequences|kmers)"\s*:\s*(?=\[)')


def parse(body: bytes) -> Any:
    """A batch of plain letters goes straight into `Patterns`.

    Making a string of each of a million patterns would hold up every other request for a second.
    """
    found = _BATCH.search(body, 0, _LARGE)
    if found and (packed := Patterns.from_json(memoryview(body)[found.end() :])):
        (batch, size), field, marker = packed, found[1].decode(), secrets.token_hex(16)
        rest = b'%s"%s"%s' % (body[: found.end()], marker.encode(), body[found.end() + size :])
        with contextlib.suppress(ValueError):  # whose place is then found in the whole
            document = json.loads(rest)
            if isinstance(document, dict) and document.get(field) == marker:
                return document | {field: batch}
    return json.loads(body)


class JsonRequest(Request):
    def __init__(self, request: Request, limit: int) -> None:
        others = [header for header in request.scope["headers"] if header[0] != b"content-type"]
        request.scope["headers"] = [*others, (b"content-type", b"application/json")]
        super().__init__(request.scope, request.receive)
        self._chunks = limited(request, "The body's size in bytes", "max_json_bytes", limit)

    def stream(self) -> AsyncGenerator[bytes, None]:
        return self._chunks

    async def json(self) -> Any:
        body = await self.body()
        return json.loads(body) if len(body) < _LARGE else await run_in_threadpool(parse, body)
