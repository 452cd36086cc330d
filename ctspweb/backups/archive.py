"""A backup is a zip file: `manifest.json`, a row a line in `tables/TABLE.jsonl`, and `files/`."""

import json
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import IO, Any

from cryptography.fernet import Fernet

FORMAT, VERSION = "ctspweb backup", 1
MANIFEST = "manifest.json"
_ZIP_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(NotImplementedError, RuntimeError, ValueError, OverflowError),
)


class BackupError(Exception):
    """Its text is for the operator, and follows the archive's name."""


class DamagedError(BackupError):
    def __init__(self, cause: object) -> None:
        super().__init__(f"the backup is damaged: {cause}")


class TooNewError(BackupError):
    def __init__(self, sign: str) -> None:
        super().__init__(f"a later release than this one, {release()}, made it ({sign}). Upgrade first.")


@dataclass(frozen=True)
class Table:
    """`last_id` is the highest key ever given out, which may be that of a deleted row."""

    columns: list[str]
    rows: int
    last_id: int


@dataclass(frozen=True)
class Manifest:
    """`migrations` are as `app.name`. `key` opens the stored secrets, and is empty if it was left out."""

    release: str
    made_at: str
    migrations: list[str]
    key: str
    tables: dict[str, Table]
    files: list[str]

    def dumps(self) -> str:
        return json.dumps({"format": FORMAT, "version": VERSION, **asdict(self)}, indent=1)


@dataclass(frozen=True)
class Archive:
    zip: zipfile.ZipFile
    manifest: Manifest

    def rows(self, table: str) -> Iterator[Any]:
        with self.zip.open(table_entry(table)) as lines:
            yield from map(json.loads, lines)


def release() -> str:
    return metadata.version("ctspweb")


def table_entry(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_entry(name: str) -> str:
    return f"files/{name}"


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Reads it through once, so that damage shows before anything is changed."""
    with path.open("rb") as file:
        try:
            archive = _checked(file)
        except _ZIP_FAULTS as error:
            raise DamagedError(str(error) or "it ends too soon") from error
        yield archive


def _checked(file: IO[bytes]) -> Archive:
    if not zipfile.is_zipfile(file):
        raise BackupError("this is not a backup, or it is cut short")
    zipped = zipfile.ZipFile(file)
    if MANIFEST not in zipped.namelist():
        raise BackupError(f"this is not a backup: it has no {MANIFEST}")
    manifest = _read_manifest(json.loads(zipped.read(MANIFEST)))
    listed = {MANIFEST, *map(table_entry, manifest.tables), *map(file_entry, manifest.files)}
    for name in sorted(listed.union(zipped.namelist())):
        if "\\" in name or "\0" in name or {"", ".", ".."}.intersection(name.split("/")):
            raise BackupError(f"the path {name!r} leads outside its folder")
    for name in sorted(listed.symmetric_difference(zipped.namelist())):
        raise DamagedError(f"{name!r} is {'missing' if name in listed else 'not in the manifest'}")
    if name := zipped.testzip() or "":
        raise DamagedError(f"{name!r} does not match its checksum")
    return Archive(zipped, manifest)


def _read_manifest(stored: Any) -> Manifest:
    if not isinstance(stored, dict) or stored.pop("format", None) != FORMAT:
        raise BackupError(f"this is not a backup: its {MANIFEST} is of another kind")
    version = stored.pop("version", None)
    if isinstance(version, int) and version > VERSION:
        raise TooNewError(f"format {version}")
    try:
        tables = stored["tables"] = {name: Table(**table) for name, table in stored["tables"].items()}
        manifest = Manifest(**stored)
        texts = [manifest.release, manifest.made_at, manifest.key, *manifest.migrations, *manifest.files]
        texts += [column for table in tables.values() for column in table.columns]
        counts = [count for table in tables.values() for count in (table.rows, table.last_id)]
    except (KeyError, TypeError, AttributeError) as error:
        raise DamagedError(f"{MANIFEST} has a part missing or out of place") from error
    if version != VERSION or {*map(type, texts)} - {str} or {*map(type, counts)} - {int}:
        raise DamagedError(f"{MANIFEST} has a value of the wrong type")
    if manifest.key:
        Fernet(manifest.key)
    if _order_of(manifest.release) > _order_of(release()):
        raise TooNewError(manifest.release)
    return manifest


def _order_of(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:3] if part.isdecimal()]
