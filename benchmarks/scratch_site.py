"""Django on a throw-away data folder. The database is SQLite, unless DATABASE_URL names an empty one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import call_command


@contextmanager
def scratch_site() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        # Tasks are queued in memory and never run: a worker, not the request, sends the mail.
        os.environ["CTSP_BROKER_URL"] = "memory://localhost"
        os.environ.update(CTSP_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="ctspweb.settings")
        django.setup()
        call_command("migrate", verbosity=0)
        yield
