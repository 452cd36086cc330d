"""Writes a backup, while the service may be running."""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.core.files.storage import default_storage
from django.db import models
from django.utils import timezone

from ctspweb.backups import schema
from ctspweb.backups.archive import MANIFEST, BackupError, Manifest, Table, file_entry, release, table_entry
from ctspweb.backups.keys import Keyring
from ctspweb.backups.rows import fields_of, read_rows
from ctspweb.fields import EncryptedTextField, cipher_key
from ctspweb.stored_files import all_files, files_named_by

_MOST_TRIES = 5


@dataclass(frozen=True)
class Saved:
    """`lost_files` are named by a row and were not in the storage."""

    manifest: Manifest
    lost_files: set[str]
    unreadable_secrets: int


class _FileGoneError(Exception):
    pass


def save_backup(path: Path, *, with_key: bool = True) -> Saved:
    """A file that the service deletes meanwhile means a fresh start. One that is missing twice is lost."""
    missed: set[str] = set()
    for _ in range(_MOST_TRIES):
        try:
            with _whole_or_not_at_all(path) as file, schema.one_moment():
                return _write(file, missed, with_key)
        except _FileGoneError:
            continue
    raise BackupError("stored files kept being deleted while they were copied. Try again.")


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[IO[bytes]]:
    """Only its owner can read a temporary file."""
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".ctsp-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _write(file: IO[bytes], missed: set[str], with_key: bool) -> Saved:
    migrations, keyring = schema.applied_migrations(), Keyring()
    if not migrations:
        raise BackupError("there is nothing to back up. Check CTSP_DATA_DIR and DATABASE_URL.")
    if unknown := schema.unknown_migrations(migrations):
        raise BackupError(f"a later release has migrated the database ({unknown[0]}). Back up with that one.")
    tables = schema.tables_after(migrations)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as zipped:
        # Files first: they are not part of the moment that the database holds still.
        needed = files_named_by(tables.values())
        files = [name for name in sorted(needed | all_files()) if _copy_file(zipped, name)]
        lost = needed.difference(files)
        if not lost <= missed:
            missed |= lost
            raise _FileGoneError
        manifest = Manifest(
            release=release(),
            made_at=timezone.now().isoformat(timespec="seconds"),
            migrations=migrations,
            key=cipher_key() if with_key else "",
            tables={name: _copy_table(zipped, model, keyring) for name, model in tables.items()},
            files=files,
        )
        zipped.writestr(MANIFEST, manifest.dumps())
    return Saved(manifest, lost, keyring.unreadable)


def _copy_file(zipped: zipfile.ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return False
    with stored, zipped.open(file_entry(name), "w", force_zip64=True) as entry:
        shutil.copyfileobj(stored, entry)
    return True


def _copy_table(zipped: zipfile.ZipFile, model: type[models.Model], keyring: Keyring) -> Table:
    fields, count = fields_of(model), 0
    secrets = [at for at, field in enumerate(fields.values()) if isinstance(field, EncryptedTextField)]
    with zipped.open(table_entry(model._meta.db_table), "w", force_zip64=True) as entry:
        for row in read_rows(model):
            for at in secrets:
                keyring.under_own_key(row[at])
            entry.write(f"{json.dumps(row, separators=(',', ':'))}\n".encode())
            count += 1
    return Table(list(fields), count, schema.last_id(model))
