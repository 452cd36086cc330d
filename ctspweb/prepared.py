"""Queries whose SQL is written once. Django takes longer to write a small query than to run it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, wraps
from typing import Any, Generic, TypeVar

from django.db import connection
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.query import get_related_populators
from django_scopes import get_scope

Row = TypeVar("Row", bound=Model)


def prepared(query: Callable[..., QuerySet[Row]]) -> Callable[..., list[Row]]:
    """For what every itinerary reads. The result takes keys, dates or texts, and returns fresh rows.

    `query` is called once for each scope, with blanks for arguments, which it can only pass to filters.
    It may join and annotate, but not use `values` or `prefetch_related`.
    """

    @lru_cache(maxsize=256)
    def write(scope: object, blanks: int) -> _Statement[Row]:
        return _Statement(query(*map(_Blank, range(blanks))).all())  # Outside a scope, `all` fails.

    @wraps(query)
    def run(*values: Any) -> list[Row]:
        return list(write(frozenset(get_scope().items()), len(values)).rows(values))

    return run


class _Blank(Expression):
    def __init__(self, position: int) -> None:
        super().__init__(Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


class _Statement(Generic[Row]):
    """Keeps what Django works out anew each time that a queryset is read."""

    def __init__(self, rows: QuerySet[Row]) -> None:
        compiler: Any = rows.query.get_compiler(rows.db)
        self._compiler, self._model = compiler, rows.model
        self._sql, self._parameters = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        self._converters = compiler.get_converters(columns)
        self._own = compiler.klass_info["select_fields"]
        self._names = [columns[at].target.attname for at in self._own]
        self._joined = get_related_populators(compiler.klass_info, compiler.select, rows.db)  # type: ignore[call-arg]

    def rows(self, values: Sequence[Any]) -> Iterator[Row]:
        given = [connection.ops.adapt_unknown_value(value) for value in values]
        filled = [given[each.position] if isinstance(each, _Blank) else each for each in self._parameters]
        with connection.cursor() as cursor:
            cursor.execute(self._sql, filled)
            found = cursor.fetchall()
        for cells in self._compiler.apply_converters(found, self._converters):
            row = self._model.from_db(connection.alias, self._names, [cells[at] for at in self._own])
            for related in self._joined:
                related.populate(cells, row)
            for name, at in self._compiler.annotation_col_map.items():
                setattr(row, name, cells[at])
            yield row
