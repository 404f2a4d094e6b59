"""Answers the commonest request, a count of plain bases in an open genome, ahead of the router.

Routing and solving dependencies take a hundred times as long as that search. Whatever is not
exactly this case, any error included, is left to the route, which also documents it.
"""

import re

from starlette.routing import compile_path
from starlette.types import ASGIApp, Receive, Scope, Send

from kinseq.api.routes import search
from kinseq.api.routing import GENOME
from kinseq.store.store import Store
from kinseq.store.tokens import Grant

_PATH = compile_path(GENOME + "/find")[0]
_QUERY = re.compile(rb"pattern=([ACGTacgt]{1,%d})" % search.QUICK_PATTERN)
_JSON = b"content-type", b"application/json"
_ROUTE = next(each for each in search.router.routes if getattr(each, "endpoint", 0) is search.find)


def _answer(scope: Scope) -> bytes | None:
    path, query = _PATH.fullmatch(scope["path"]), _QUERY.fullmatch(scope["query_string"])
    grant: Grant | None = scope["auth"]
    if not (path and query and grant and grant.covers(path[1])):
        return None
    store: Store = scope["app"].state.store
    genome = store.genomes.peek(path[1], path[2])
    if not genome or len(query[1]) > store.settings.max_pattern_length:
        return None
    start, end = genome.index.find_one(query[1])
    rows = b"[%d,%d]" % (start, end) if end else b"null"
    return b'{"count":%d,"rows":%s}' % (end - start, rows)


class Shortcut:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not (body := scope.get("method") == "GET" and _answer(scope)):
            await self._app(scope, receive, send)
            return
        scope["route"] = _ROUTE  # for the metrics
        headers = [(b"content-length", b"%d" % len(body)), _JSON]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": body})
