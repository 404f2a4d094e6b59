"""Pages of suffix-tree nodes. A cursor holds the last node's rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from kinseq.api import paging
from kinseq.api.schemas.base import Json
from kinseq.index import NO_NODE, IndexFaultError, Rows


def node_list(
    scope: Sequence[object],
    fetch: Callable[[Rows, int], Sequence[Mapping[str, Any]]],
    limit: int,
    cursor: str | None,
) -> Json:
    """`fetch` gives so many nodes after one."""
    start, end = paging.decode(scope, cursor, int, int) if cursor else NO_NODE
    try:
        nodes = fetch((start, end), limit + 1)
    except IndexFaultError as fault:
        raise paging.bad_cursor() if fault.code == "out-of-range" else fault from None
    more = len(nodes) > limit
    following = paging.encode(scope, nodes[-2]["start"], nodes[-2]["end"]) if more else None
    return {"items": nodes[:limit], "next": following}
