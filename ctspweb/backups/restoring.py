"""Restores a backup: migrate to its schema, load it, and migrate on, all in one transaction."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import (
    DatabaseError,
    DataError,
    IntegrityError,
    ProgrammingError,
    connection,
    models,
    transaction,
)

from ctspweb.accounts.models import User
from ctspweb.backups import schema
from ctspweb.backups.archive import (
    Archive,
    BackupError,
    DamagedError,
    Manifest,
    TooNewError,
    file_entry,
    open_archive,
)
from ctspweb.backups.keys import Keyring
from ctspweb.backups.rows import decoder, fields_of, write_rows
from ctspweb.fields import EncryptedTextField
from ctspweb.organizations.models import Organization
from ctspweb.stored_files import files_named_by
from solvers import counted

_IN_EVERY_RELEASE = "commuters.0001_initial"


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    unreadable_secrets: int


def restore_backup(path: Path, *, replace: bool = False, lose_secrets: bool = False) -> Restored:
    with open_archive(path) as archive:
        manifest, tables = archive.manifest, _tables_of(archive.manifest)
        keyring = Keyring(manifest.key)
        with ExitStack() as undo:
            with schema.all_or_nothing():
                _check_target(replace)
                old_files = _files_in_use()
                schema.make_empty(manifest.migrations, tables)
                for model in tables.values():
                    _load_table(archive, model, keyring)
                _check_loaded(keyring, lose_secrets)
                for name in manifest.files:
                    _load_file(archive, name, undo)
                _migrate_on(manifest)
            undo.pop_all()
    for name in old_files.difference(manifest.files):
        with suppress(OSError):  # The restore stands, and retention tries again.
            default_storage.delete(name)
    return Restored(manifest, keyring.unreadable)


def _check_target(replace: bool) -> None:
    applied = schema.applied_migrations()
    if schema.unknown_migrations(applied) and _IN_EVERY_RELEASE not in applied:
        raise BackupError("the database is another program's. Check DATABASE_URL.")
    if not replace and any(schema.has_rows(each._meta.db_table) for each in (User, Organization)):
        raise BackupError("this install is not empty. --replace deletes all that it holds.")


def _files_in_use() -> set[str]:
    """Only these are replaced: a rehearsal may have been given the storage of the live service."""
    found: set[str] = set()
    for model in apps.get_models():
        with suppress(DatabaseError), transaction.atomic():  # Its table may be missing, or another release's.
            found |= files_named_by([model])
    return found


def _tables_of(manifest: Manifest) -> schema.Tables:
    if unknown := schema.unknown_migrations(manifest.migrations):
        raise TooNewError(f"it has the migration {unknown[0]}")
    if missing := schema.missing_migrations(manifest.migrations):
        raise DamagedError(f"the manifest leaves out the migration {missing[0]}")
    if not manifest.migrations:
        raise DamagedError("the manifest names no migration")
    tables = schema.tables_after(manifest.migrations)
    expected = {name: sorted(fields_of(model)) for name, model in tables.items()}
    found = {name: sorted(table.columns) for name, table in manifest.tables.items()}
    for name in sorted(expected | found):
        if expected.get(name) != found.get(name):
            raise DamagedError(f"the table {name!r} is not as its migrations make it")
    return tables


def _load_table(archive: Archive, model: type[models.Model], keyring: Keyring) -> None:
    name, fields = model._meta.db_table, fields_of(model)
    table, count = archive.manifest.tables[name], 0
    decoders = [
        keyring.under_own_key if isinstance(fields[column], EncryptedTextField) else decoder(fields[column])
        for column in table.columns
    ]

    def decoded() -> Iterator[list[Any]]:
        nonlocal count
        for row in archive.rows(name):
            yield [None if each is None else decode(each) for decode, each in zip(decoders, row, strict=True)]
            count += 1

    try:
        write_rows(name, table.columns, decoded())
    except (ValueError, TypeError, ArithmeticError, RecursionError, ValidationError) as error:
        raise DamagedError(f"line {count + 1} of the table {name}: {error}") from error
    except (DataError, IntegrityError, ProgrammingError) as error:
        raise BackupError(f"the database refuses a row of the table {name}: {error}") from error
    if count != table.rows:
        raise DamagedError(f"the table {name} has {count:,} of its {counted(table.rows, 'row')}")
    schema.count_on_from(model, table.last_id)


def _check_loaded(keyring: Keyring, lose_secrets: bool) -> None:
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise DamagedError(error) from error
    if keyring.unreadable and not lose_secrets:
        raise BackupError(
            f"no key at hand opens {keyring.unreadable:,} of its stored secrets. Set CTSP_SECRET_KEY to that "
            "of the install that it came from, or pass --lose-secrets and enter them again."
        )


def _load_file(archive: Archive, name: str, undo: ExitStack) -> None:
    """A stored file never changes, so one of this name is the same file or a broken copy of it."""
    entry = archive.zip.getinfo(file_entry(name))
    if not default_storage.exists(name):
        undo.callback(default_storage.delete, name)
    elif _checksum(name) == entry.CRC:
        return
    else:
        default_storage.delete(name)
    with archive.zip.open(entry) as content:
        file = File(content, name)
        file.size = entry.file_size
        if default_storage.save(name, file) != name:
            raise BackupError(f"the file storage does not take the name {name!r}")


def _checksum(name: str) -> int:
    checksum = 0
    with default_storage.open(name) as file:
        for chunk in file.chunks():
            checksum = zlib.crc32(chunk, checksum)
    return checksum


def _migrate_on(manifest: Manifest) -> None:
    schema.migrate()
    # SQLite alters a table by making it anew, which forgets its counter.
    for model in apps.get_models(include_auto_created=True):
        if table := manifest.tables.get(model._meta.db_table):
            schema.count_on_from(model, table.last_id)
