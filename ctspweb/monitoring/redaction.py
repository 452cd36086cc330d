"""What a log line may say. An error's text or a library's argument can quote anything, so few are kept."""

import logging
import os
import re
import smtplib
import traceback
from collections.abc import Iterator, Mapping
from typing import Any

OUR_LOGGERS = ("ctspweb", "routing", "solvers")
_HIDDEN = "[hidden]"
# These speak of code, settings or a connection, and never of a person.
_HARMLESS_ERRORS = {
    "builtins.AttributeError",
    "builtins.ImportError",
    "builtins.NameError",
    "django.core.exceptions.ImproperlyConfigured",
    "django.db.utils.InterfaceError",
    "django.db.utils.OperationalError",
    "kombu.exceptions.OperationalError",
    "redis.exceptions.ConnectionError",
    "redis.exceptions.TimeoutError",
}
_CELERYS_TASK_FIELDS = ("name", "id", "description")
_OAUTH_CODE = re.compile(r"\b(?:invalid_(?:client|grant|request|scope)|unauthorized_client)\b")
_LONGEST_TEXT = 2000
_PRIVATE = re.compile(
    r"""
      \b[a-z][a-z0-9+]*://\S+                                   # A URL
    | (?<![^\s<'"(])[^\s<'"(@]+@[\w.-]+                         # An email address
    | \b\d{1,3}(?:\.\d{1,3}){3}\b                               # IPv4
    | (?<![\w:])(?=[\da-f:]*::|(?:[\da-f]+:){7})[\da-f:]+[\da-f]  # IPv6
    | -?\b\d{1,3}\.\d{4,}                                       # A coordinate
    | \bbearer\s+\S+
    | (?<![\w-])(?![\da-f]{8}-[\da-f]{4}-)(?=[\w-]*\d)[\w-]{24,}  # A token, but not a task's UUID
    """,
    re.VERBOSE | re.IGNORECASE,
)
_QUOTATION_OR_PATH = re.compile(r"""(?<!\w)b?(['"]).*(?:\1|$)|(?<![\w/:])/\S+""", re.MULTILINE)


def scrubbed(text: str) -> str:
    """The second line of defence: it catches what has a shape, which names and streets have not."""
    return _PRIVATE.sub(_HIDDEN, text[:_LONGEST_TEXT])


def safe_message(record: logging.LogRecord) -> str:
    ours = record.name.partition(".")[0] in OUR_LOGGERS
    # Below a warning, gunicorn speaks only of starting and stopping.
    trusted = ours or (record.name == "gunicorn.error" and record.levelno < logging.WARNING)
    text = describe(record.msg) if isinstance(record.msg, BaseException) else str(record.msg)
    if not trusted:
        text = _QUOTATION_OR_PATH.sub(_HIDDEN, text[:_LONGEST_TEXT])
    arguments: Any
    if isinstance(record.args, Mapping):
        kept = _CELERYS_TASK_FIELDS if record.name.startswith("celery.") else ()
        arguments = {key: _argument(each, trusted or key in kept) for key, each in record.args.items()}
    else:
        arguments = tuple(_argument(each, trusted) for each in record.args or ())
    try:
        return scrubbed(text % arguments if arguments else text).strip()
    except (TypeError, ValueError, KeyError):  # A placeholder was part of a quotation.
        return scrubbed(text).strip()


def _argument(value: object, trusted: bool) -> object:
    if isinstance(value, BaseException):
        return describe(value)
    is_signal = isinstance(value, str) and re.fullmatch("SIG[A-Z]{3,4}", value)
    return value if trusted or is_signal or isinstance(value, int | float) else _HIDDEN


def describe(error: BaseException) -> str:
    """Its type, and as much of the cause as is sure to hold nobody's data."""
    name = type(error).__name__
    if (diagnosis := getattr(error.__cause__, "diag", None)) and diagnosis.sqlstate:
        return f"{name}: SQLSTATE {diagnosis.sqlstate} {diagnosis.constraint_name or ''}".strip()
    if any(f"{kind.__module__}.{kind.__name__}" in _HARMLESS_ERRORS for kind in type(error).__mro__):
        return f"{name}: " + scrubbed(str(error).partition("\n")[0])
    if isinstance(error, smtplib.SMTPResponseException):
        return f"{name}: SMTP {error.smtp_code}"
    if isinstance(error, OSError) and type(error).__module__ == "builtins" and isinstance(error.errno, int):
        return f"{name}: {os.strerror(error.errno)}"
    if status := getattr(getattr(error, "response", None), "status_code", None):
        return f"{name}: HTTP {status}"
    if oauth := _OAUTH_CODE.search(str(error)):
        return f"{name}: {oauth[0]}"
    return name


def trace(error: BaseException | None) -> Iterator[str]:
    """Where it was raised, innermost call last, and then the same for what caused it."""
    seen: set[int] = set()
    while error is not None and id(error) not in seen:
        if seen:
            yield f"caused by {describe(error)}"
        seen.add(id(error))
        for frame, line in traceback.walk_tb(error.__traceback__):
            yield f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
