"""Log lines that say which request or run they belong to."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

_ids: ContextVar[Mapping[str, object]] = ContextVar("log ids", default=MappingProxyType({}))


@contextmanager
def tagged(**ids: object) -> Iterator[None]:
    """Add these ids to every line that is logged inside the block."""
    token = _ids.set({**_ids.get(), **ids})
    try:
        yield
    finally:
        _ids.reset(token)


def _ids_of(record: logging.LogRecord) -> dict[str, object]:
    ids = dict(_ids.get())
    # Django logs a refused request after the middleware's block has ended, but hands the request along.
    request = getattr(record, "request", None)
    if request_id := getattr(request, "id", None):
        ids["request_id"] = request_id
    return ids


class Plain(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        ids = "".join(f" {name}={value}" for name, value in _ids_of(record).items())
        return f"{self.formatTime(record)} {record.levelname} {record.name}{ids}: {record.message}"


class Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= _ids_of(record)
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
