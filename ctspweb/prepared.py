"""Queries whose SQL is written once. Django takes longer to write a small query than to run it."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

from django.db.models import Expression, Field, Model, QuerySet
from django_scopes import get_scope

Row = TypeVar("Row", bound=Model)


class _Blank(Expression):
    def __init__(self, position: int) -> None:
        super().__init__(Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


def prepared(query: Callable[..., QuerySet[Row]]) -> Callable[..., list[Row]]:
    """For what every itinerary reads. The result takes keys and dates, and returns a list of fresh rows.

    `query` is called once for each scope, with blanks for arguments, which it can only pass to filters.
    It cannot use `select_related` or `values`.
    """

    @lru_cache(maxsize=256)
    def write(scope: object, blanks: int) -> tuple[type[Row], str, tuple[Any, ...]]:
        rows = query(*map(_Blank, range(blanks)))
        sql, parameters = rows.all().query.sql_with_params()  # Outside a scope, `all` fails.
        return rows.model, sql, parameters

    @wraps(query)
    def run(*values: Any) -> list[Row]:
        model, sql, parameters = write(frozenset(get_scope().items()), len(values))
        filled = [values[each.position] if isinstance(each, _Blank) else each for each in parameters]
        return list(model._base_manager.raw(sql, filled))

    return run
