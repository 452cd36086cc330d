"""`ctsp backup`"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.db import DatabaseError

from ctspweb.backups.archive import BackupError, Manifest
from ctspweb.cli.console import BadInput, blaming, output_file, say
from solvers import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=output_file, metavar="FILE", help="the zip archive to write")
    parser.add_argument(
        "--without-key",
        action="store_true",
        help="leave out the key to the stored secrets; a restore then needs this install's secret key",
    )


def run(args: argparse.Namespace) -> None:
    if args.file.exists():
        _check_replaceable(args.file)
    django.setup()
    from ctspweb.backups.saving import save_backup

    with explaining(args.file):
        saved = save_backup(args.file, with_key=not args.without_key)
    for name in sorted(saved.lost_files):
        say(f"Warning: the stored file {name} is missing, and so is not in the backup.")
    if saved.unreadable_secrets:
        say(
            f"Warning: this secret key does not open {saved.unreadable_secrets:,} of the stored secrets. "
            "Run the backup with the service's CTSP_SECRET_KEY."
        )
    say(f"Backed up {contents(saved.manifest)} to {args.file}.")


def _check_replaceable(path: Path) -> None:
    """`ctsp backup db.sqlite3` is an easy slip."""
    if not path.is_file():
        raise BadInput(f"{path}: expected an ordinary file")
    with path.open("rb") as file:
        if file.read(2) not in (b"", b"PK"):
            raise BadInput(f"{path}: this is not a backup, and would be lost. Name the archive to write.")


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    try:
        with blaming(path, BackupError):
            yield
    except DatabaseError as error:
        raise BadInput(f"the database cannot be used: {error}") from error
    except OSError as error:  # Such as a full disk, which names no file.
        raise BadInput(f"{error.filename or path}: {error.strerror or error}") from error


def contents(manifest: Manifest) -> str:
    rows, files = sum(table.rows for table in manifest.tables.values()), len(manifest.files)
    return f"{counted(rows, 'row')} and {counted(files, 'file')}"
