"""Telling a database that is away from a query that is wrong, and waiting for it to come back."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from django.db import InterfaceError, OperationalError, connection

_log = logging.getLogger(__name__)
_Result = TypeVar("_Result")

_PAUSE_SECONDS = 1
_PASSING_IN_SQLITE = ("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR")
# Connection, deadlock, resources and shutdown.
_PASSING_IN_POSTGRESQL = ("08", "40", "53", "57P")


def is_outage(error: BaseException | None) -> bool:
    """Whether the same work may well succeed later."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if name := getattr(error.__cause__, "sqlite_errorname", None):
        return bool(name.startswith(_PASSING_IN_SQLITE))
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_PASSING_IN_POSTGRESQL)


def patiently(query: Callable[[], _Result]) -> _Result:
    """Repeat a query, which must be safe to repeat, until the database takes it. For workers only.

    A transaction does not outlive its connection, so inside one there is a single try.
    """
    while True:
        try:
            return query()
        except (OperationalError, InterfaceError) as error:
            if connection.in_atomic_block or not is_outage(error):
                raise
            _log.warning("Waiting for the database: %s", error)
            connection.close()
            time.sleep(_PAUSE_SECONDS)


def reconnect() -> None:
    """Call it after long work without queries, whose result a restart meanwhile would otherwise waste."""

    def ask() -> None:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")

    patiently(ask)
