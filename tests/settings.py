"""The real settings, on a throw-away data folder, with tasks run in place."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="ctsp-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("CTSP_") and not name.startswith("CTSP_TEST_")]:
    del os.environ[_name]
os.environ["CTSP_DATA_DIR"] = _folder
os.environ["CTSP_SOLVER_NICENESS"] = "0"  # Or the tests that run beside a server would starve its solver.
os.environ["DATABASE_URL"] = os.environ.get("CTSP_TEST_DATABASE_URL", "")

from ctspweb.settings import *  # noqa: E402, F403
from ctspweb.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, since heartbeats and live servers use the database from other threads.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
CELERY_BROKER_URL = "memory://"
CELERY_TASK_ALWAYS_EAGER = CELERY_TASK_EAGER_PROPAGATES = True
SOLVE_IN_CHILD = False
WHITENOISE_AUTOREFRESH = True
BOOKING_DAYS_AHEAD = 10_000  # Reaches the cast's MONDAY.
