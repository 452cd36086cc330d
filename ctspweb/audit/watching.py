"""What a request does to the database, so that no view has to remember to say so."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection, transaction
from django.db.models import Model
from django.db.models.signals import post_save
from django.dispatch import receiver

_current: ContextVar["Watch | None"] = ContextVar("watch", default=None)


class Watch:
    def __init__(self) -> None:
        self.first_saved: dict[type[Model], Model] = {}
        self.has_committed = False

    @property
    def has_changed_rows(self) -> bool:
        """A rollback drops the callbacks of its writes. Inside a transaction, the others still wait."""
        return self.has_committed or any(self._committed in each for each in connection.run_on_commit)

    def _committed(self) -> None:
        self.has_committed = True

    def __call__(self, execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        result, verb = execute(sql, *args), sql.lstrip()[:6].upper()
        if verb == "INSERT" or (verb in ("UPDATE", "DELETE") and args[-1]["cursor"].rowcount):
            transaction.on_commit(self._committed)
        return result


@contextmanager
def watching() -> Iterator[Watch]:
    watch = Watch()
    token = _current.set(watch)
    try:
        with connection.execute_wrapper(watch):
            yield watch
    finally:
        _current.reset(token)


@receiver(post_save)
def _note_saved(sender: type[Model], instance: Model, **_: Any) -> None:
    if watch := _current.get():
        watch.first_saved.setdefault(sender, instance)
