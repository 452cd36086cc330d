"""Log lines, as JSON or for a terminal. Each carries the ids of the request or task that it belongs to."""

import json
import logging
import threading
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from ctspweb.monitoring.redaction import OUR_LOGGERS, describe, safe_message, trace

context: ContextVar[dict[str, Any] | None] = ContextVar("context", default=None)


def note(**fields: Any) -> None:
    """Add ids to the later lines of this request or task. For one line, pass `extra={"fields": ...}`."""
    if (known := context.get()) is not None:
        known.update(fields)


class LineFormatter(logging.Formatter):
    """With `debug`, errors keep their own text, whatever it quotes."""

    def __init__(self, *, plain: bool = False, debug: bool = False) -> None:
        super().__init__()
        self._plain, self._debug = plain, debug

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage() if self._debug else safe_message(record),
        }
        line |= (context.get() or {}) | getattr(record, "fields", {})
        if record.exc_info and (error := record.exc_info[1]):
            line |= {"error": repr(error) if self._debug else describe(error), "trace": list(trace(error))}
        line = {name: value for name, value in line.items() if value is not None}
        return _for_a_terminal(**line) if self._plain else json.dumps(line, default=str)


def _for_a_terminal(time: str, level: str, logger: str, message: str, **fields: Any) -> str:
    frames = fields.pop("trace", ())
    words = [time, level, f"{logger}:", message, *(f"{name}={value}" for name, value in fields.items())]
    return "\n    ".join([" ".join(words), *frames])


def configuration(level: str, *, plain: bool, debug: bool) -> dict[str, Any]:
    """Django's `LOGGING`. Libraries stay at warnings: below that they list URLs, queries and arguments."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"lines": {"()": LineFormatter, "plain": plain, "debug": debug}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "lines"}},
        "root": {"handlers": ["stderr"], "level": max(logging.WARNING, logging.getLevelName(level))},
        "loggers": {"django": {"level": "ERROR"}} | {name: {"level": level} for name in OUR_LOGGERS},
    }


def capture_stray_output() -> None:
    """Python would print warnings, and the error that ends a thread, past the formatter."""
    logging.captureWarnings(True)
    threading.excepthook = lambda ended: logging.getLogger(__name__).error(
        "A thread failed", exc_info=ended.exc_value
    )
