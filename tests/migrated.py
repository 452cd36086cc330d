"""Migrating takes seconds, so a migrated SQLite file is kept in pytest's cache and copied."""

import fcntl
import hashlib
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from django.apps import apps


def _fingerprint():
    digest = hashlib.sha256()
    for app in apps.get_app_configs():
        for path in sorted(Path(app.path).glob("migrations/*.py")):
            digest.update(f"{app.label}/{path.name}".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def from_template(folder, database):
    """Migrate `database` inside the block. Of several processes, only the first finds anything to do."""
    template = folder / f"{_fingerprint()}.sqlite3"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not template.exists():
            yield
            for outdated in folder.glob("*.sqlite3"):
                outdated.unlink()
            with closing(sqlite3.connect(database)) as made, closing(sqlite3.connect(folder / "new")) as copy:
                made.backup(copy)
            (folder / "new").replace(template)
            return
        shutil.copy(template, database)
    yield
