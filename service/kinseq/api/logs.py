"""The server's log: a line for each event, as JSON unless it goes to a terminal."""

import json
import logging
import sys
import time
from contextvars import ContextVar
from typing import Any

from kinseq.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class _Formatter(logging.Formatter):
    """A record's `facts` become fields. Users' text is escaped, so it cannot forge a line."""

    def __init__(self, *, is_json: bool) -> None:
        super().__init__()
        self._is_json = is_json

    def format(self, record: logging.LogRecord) -> str:
        moment = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created))
        head = {
            "time": f"{moment}.{int(record.msecs):03}Z",
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        facts: dict[str, Any] = {"request_id": request_id.get(), **getattr(record, "facts", {})}
        facts = {name: value for name, value in facts.items() if value is not None}
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        if self._is_json:
            return json.dumps(head | facts | trace)
        pairs = (f"{name}={json.dumps(value)}" for name, value in facts.items())
        return "\n".join([" ".join([*head.values(), *pairs]), *trace.values()])


def configure(settings: Settings) -> None:
    form, handler = settings.log_format, logging.StreamHandler()
    is_json = not sys.stderr.isatty() if form == "auto" else form == "json"
    handler.setFormatter(_Formatter(is_json=is_json))
    logging.basicConfig(handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("kinseq", "uvicorn"):
        logging.getLogger(name).setLevel(settings.log_level.upper())
