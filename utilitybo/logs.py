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
    token = _ids.set({**_ids.get(), **ids})
    try:
        yield
    finally:
        _ids.reset(token)


def _ids_of(record: logging.LogRecord) -> dict[str, object]:
    # Django logs a refused request once the middleware has finished with it.
    request_id = getattr(getattr(record, "request", None), "id", None)
    return {**_ids.get(), **({"request_id": request_id} if request_id else {})}


class Plain(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        ids = "".join(f" {name}={value}" for name, value in _ids_of(record).items())
        return f"{self.formatTime(record)} {record.levelname} {record.name}{ids}: {record.message}"


class Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        fault = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(line | _ids_of(record) | fault, default=str)
