"""The database's migrations, tables and counters, on SQLite and on PostgreSQL alike.

Tables come from the migrations that were applied, not from today's models. So an install can be backed
up before it is migrated, and an old backup is loaded into the tables that it came from.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

Tables = dict[str, type[models.Model]]


def quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def applied_migrations() -> list[str]:
    return sorted(map(".".join, MigrationRecorder(connection).applied_migrations()))


def unknown_migrations(names: Collection[str]) -> list[str]:
    return sorted(set(names).difference(map(".".join, MigrationLoader(None).disk_migrations)))


def missing_migrations(names: Collection[str]) -> list[str]:
    """Those that these rest on, and that are not among them."""
    nodes = MigrationLoader(None).graph.node_map
    needed = {parent.key for key, node in nodes.items() if ".".join(key) in names for parent in node.parents}
    return sorted(set(map(".".join, needed)).difference(names))


def tables_after(names: Collection[str]) -> Tables:
    loader: Any = MigrationLoader(None)
    return _tables(loader.project_state([key for key in loader.graph.nodes if ".".join(key) in names]))


def _tables(state: ProjectState) -> Tables:
    found = (model for model in state.apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return dict(sorted((model._meta.db_table, model) for model in found if model._meta.managed))


def migrate(only: Collection[str] | None = None) -> None:
    """Applies what is missing. Unlike the command it sends no signal, and so adds no row of its own."""

    def settle(*_: Any) -> None:
        if connection.vendor == "postgresql":  # It alters no table that has checks put off.
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if plan := [step for step in plan if only is None or f"{step[0].app_label}.{step[0].name}" in only]:
        executor.migrate([], plan)


def make_empty(migrations: Collection[str], tables: Collection[str]) -> None:
    """Leaves the schema of these migrations, without a row."""
    is_whole = set(tables) <= set(connection.introspection.table_names())
    if not is_whole or set(applied_migrations()) != set(migrations):
        _drop_tables()
        migrate(migrations)
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), list(tables)))


def _drop_tables() -> None:
    """Found by the names of their apps, since a later release may have made some. Others' tables stay."""
    apps = tuple({f"{name.partition('.')[0]}_" for name in applied_migrations()} | {"django_"})
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            if table.startswith(apps):
                cursor.execute(f"DROP TABLE {quoted(table)}{cascade}")


def has_rows(table: str) -> bool:
    with connection.cursor() as cursor:
        if table not in connection.introspection.table_names(cursor):
            return False
        cursor.execute(f"SELECT 1 FROM {quoted(table)} LIMIT 1")
        return cursor.fetchone() is not None


def last_id(model: type[models.Model]) -> int:
    if model._meta.auto_field is None:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _counter(model))
        return cursor.fetchone()[0] or 0


def count_on_from(model: type[models.Model], last: int) -> None:
    """No key is given out twice: plans and outside programs may still know an erased person by theirs."""
    if model._meta.auto_field is None:
        return
    last = max(last, last_id(model), model._base_manager.aggregate(top=models.Max("pk"))["top"] or 0)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [model._meta.db_table, last])
        elif last:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_counter(model), last])


def _counter(model: type[models.Model]) -> list[str]:
    return [quoted(model._meta.db_table), str(model._meta.pk.column)]


@contextmanager
def one_moment() -> Iterator[None]:
    """Every read in the block sees the same moment, and holds up no writer."""
    connection.ensure_connection()
    database: Any = connection
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic():
            yield
    finally:
        database.transaction_mode = usual


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction, migrations included. SQLite allows that only with its foreign keys off beforehand."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield
